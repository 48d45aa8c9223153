"""Finds the link under which a model's predictions are a sum of terms, and the pairs of predictors that interact.

Let S be the prediction passed through a link. Two predictors a and b do not interact if
S(a1, b1) + S(a2, b2) = S(a1, b2) + S(a2, b1) for all their values. That is tested at random values under each link.
Where a probability has levelled off at 0 or 1, rounding spoils S, so those cases are left out.
"""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nomograms.data.sources.models.fitted import Fitted, varied
from nomograms.data.sources.models.predictors import Predict, Predictor
from nomograms.formula.algebra.expression import call, symbol
from nomograms.support.arrays import Array

Pair = tuple[str, str]

_TRIALS = 48  # for each pair of predictors
_LEAST_SOUND = 0.3  # the fraction of the trials that must escape rounding
_NO_INTERACTION = 1e-6  # of the spread of the sums


class Link(NamedTuple):
    """A function from a prediction to the sum of the terms, and its inverse as a formula."""

    sum_of: Callable[[Array], Array]
    formula: str

    def sound_sums(self, predictions: Array) -> Array:
        """Return the sums, with nan where rounding has spoilt them."""
        sums = self.sum_of(predictions)
        rounding = np.abs(self.sum_of(predictions * (1 - 1e-15)) - sums)
        return np.where(rounding < 1e-9 * (1 + np.abs(sums)), sums, np.nan)


_IDENTITY = Link(lambda y: y, "{}")
_LOGIT = Link(lambda p: np.log(p / (1 - p)), "1/(1 + exp(-{}))")
_LOG = Link(np.log, "exp({})")
_OTHERS = [
    _LOG,
    Link(lambda p: call("norminv", symbol("p"))({"p": p}), "normcdf({})"),
    Link(lambda p: np.log(-np.log1p(-p)), "1 - exp(-exp({}))"),
    Link(lambda y: 1 / y, "1/{}"),
]


def best_links(fitted: Fitted, predict: Predict, predictors: Mapping[str, Predictor]) -> list[tuple[Link, list[Pair]]]:
    """Return the links under which the fewest pairs interact, the likeliest first, each with those pairs."""
    corners = _corners(fitted, predict, predictors)
    usual = predict(fitted.cases)
    if fitted.is_cox:
        links = [_LOG]
    elif usual.min() >= 0 and usual.max() <= 1:
        links = [_LOGIT, _IDENTITY, *_OTHERS]
    else:
        links = [_IDENTITY, _LOGIT, *_OTHERS]
    tried = []
    for link in links:
        pairs = [pair for pair, predictions in corners.items() if _interact(link, predictions)]
        tried.append((link, pairs))
    fewest = min(len(pairs) for _, pairs in tried)
    return [(link, pairs) for link, pairs in tried if len(pairs) == fewest]


def _corners(fitted: Fitted, predict: Predict, predictors: Mapping[str, Predictor]) -> dict[Pair, Array]:
    """Return, for each pair, the predictions at the four corners of some random rectangles."""
    random = np.random.default_rng(0)
    first = {name: predictor.trials(_TRIALS, random) for name, predictor in predictors.items()}
    second = {name: predictor.trials(_TRIALS, random) for name, predictor in predictors.items()}
    cases = fitted.cases.iloc[np.arange(_TRIALS) % len(fitted.cases)]
    corners = {}
    for a, b in combinations(predictors, 2):
        columns = {
            predictors[a].column: (first[a] + second[a]) * 2,
            predictors[b].column: first[b] * 2 + second[b] * 2,
        }
        corners[a, b] = predict(varied(cases, columns)).reshape(4, -1)
    return corners


def _interact(link: Link, corners: Array) -> bool:
    sums = link.sound_sums(corners)
    is_sound = np.isfinite(sums).all(axis=0)
    if is_sound.mean() < _LEAST_SOUND:
        return True
    sums = sums[:, is_sound]
    mixed = sums[0] + sums[3] - sums[1] - sums[2]
    return bool(np.abs(mixed).max() > _NO_INTERACTION * np.ptp(sums))
