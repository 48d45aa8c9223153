"""Three smooth scales fitted numerically, for formulas that have no exact alignment chart.

Each scale is a Chebyshev series. The ends of the two outer scales are held at the corners of a square, which settles
the projective freedom. What is minimised is the error in the values read, not the miss on paper: the miss alone
would be least with all three scales drawn on top of each other.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from nomograms import plane
from nomograms.arrays import Array
from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.projection import Projection, require_legible
from nomograms.constructions.parts.straightedge import proved
from nomograms.errors import Unsuited
from nomograms.formula.problem import Problem
from nomograms.formula.ranges import completed, is_wide, rounded_outward, share_of, spread
from nomograms.formula.tree import Range
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space

TOLERANCE = 0.001  # the worst miss allowed, as a share of the chart's size
_TERMS = 15
_NODES = (1 - np.cos(np.linspace(0, np.pi, 23))) / 2


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require(3)
    yield proved(_fit_scales(analysis.problem, space), analysis.problem)


def _fit_scales(problem: Problem, space: Space) -> Plan:
    names = (*problem.inputs, problem.answer)
    spans = {name: problem.ranges[name] for name in names}
    grid = np.meshgrid(*(spread(spans[name], _NODES) for name in names[:2]), indexing="ij")
    known = {name: values.ravel() for name, values in zip(names, grid)}
    answers = problem.relation.unbounded().first(known, names[2]).reshape(grid[0].shape)
    for axis, name in enumerate(names[:2]):
        steps = np.diff(answers, axis=axis)
        steps = steps[np.abs(steps) > 1e-9 * np.abs(answers[np.isfinite(answers)]).max(initial=0)]
        if not steps.size or abs(np.sign(steps).mean()) < 0.5:
            raise Unsuited(f"{names[2]} both rises and falls with {name}, so no three scales can be fitted")
    if len(problem.relation.solve(known, names[2:])) > 1:
        raise Unsuited(f"{names[2]} has several values for one pair of the others, so no scales can be fitted")
    table = {name: np.r_[found, problem.solutions[name]] for name, found in completed(problem.relation, known).items()}
    reached = (float(table[names[2]].min()), float(table[names[2]].max()))
    # A fitted scale means nothing beyond the values that the others lead to, so it is hardly rounded at all.
    spans[names[2]] = rounded_outward(reached, slack=0.004)

    arguments = [_argument(spans[name]) for name in names]
    series = _Fit([argument(table[name]) for name, argument in zip(names, arguments)]).best()

    def curve(i: int) -> Callable[[Array], Array]:
        return lambda value: plane.homogeneous(np.moveaxis(chebyshev.chebval(arguments[i](value), series[i]), 0, -1))

    chart = Projection("fitted", {name: curve(i) for i, name in enumerate(names)}, spans, problem.solutions)(space)
    require_legible(chart, min(space.width, space.height), approximate=True)
    allowed, unseen = _allowed_miss(chart), problem.sample(1500, start=5000)
    u, v, w = (chart.scale(name).point(unseen[name]) for name in names)
    miss = np.nanmax(plane.misalignment(u, v, w))
    astray = plane.length(plane.meeting(u, v, w, w + chart.scale(names[2]).tangent(unseen[names[2]])) - w)
    if miss <= allowed and not np.quantile(astray, 0.99) <= 3 * allowed:
        raise Unsuited(f"a straightedge would cross the fitted scale of {names[2]} too obliquely to trust")
    if not miss <= allowed:
        raise Unsuited(f"the best fitted scales miss by {miss:.2g} mm, where {allowed:.2g} mm is allowed")
    return replace(chart, tolerance=allowed, miss=float(miss))


def _allowed_miss(chart: Plan) -> float:
    """In mm; the chart's size is the geometric mean of its width and height."""
    return TOLERANCE * float(np.sqrt(np.ptp(np.concatenate([scale.spine for scale in chart.scales]), axis=0).prod()))


def _argument(span: Range) -> Callable[[Array], Array]:
    """From values to -1..1, mostly by ratio if the range is wide."""
    weight = 0.75 if is_wide(span, 4) else 0.0
    return lambda v: 2 * (weight * share_of(span, v) + (1 - weight) * (v - span[0]) / (span[1] - span[0])) - 1


