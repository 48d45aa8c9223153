"""What the answer of a chart is, and what the words of `outcome` tell about it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nomograms.data.sources.models.phrases import Phrase
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError
from nomograms.support.phrases import Words

USUAL_OUTCOME = "risk"
NEGATIONS = frozenset({"no", "non", "not", "without"})
# Words that tell nothing about which number is meant.
NEUTRAL = frozenset({"p", "s", "prob", "probability", "chance", "prediction", "outcome", "value", "y"})
_SURVIVAL = re.compile(r"surv(i.*)?|alive|living|free|os|[pdre]fs")  # with the initials of overall survival and so on
_DEATH = re.compile(r"risk|risque|deaths?|dead|died|mortality|failure|incidence")


@dataclass(frozen=True)
class Meaning:
    """One answer of a chart: which output of the model it comes from, how, and what it is called."""

    name: str
    label: Phrase
    output: int = 0  # the column of the model's predictions
    formula: str = "{}"  # of the answer, in terms of that output
    function: Callable[[Array], Array] = np.asarray  # the same, on numbers
    time: float | None = None  # for the survival or the risk of a Cox model
    is_survival: bool = False
    statement: Words = ""  # what the label leaves unsaid


def words_in(text: Any) -> list[str]:
    """Return the words and numbers of a name, in lower case."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", str(text))
    return re.findall(r"[^\W\d_]+|\d+", parted.casefold())


def speaks_of_survival(text: Any) -> bool:
    """Return whether a name has a word such as survival or alive."""
    return any(map(_SURVIVAL.fullmatch, words_in(text)))


def speaks_of_death(text: Any) -> bool:
    """Return whether a name has a word such as risk or mortality."""
    return any(map(_DEATH.fullmatch, words_in(text)))


def mentions(outcome: str, name: Any) -> bool:
    """Return whether all the words of a name stand together in `outcome`."""
    wanted = " ".join(words_in(name))
    return bool(wanted) and f" {wanted} " in f" {' '.join(words_in(outcome))} "


def ambiguous(outcome: str, choices: Mapping[str, str]) -> ChartError:
    """Return the error that lists what an outcome could mean. `choices` has the outcome that asks for each."""
    listed = ", or ".join(f"outcome={choice!r} for {meaning}" for choice, meaning in choices.items())
    return ChartError(f"the outcome {outcome!r} could mean more than one thing; give {listed}")
