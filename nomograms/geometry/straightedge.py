"""Lays a straightedge across an alignment chart, as a reader would, and measures how far it is from the formula."""

import numpy as np

from nomograms.errors import Unsuited
from nomograms.formula.functions import Array
from nomograms.formula.problem import Problem
from nomograms.formula.ranges import scatter
from nomograms.formula.roots import polish
from nomograms.geometry import plane
from nomograms.geometry.alignment import Alignment


def worst_miss(chart: Alignment, problem: Problem) -> float:
    """In mm, over solutions of the formula that the construction has not seen."""
    table = problem.sample(700, start=20_000)
    if not chart.joins:
        misses = []
        for front, back in zip(chart.scales[::2], chart.scales[1::2]):
            inside = (table[front.name] >= front.span[0]) & (table[front.name] <= front.span[1])
            misses.append(plane.length(front.point(table[front.name][inside]) - back.point(table[back.name][inside])))
        return _worst(np.concatenate(misses))
    points = chart.walk({s.name: s.point(table[s.name]) for s in chart.scales if not s.turning}, problem.answer)
    lines = [plane.misalignment(*(points[name] for name in join)) for join in chart.joins if len(join) == 3]
    return max(map(_worst, lines))


def _worst(misses: Array) -> float:
    """A few cases have no reading, as where two scales meet; more than a few means that the chart is wrong."""
    return float(np.nanmax(misses)) if np.isfinite(misses).mean() > 0.6 else np.inf


def require_no_false_readings(chart: Alignment, problem: Problem) -> None:
    """A determinant found by squaring or clearing fractions may also put points in line that are no solution."""
    scales = [chart.scale(name) for name in (*problem.inputs, problem.answer)]
    known = {s.name: s.value_at(share * s.length) for s, share in zip(scales, scatter(120, 2).T)}
    a, b = (s.point(known[s.name]) for s in scales[:2])
    trials = scales[2].value_at(np.linspace(0, scales[2].length, 80))
    side = np.sign(plane.cross((b - a)[:, None], scales[2].point(trials) - a[:, None]))
    case, i = np.nonzero(side[:, :-1] * side[:, 1:] < 0)
    read = polish(lambda v: plane.cross((b - a)[case], scales[2].point(v) - a[case]), trials[i], trials[i + 1])
    roots = (
        problem.relation.unbounded()
        .within({problem.answer: scales[2].span})
        .solve({n: v[case] for n, v in known.items()}, [problem.answer])
        if case.size
        else []
    )
    true = np.any(
        [np.abs(scales[2].distance(r[problem.answer]) - scales[2].distance(read)) < 0.1 for r in roots], axis=0
    )
    if case.size and np.mean(true) < 0.97:
        raise Unsuited("a straightedge would also give readings that do not satisfy the formula")
