"""Lays a straightedge across an alignment chart, as a reader would, and scalings how far it is from the formula."""

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.errors import Unsuited
from nomograms.formula.problem import Problem
from nomograms.formula.ranges import scatter
from nomograms.formula.roots import polish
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
    """Squaring, clearing fractions or taking logarithms of sizes may put points in line that are no solution."""
    inputs, answer = [chart.scale(name) for name in problem.inputs], chart.scale(problem.answer)
    known = {s.name: s.value_at(share * s.length) for s, share in zip(inputs, scatter(160, len(inputs)).T)}
    points = chart.walk(
        {answer.name: np.zeros((160, 2)), **{s.name: s.point(known[s.name]) for s in inputs}}, answer.name
    )
    a, b = (points[name] for name in chart.steps(answer.name)[-1].known)
    trials = answer.value_at(np.linspace(0, answer.length, 80))
    side = np.sign(plane.cross((b - a)[:, None], answer.point(trials) - a[:, None]))
    case, i = np.nonzero(side[:, :-1] * side[:, 1:] < 0)
    if not case.size or answer.length < 2:
        return
    read = polish(lambda v: plane.cross((b - a)[case], answer.point(v) - a[case]), trials[i], trials[i + 1])
    relation = problem.relation.unbounded().within({answer.name: answer.span})
    roots = relation.solve({name: values[case] for name, values in known.items()}, [answer.name])
    true = np.any([np.abs(answer.distance(root[answer.name]) - answer.distance(read)) < 1 for root in roots], axis=0)
    if np.mean(true) < 0.97:
        raise Unsuited("a straightedge would also give readings that do not satisfy the formula")
