"""Decides which of two classes an outcome means."""

import re
from collections.abc import Sequence

from nomograms.data.sources.models.meaning import (
    NEGATIONS,
    ambiguous,
    mentions,
    speaks_of_death,
    speaks_of_survival,
    words_in,
)
from nomograms.support.errors import warn

# Classes that plainly say that the event did not happen.
_BARE_ABSENCE = frozenset({"0", "-1", "no", "n", "false"})
_ABSENCE = _BARE_ABSENCE | {"none", "absent", "negative", "neg", "control", "healthy", "normal", "benign", "alive"}
# Classes that are no risk, so that with "not cured" beside "cured" either may be the event.
_GOOD = re.compile(r"(cur(e|ed)|heal(ed|thy)?|recover.*|remission|respon.*|improve.*|succe.*|pass(ed)?|approved|paid)")


def class_meant(outcome: str, classes: Sequence[str], response: str = "") -> int:
    """Return the position of the class that the outcome names. If it names none, that of the event, where it is plain.

    `response` is the column that holds the classes, if the model knows it.
    """
    named = _class_named(outcome, classes)
    if named is not None:
        return named
    events = [i for i in (0, 1) if _is_absence(classes[1 - i]) and not _is_absence(classes[i])]
    if len(events) != 1 or _is_opposed(outcome, classes[events[0]], response):
        raise ambiguous(outcome, {name: f"the probability of the class {name}" for name in classes})
    (event,) = events
    if classes[1 - event].casefold() not in _BARE_ABSENCE or (speaks_of_survival(outcome) and not response):
        warn(f"{outcome} is taken as the probability of the class {classes[event]}")
    return event


def _class_named(outcome: str, classes: Sequence[str]) -> int | None:
    if outcome in classes:
        return classes.index(outcome)
    words = words_in(outcome)
    mentioned = []
    for i, name in enumerate(classes):
        if words_in(name) == words:
            return i
        # The 1 of risk_1_year names no class, and neither does the no of no_show.
        is_distinctive = name.casefold() not in _BARE_ABSENCE and any(word.isalpha() for word in words_in(name))
        is_negated = NEGATIONS.union({"free"}) & (set(words) - set(words_in(name)))
        if is_distinctive and mentions(outcome, name) and not is_negated:
            mentioned.append(i)
    return mentioned[0] if len(mentioned) == 1 else None


def _is_absence(name: str) -> bool:
    words = words_in(name)
    return name.casefold() in _ABSENCE or (len(words) > 1 and words[0] in NEGATIONS)


def _is_opposed(outcome: str, event: str, response: str) -> bool:
    """Return whether the outcome speaks of the opposite of the event, as survival does of death."""
    if response and words_in(outcome) == words_in(response):
        return False
    is_named = event.casefold() not in ("1", "yes", "y", "true")
    subject = event if is_named else response
    is_negated = bool(NEGATIONS.union({"free"}) & (set(words_in(outcome)) - set(words_in(subject))))
    if is_negated and (is_named or mentions(outcome, subject)):
        return True
    if is_named and speaks_of_death(outcome):
        return speaks_of_survival(event) or any(map(_GOOD.fullmatch, words_in(event)))
    if speaks_of_survival(outcome):
        return speaks_of_death(subject) or (is_named and not speaks_of_survival(subject))
    return speaks_of_survival(subject) and speaks_of_death(outcome.replace("risk", ""))