class _Fit:
    """Levenberg and Marquardt's method. The unknowns are an array of scale × term × (x, y)."""

    def __init__(self, arguments: list[Array]) -> None:
        derivative = chebyshev.chebder(np.eye(_TERMS))
        self.basis = np.array([chebyshev.chebvander(t, _TERMS - 1) for t in arguments])
        self.slopes = self.basis[..., :-1] @ derivative
        # Changes that leave both ends of an outer scale where they are.
        pinned = np.eye(_TERMS)[:, 2:] - np.eye(_TERMS)[:, np.arange(2, _TERMS) % 2]
        self.moves = [pinned, pinned, np.eye(_TERMS)]
        order = np.arange(_TERMS)[:, None]
        self.roughness = np.broadcast_to(order * (order - 1) * [2.0, 1.0], (3, _TERMS, 2))

    def start(self) -> Array:
        """Three even, parallel scales, from the plane that best fits the formula."""
        level, a, b = np.linalg.lstsq(
            np.c_[self.basis[0, :, :2], self.basis[1, :, 1]], self.basis[2, :, 1], rcond=None
        )[0]
        total, series = abs(a) + abs(b), np.zeros((3, _TERMS, 2))
        series[:, 0, 0] = 0, 1, abs(b) / total
        series[:, 0, 1] = 0.5, 0.5, 0.5 - level / total / 2
        series[:, 1, 1] = np.sign(a) / 2, np.sign(b) / 2, 1 / total / 2
        return series

    def errors(self, series: Array, jacobian: bool = False) -> tuple[Array, Array]:
        """The determinant of each three points, over its rate of change with the three values."""
        points, paces = self.basis @ series, self.slopes @ series
        levers = np.roll(points, -1, axis=0) - np.roll(points, -2, axis=0)
        rates = plane.cross(paces, levers)
        size = np.sqrt((rates**2).sum(axis=0))
        errors = plane.cross(points, np.roll(points, -1, axis=0)).sum(axis=0) / size
        if not jacobian:
            return errors, np.empty(0)
        pull = (rates * errors / size)[..., None]
        turned, swept = -plane.left_of(levers), pull * plane.left_of(paces)
        by_point = (turned - np.roll(swept, 1, axis=0) + np.roll(swept, -1, axis=0)) / size[:, None]
        by_pace = -pull * turned / size[:, None]
        columns = [
            (self.basis[i] @ move)[..., None] * by_point[i, :, None]
            + (self.slopes[i] @ move)[..., None] * by_pace[i, :, None]
            for i, move in enumerate(self.moves)
        ]
        return errors, np.concatenate(columns, axis=1).reshape(len(errors), -1)

    def descend(self, series: Array, weights: Array, smoothing: float, steps: int) -> Array:
        moves = np.zeros((3 * _TERMS, sum(move.shape[1] for move in self.moves)))
        for i, move in enumerate(self.moves):
            moves[i * _TERMS : (i + 1) * _TERMS, i * (_TERMS - 2) :][:, : move.shape[1]] = move
        moves = np.kron(moves, np.eye(2))
        stiffness = smoothing * self.roughness.ravel()

        def cost(trial: Array) -> float:
            return float(((weights * self.errors(trial)[0]) ** 2).sum() + ((stiffness * trial.ravel()) ** 2).sum())

        damping, least = 1e-4, cost(series)
        for _ in range(steps):
            errors, jacobian = self.errors(series, True)
            matrix = np.r_[weights[:, None] * jacobian, stiffness[:, None] * moves]
            normal, slope = matrix.T @ matrix, matrix.T @ np.r_[weights * errors, stiffness * series.ravel()]
            for _ in range(12):
                trial = series - (moves @ np.linalg.solve(normal + damping * np.eye(len(normal)), slope)).reshape(
                    series.shape
                )
                if (found := cost(trial)) < least:
                    break
                damping *= 5
            else:
                break
            series, gain, least, damping = trial, found / least, found, damping / 8 + 1e-16
            if gain > 0.999:
                break
        return series

    def best(self) -> Array:
        """Stiff scales first, then suppler ones; then the worst points count for more and more (Lawson)."""
        weights = np.full(self.basis.shape[1], self.basis.shape[1] ** -0.5)
        with np.errstate(all="ignore"):
            try:
                series = self.start()
                for smoothing in (1e-2, 1e-3, 1e-4, 1e-5, 2e-6):
                    series = self.descend(series, weights, smoothing, 40)
                for _ in range(8):
                    miss = plane.misalignment(*(self.basis @ series))
                    weights = weights * (miss / miss.max() + 0.02) ** 0.4
                    weights /= np.linalg.norm(weights)
                    series = self.descend(series, weights, 2e-6, 3)
            except np.linalg.LinAlgError:
                raise Unsuited("no three scales could be fitted") from None
        return series
