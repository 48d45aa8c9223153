"""Recovers the terms of a model's linear predictor from its predictions alone.

Each predictor gets a few *shapes*, which are functions of it alone. A factor has one for each level but its first. For
a number, the linear predictor is sliced along it at several values of the predictors that it interacts with. A slice
that the shapes found so far cannot give adds new ones: x, ln x or x² if those do, and otherwise the slice itself.

The linear predictor is then a sum of products of shapes, each from a set of predictors that all interact. Least squares
gives the coefficients, and the fit is exact. It fails for a model such as a forest, whose slices are all different.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from nomograms.data.sources.models.fitted import SUPPORTED, Fitted, varied
from nomograms.data.sources.models.links import Link, Pair, best_links
from nomograms.data.sources.models.predictors import Predict, Predictor
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

SLICE_POINTS = 65
_SLICES = 60  # at random values of the other predictors; enough to hold each level of a factor twice
_MOST_SHAPES = 8  # of one number; enough for a spline that interacts
_MOST_INTERACTING = 4  # predictors in one term
_MOST_TERMS = 600
_CASES_PER_TERM = 12
_CERTAIN = 1e-7  # a probability so near to 1 keeps too few figures of its odds
_EXACT = 1e-8  # of the spread of the sums: what is smaller is rounding


class Shape(NamedTuple):
    """A function of one predictor. One with neither a `text` nor a `level` has to be tabulated."""

    name: str
    function: Callable[[Any], Array]
    text: str = ""  # as a formula
    level: Any = None  # of a factor: the shape is 1 there, and 0 elsewhere

    @property
    def is_curve(self) -> bool:
        return not self.text and self.level is None


class Term(NamedTuple):
    coefficient: float
    shapes: tuple[Shape, ...]  # none for the constant


class LinearPredictor(NamedTuple):
    link: Link
    pairs: list[Pair]  # that interact
    terms: list[Term]


@dataclass(frozen=True)
class Probe:
    """Asks a model for its linear predictor under one link."""

    fitted: Fitted
    predict: Predict
    predictors: Mapping[str, Predictor]
    link: Link

    def predictions(self, values: Mapping[str, Sequence[Any] | Array]) -> Array:
        """Return the predictions at some values, with the other predictors at their usual ones."""
        count = max(map(len, values.values()), default=1)
        columns = {}
        for name, predictor in self.predictors.items():
            columns[predictor.column] = values.get(name, [predictor.usual] * count)
        return self.predict(varied(self.fitted.cases[:1], columns))

    def sums(self, values: Mapping[str, Sequence[Any] | Array]) -> Array:
        """Return the linear predictor at some values; nan where rounding spoils it."""
        return self.link.sound_sums(self.predictions(values))

    def slice(self, name: str, held: Mapping[str, Any], x: Array) -> Array:
        """Return the effect of one number against its usual value, while some others are `held`."""
        values = np.r_[x, self.predictors[name].usual]
        others = {other: [value] * len(values) for other, value in held.items()}
        sums = self.link.sum_of(self.predictions({name: values, **others}))
        return sums[:-1] - sums[-1]

    def change_of_slice(self, name: str, reference: Mapping[str, Any], held: Mapping[str, Any], x: Array) -> Array:
        """Return how the effect of one number changes when some others move from their `reference` values."""
        return self.slice(name, held, x) - self.slice(name, reference, x)


def not_additive(pairs: Sequence[Pair]) -> ChartError:
    """Return the error for interactions that rows of points cannot show."""
    if not pairs:
        return ChartError(f"the model is not additive under any link that a chart can show. {SUPPORTED}")
    listed = "; ".join(f"{a} and {b}" for a, b in pairs[:6])
    cause = f"{listed} interact in a way that a few rows of points cannot show"
    return ChartError(f"the model is not additive: {cause}. {SUPPORTED}")


def require_unsaturated(probe: Probe) -> None:
    """Refuse a probability that comes so near to 0 or 1 along one predictor that rounding hides its term."""
    for name, predictor in probe.predictors.items():
        if predictor.levels:
            continue
        x = np.linspace(*predictor.span, SLICE_POINTS)
        predictions = probe.predictions({name: x})
        is_saturated = (predictions == 0) | (predictions > 1 - _CERTAIN)
        if predictions.min() >= 0 and predictions.max() <= 1 and is_saturated.any():
            raise ChartError(
                f"the model's probability reaches 0 or 1 at {name} = {x[is_saturated][0]:.4g}, where its terms cannot "
                f"be told apart; leave the extreme rows out of the data, or fit a simpler model. {SUPPORTED}"
            )


def linear_predictor(fitted: Fitted, predict: Predict, predictors: Mapping[str, Predictor]) -> LinearPredictor:
    """Return the simplest sum of terms that gives the predictions."""
    links = best_links(fitted, predict, predictors)
    candidates = []
    for link, pairs in links:
        terms = _terms(Probe(fitted, predict, predictors, link), pairs)
        if terms:
            candidates.append(LinearPredictor(link, pairs, terms))
    if not candidates:
        require_unsaturated(Probe(fitted, predict, predictors, links[0][0]))
        raise not_additive(links[0][1])
    return min(candidates, key=_complexity)


def _complexity(candidate: LinearPredictor) -> tuple[int, int]:
    curves = sum(shape.is_curve for term in candidate.terms for shape in term.shapes)
    return curves, len(candidate.terms)


def _terms(probe: Probe, pairs: list[Pair]) -> list[Term]:
    """Return the terms under one link, or none if the model is too intricate there."""
    shapes = {}
    for name in probe.predictors:
        partners = [other for other in probe.predictors if (name, other) in pairs or (other, name) in pairs]
        shapes[name] = _shapes(probe, name, partners)
        if not shapes[name]:
            return []
    groups = _groups(list(probe.predictors), pairs)
    products: list[tuple[Shape, ...]] = [()]
    cases: dict[str, list[Any]] = {name: [] for name in probe.predictors}
    random = np.random.default_rng(0)
    for group in groups:
        new_products = list(product(*(shapes[name] for name in group)))
        products += new_products
        if len(products) > _MOST_TERMS:
            return []
        # Only one group varies at a time, so that the predictions stay far from levelling off.
        count = _CASES_PER_TERM * int(np.prod([len(shapes[name]) + 1 for name in group]))
        for name, predictor in probe.predictors.items():
            cases[name] += predictor.trials(count, random) if name in group else [predictor.usual] * count
    return _fitted_terms(products, cases, probe.sums(cases))


def _groups(names: list[str], pairs: list[Pair]) -> list[tuple[str, ...]]:
    """Return each predictor alone, and every set of predictors that all interact."""
    groups: list[tuple[str, ...]] = [(name,) for name in names]
    interacting = [name for name in names if any(name in pair for pair in pairs)]
    for size in range(2, _MOST_INTERACTING + 1):
        for group in combinations(interacting, size):
            if all(pair in pairs for pair in combinations(group, 2)):
                groups.append(group)
    return groups


def _fitted_terms(products: list[tuple[Shape, ...]], cases: Mapping[str, list[Any]], sums: Array) -> list[Term]:
    """Return the products with their coefficients, less those that contribute nothing."""
    shapes = dict.fromkeys(shape for factors in products for shape in factors)
    values = {shape: shape.function(cases[shape.name]) for shape in shapes}
    design = np.ones((len(sums), len(products)))
    for i, factors in enumerate(products):
        for shape in factors:
            design[:, i] *= values[shape]
    is_sound = np.isfinite(sums) & np.isfinite(design).all(axis=1)
    if is_sound.sum() <= len(products):
        return []
    design = design[is_sound]
    coefficients = _least_squares(design, sums[is_sound])
    contributions = np.abs(coefficients) * np.abs(design).max(axis=0)
    is_needed = contributions > _EXACT * np.ptp(sums[is_sound])
    return [Term(float(coefficients[i]), products[i]) for i in np.flatnonzero(is_needed)]


def _least_squares(design: Array, target: Array) -> Array:
    sizes = np.abs(design).max(axis=0)
    sizes[sizes == 0] = 1
    return np.linalg.lstsq(design / sizes, target, rcond=None)[0] / sizes


def _shapes(probe: Probe, name: str, partners: list[str]) -> list[Shape]:
    """Return the shapes of one predictor, or none if it needs too many."""
    predictor = probe.predictors[name]
    if predictor.is_factor:
        return [Shape(name, partial(_is_level, level), level=level) for level in predictor.levels[1:]]
    line = Shape(name, np.asarray, name)
    if predictor.levels:
        return [line]
    logarithm = Shape(name, np.log, f"ln({name})")
    square = Shape(name, np.square, f"{name}^2")
    x = np.linspace(*predictor.span, SLICE_POINTS)
    slices = _slices(probe, name, partners, x)
    sizes = np.concatenate([y[np.isfinite(y)] for _, y in slices])
    if len(sizes) < SLICE_POINTS / 4:
        return []
    tolerance = _EXACT * np.ptp(sizes) + 1e-12 * np.abs(sizes).max()
    forms = [[], [line], [logarithm], [line, square]] if x[0] > 0 else [[], [line], [line, square]]
    known: dict[Shape, Array] = {}
    for curve, y in slices:
        for form in forms:
            extended = known | {shape: shape.function(x) for shape in form}
            if _can_give(list(extended.values()), y, tolerance):
                known = extended
                break
        else:
            known[curve] = curve.function(x)
            if len(known) > _MOST_SHAPES or not np.isfinite(known[curve]).all():
                return []
    return list(known)


def _slices(probe: Probe, name: str, partners: list[str], x: Array) -> list[tuple[Shape, Array]]:
    """Return the slice at the first level of each factor, and then its changes at other values, the largest first."""
    reference = {other: probe.predictors[other].levels[0] for other in partners if probe.predictors[other].levels}
    first = probe.sums({name: x} | {other: [level] * len(x) for other, level in reference.items()})
    random = np.random.default_rng(0)
    trials = {other: probe.predictors[other].trials(_SLICES, random) for other in partners}
    changes = []
    if partners:
        grid = {other: [value for value in values for _ in x] for other, values in trials.items()}
        sums = probe.sums({name: np.tile(x, _SLICES), **grid}).reshape(_SLICES, -1)
        for i, row in enumerate(sums):
            held = {other: values[i] for other, values in trials.items()}
            changes.append((Shape(name, partial(probe.change_of_slice, name, reference, held)), row - first))
        changes.sort(key=lambda change: -np.nan_to_num(np.ptp(change[1])))
    return [(Shape(name, partial(probe.slice, name, reference)), first), *changes]


def _can_give(columns: list[Array], y: Array, tolerance: float) -> bool:
    """Return whether y is a constant plus some multiples of the columns."""
    is_sound = np.isfinite(y)
    if not is_sound.any():
        return True
    design = np.transpose([np.ones(len(y)), *columns])[is_sound]
    misses = design @ _least_squares(design, y[is_sound]) - y[is_sound]
    return bool(np.abs(misses).max() <= tolerance)


def _is_level(level: Any, values: Sequence[Any]) -> Array:
    return np.array([value == level for value in values], float)
