"""Decides what a chart of a Cox model gives: the survival or the risk at some times, or the relative hazard."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from nomograms.data.sources.models.fitted import Fitted, unsupported
from nomograms.data.sources.models.meaning import (
    NEGATIONS,
    NEUTRAL,
    USUAL_OUTCOME,
    Meaning,
    ambiguous,
    speaks_of_death,
    speaks_of_survival,
    words_in,
)
from nomograms.data.sources.models.phrases import say
from nomograms.formula.parsing.names import name_for
from nomograms.support.errors import ChartError, quoted, warn
from nomograms.support.phrases import Words

_NO_PROBABILITY = frozenset({"hazard", "hr", "median", "mean", "expected"})
_UNIT_OF_TIME = r"(second|minute|hour|day|week|month|year|cycle)"


def cox_meanings(fitted: Fitted, outcome: str, times: Any, labels: Mapping[Any, str]) -> list[Meaning]:
    """Return an answer for each time, or with no times the relative hazard."""
    model = fitted.model
    name = name_for(outcome) or USUAL_OUTCOME
    event = getattr(model, "event_col", None)
    statement: Words = say("cox of", str(labels.get(event, event))) if event else say("cox")
    times = _checked_times(times)
    if not times:
        return [_relative_hazard(outcome, name, statement)]
    if not hasattr(model, "predict_survival_function"):
        raise unsupported(model, "it gives no survival at a time")
    is_survival = _is_survival(outcome, event)
    duration = str(labels.get(model.duration_col, model.duration_col))
    follow_up = float(np.max(model.durations))
    if max(times) > follow_up:
        raise ChartError(
            f"the time {max(times):g} lies beyond the follow-up, which ends at {model.duration_col} = {follow_up:g}; "
            "give an earlier time, in the unit of that column"
        )
    if not {float(word) for word in words_in(outcome) if word.isdecimal()} <= set(times):
        warn(f"{name} is taken at {' and '.join(_moment(duration, time) for time in times)}, whatever its name says")
    meanings = []
    for time in times:
        own_name = name_for(f"{name}_{time:g}") if len(times) > 1 else name
        label = say("survival at" if is_survival else "risk by", _moment(duration, time))
        meanings.append(Meaning(own_name, label, time=time, is_survival=is_survival, statement=statement))
    return meanings


def _checked_times(times: Any) -> list[float]:
    if times is None:
        return []
    try:
        numbers = np.ravel(np.asarray(times, float))
    except (TypeError, ValueError):
        raise ChartError(f"times must be a number or a list of numbers, not {quoted(times)}") from None
    if not (numbers > 0).all():
        raise ChartError(f"each time must be above zero, not {quoted(times)}")
    return list(dict.fromkeys(numbers.tolist()))


def _relative_hazard(outcome: str, name: str, statement: Words) -> Meaning:
    words = set(words_in(outcome))
    if speaks_of_survival(outcome) or words & {"probability", "prob", "mortality", "incidence"}:
        raise ChartError(
            f"a Cox model gives {outcome} only at some time; give times, or outcome='hazard' for the relative hazard"
        )
    if not words & {"hazard", "hr", "relative"}:
        warn(f"{name} is the relative hazard and no probability; give times to get the risk by those times")
    return Meaning(name, say("hazard"), statement=say("against the mean", statement))


def _is_survival(outcome: str, event: Any) -> bool:
    """Return whether the outcome is the survival, as against the risk of the event."""
    words = {word for word in words_in(outcome) if not word.isdigit()}
    is_survival = speaks_of_survival(outcome)
    is_event = words_in(outcome) == words_in(event)
    is_risk = is_event or (speaks_of_death(outcome) and "free" not in words)
    is_neither = words <= NEUTRAL and not is_event
    is_negated = words & NEGATIONS or re.match(r"1\s*[-−](?!\s*(year|month|week|day))", outcome, re.IGNORECASE)
    if (is_survival and is_risk) or is_neither or is_negated or words & _NO_PROBABILITY:
        choices = {"risk": "the probability of the event by each time", "survival": "the probability of no event"}
        raise ambiguous(outcome, choices | {"hazard": "the relative hazard, with no times"})
    if not is_survival and not is_risk:
        warn(f"{outcome} is taken as the risk of the event by each time; for the survival, give outcome='survival'")
    return is_survival


def _moment(duration: str, time: float) -> str:
    """Return a time in the words of its column: 5 years, week 26, time 730, or T = 5."""
    if re.fullmatch(f"{_UNIT_OF_TIME}s", duration, re.IGNORECASE):
        unit = duration.lower()
        return f"1 {unit.removesuffix('s')}" if time == 1 else f"{time:g} {unit}"
    if re.fullmatch(f"{_UNIT_OF_TIME}|time", duration, re.IGNORECASE):
        return f"{duration.lower()} {time:g}"
    return f"{duration} = {time:g}"
