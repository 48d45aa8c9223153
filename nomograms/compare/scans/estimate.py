"""Estimates parameters from what the strokes of a scan were found to stand for."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypedDict

import numpy as np

from nomograms.compare.scans.detection.findings import Finding
from nomograms.compare.scans.overlay import Overlay
from nomograms.compare.scans.registration.placing import Piece
from nomograms.formula.roots.relation import Relation, settles
from nomograms.support.arrays import Array

_ROUNDS = 8
_SLIP = 0.002  # of the chart's size; by so much a whole graduation may lie out, however closely its strokes agree


class Estimate(TypedDict):
    value: float
    low: float  # at 95 %
    high: float


class _Readings(NamedTuple):
    """What the plate says of one variable, in some cases of the others."""

    name: str
    others: dict[str, Array]
    values: Array
    paces: Array  # pixels to the unit
    marks: int


def estimated(laid: Overlay, free: Sequence[str]) -> dict[str, Estimate]:
    """By least squares in pixels; empty if no graduation that was found depends on the parameters."""
    model = laid.model
    seen = [(piece, f) for piece, f in laid.findings if not f.is_reference and f.state in ("agrees", "differs")]
    readings = [own for piece, finding in seen if (own := _readings(laid, piece, finding))]
    ranges = model.problem.relation.unbounded().ranges

    def misses(trial: Array) -> Array:
        parameters = {name: float(v) for name, v in model.parameters_with(dict(zip(free, trial))).items()}
        relation, found = Relation(model.equations, ranges, model.problem.ranges).where(parameters), [np.empty(0)]
        for name, others, values, paces, marks in readings:
            roots = np.array([row[name] for row in relation.solve(others, [name])] or [values * np.nan]) - values
            nearest = roots[np.nan_to_num(np.abs(roots), nan=np.inf).argmin(axis=0), np.arange(len(values))]
            found.append(np.nan_to_num(nearest * paces * math.sqrt(marks / len(values))))
        return np.concatenate(found)

    trial = np.array([model.parameters[name] for name in free])
    for _ in range(_ROUNDS):
        here, steps = misses(trial), 1e-5 * np.where(trial, np.abs(trial), 1)
        slopes = np.transpose([(misses(trial + step) - here) / step.sum() for step in np.diag(steps)])
        if len(here) <= len(free) or np.linalg.matrix_rank(slopes * steps, 1e-7) < len(free):
            return {}
        inverse = np.linalg.pinv(slopes)
        trial = min(
            (trial - share * inverse @ here for share in (1, 0.5, 0.2, 0)), key=lambda t: (misses(t) ** 2).sum()
        )
    # Chance errors average out; a slip or a stretch of the whole graduation does not.
    variance = (inverse**2).sum(axis=1) * (here**2).sum() / max(sum(r.marks for r in readings) - len(free), 1)
    start, slip = 0, _SLIP * laid.ink.size
    for own in readings:
        part = inverse[:, start : start + len(own.values)] * math.sqrt(own.marks / len(own.values))
        ranks = np.argsort(np.argsort(own.values)) / len(own.values) * 2 - 1
        variance += (slip * part.sum(axis=1)) ** 2 + (slip * part @ ranks) ** 2
        start += len(own.values)
    return {name: _rounded(value, 2 * math.sqrt(own)) for name, value, own in zip(free, trial, variance)}


def _rounded(value: float, error: float) -> Estimate:
    digits = 1 - math.floor(math.log10(error))
    return Estimate(
        value=round(float(value), digits),
        low=round(float(value - error), digits),
        high=round(float(value + error), digits),
    )


def _readings(laid: Overlay, piece: Piece, finding: Finding) -> _Readings | None:
    """The reconstruction's cases at each stroke are the plate's too, but for the stroke's own value."""
    problem, name, marks = (
        laid.model.problem,
        finding.name,
        [m for m in finding.marks if m.pixels and m.reads != m.value],
    )
    if not marks:
        return None
    marks, count = marks * max(600 // len(marks), 1), len(marks)
    known = {name: np.array([mark.reads for mark in marks])}
    if piece.frame:
        axes = piece.frame.x.name, piece.frame.y.name
        places = piece.frame.values(laid.laid[piece].calibration.paper(np.array([mark.point for mark in marks])))
        known |= dict(
            [pair for pair in zip(axes, places) if pair[0] in problem.ranges and pair[0] != name][
                : problem.relation.freedom - 1
            ]
        )
    references = [f.name for _, f in laid.findings if f.is_reference]
    order = list(dict.fromkeys([*known, *references, *problem.inputs, *problem.shown]))
    ways = [way for way in combinations(order, problem.relation.freedom) if settles(problem.relation, set(way))]
    start, held = (
        next((way for way in ways if set(known) <= set(way)), None),
        next((way for way in ways if name not in way), None),
    )
    if not start or not held:
        return None
    rows = np.random.default_rng(0).integers(len(problem.typical[name]), size=len(marks))
    cases = {other: known.get(other, problem.typical[other][rows]) for other in start}
    others = {other: problem.relation.unbounded(set(held) - set(known)).first(cases, other) for other in held}
    good = np.isfinite(list(others.values())).all(axis=0)
    values, paces = np.array([(mark.value, abs(mark.pixels / (mark.reads - mark.value))) for mark in marks])[good].T
    return (
        _Readings(name, {other: own[good] for other, own in others.items()}, values, paces, count)
        if good.any()
        else None
    )
