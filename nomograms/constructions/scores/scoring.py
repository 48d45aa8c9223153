"""Turns a function of a sum of terms into points, with no knowledge of paper.

Each term is shifted so that its least value has 0 points, and all are scaled alike so that the widest has 100. More
points always give a larger answer. A term that depends on a category has a row for each level, and the category's own
effect goes with the first variable that it bears on. A row that turns back is cut into stretches that do not.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Range, Values
from nomograms.formula.algebra.series import Member
from nomograms.formula.decomposition.function_of_sum import TOTAL, Sum, sum_in
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import spread
from nomograms.formula.roots.bracketing import Function, lowest
from nomograms.geometry.scale import function_of, require_monotone
from nomograms.model.model import Model
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

WIDEST = 100  # the points of the widest term
_MOST_STRETCHES = 6  # of a term that turns back
# Where a term is tried, as shares of its range. A spline may turn just before an end, so there they are closer.
_NEAR_AN_END = np.array([1e-5, 1e-4, 1e-3])
_TRIALS = np.sort(np.r_[np.linspace(0, 1, 401), _NEAR_AN_END, 1 - _NEAR_AN_END])


class Row(NamedTuple):
    """A stretch over which the points of one variable only rise or only fall."""

    name: str
    when: Mapping[str, float]  # the levels of other variables that it is for
    span: Range


class Score:
    """The points of each given variable, and the answers that their total gives."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.problem = problem = model.problem
        self.sum: Sum = sum_in(problem)
        typical = problem.typical
        rises = np.cov(self.sum.whole(typical), typical[problem.answer])[0, 1] > 0
        self._way = 1 if rises else -1
        self._usual = {name: float(typical[name][0]) for name in problem.inputs}
        self.rows = {name: list(self._rows(name)) for name in self.sum.conditions}
        self._least = {}
        widths = []
        for name, rows in self.rows.items():
            ends = [self._term(name, row.when)(np.array(row.span)) for row in rows]
            self._least[name] = float(np.min(ends))
            widths.append(float(np.ptp(ends)))
        self._per_point = max(widths) / WIDEST
        self._at_no_points = self._way * float(self.sum.whole(self._usual)) + sum(self._least.values())
        self.greatest_total = sum(widths) / self._per_point

    def points(self, name: str, values: Values) -> Array:
        """Return the points of one variable. `values` holds it, and any variables that choose its row."""
        conditions = self.sum.conditions[name]
        own = {other: values[other] for other in (name, *conditions)}
        counted = {other: values[other] for other in self._counted_before(name)}
        term = self.sum.whole(self._usual | own) - self.sum.whole(self._usual | counted)
        return (self._way * term - self._least[name]) / self._per_point

    def points_on(self, row: Row) -> Function:
        """Return the points along a row, as a function that is quick to call."""
        return partial(_rescaled, self._term(row.name, row.when), self._least[row.name], self._per_point)

    def total(self, values: Values) -> Array:
        """Return the total points of some cases."""
        return (self._way * self.sum.whole(values) - self._at_no_points) / self._per_point

    def total_for(self, answer: str, values: Array) -> Array:
        """Return the total points that give some values of an answer."""
        sums = self.sum.outcomes[answer].first({answer: values}, TOTAL)
        return (self._way * sums - self._at_no_points) / self._per_point

    def answer_at(self, answer: str, totals: Array) -> Array:
        """Return the answer that some totals give."""
        sums = self._way * (self._at_no_points + self._per_point * totals)
        return self.sum.outcomes[answer].unbounded().first({TOTAL: sums}, answer)

    def _counted_before(self, name: str) -> list[str]:
        """Return the categories of a variable's rows whose own effects an earlier variable has taken."""
        names = list(self.sum.conditions)
        earlier = {other for before in names[: names.index(name)] for other in self.sum.conditions[before]}
        return [other for other in self.sum.conditions[name] if other in earlier]

    def _term(self, name: str, when: Mapping[str, float]) -> Function:
        counted = {other: when[other] for other in self._counted_before(name)}
        base = float(self.sum.whole(self._usual | counted))
        held = {other: value for other, value in {**self._usual, **when}.items() if other != name}
        return function_of(name, (self.sum.whole.where(held) - base) * self._way)

    def _members(self, name: str) -> list[Member]:
        """Return the levels of a category in the order in which they were listed."""
        members = self.problem.series[name]
        series = self._model.variables[name].series
        places = {label: place for place, label in enumerate(series)} if isinstance(series, dict) else {}
        return sorted(members, key=lambda member: places.get(member.label, len(places)))

    def _rows(self, name: str) -> Iterator[Row]:
        conditions = self.sum.conditions[name]
        levels = product(*map(self._members, conditions))
        cases = [{other: member.value for other, member in zip(conditions, members)} for members in levels]
        span = self.problem.ranges[name]
        are_flat = [is_flat(self._term(name, when), span) for when in cases]
        for when, has_no_effect in zip(cases, are_flat):
            if has_no_effect and not all(are_flat):  # as a dose has where none is given
                yield Row(name, when, span)
            else:
                yield from (Row(name, when, part) for part in _stretches(name, self._term(name, when), self.problem))


def is_flat(term: Function, span: Range) -> bool:
    """Return whether a term has one value over a whole range."""
    levels = term(spread(span, _TRIALS))
    return bool(np.ptp(levels) <= 1e-12 * np.abs(levels).max())


def _rescaled(function: Function, origin: float, unit: float, values: Array) -> Array:
    return (function(values) - origin) / unit


def _stretches(name: str, term: Function, problem: Problem) -> list[Range]:
    """Return the parts of a variable's range in which its term only rises or only falls."""
    span = problem.ranges[name]
    members = problem.series.get(name)
    values = np.array([member.value for member in members]) if members else spread(span, _TRIALS)
    levels = term(values)
    steps = np.diff(levels)
    ways = np.sign(steps) * (np.abs(steps) > 1e-12 * np.abs(levels).max())
    moving = np.flatnonzero(ways)
    turns = moving[1:][np.diff(ways[moving]) != 0]
    if len(turns) >= _MOST_STRETCHES:
        raise Unsuited(f"the term in {name} turns back {len(turns)} times")
    cuts = values[turns]
    if turns.size and not members:
        cuts = lowest(lambda x: ways[turns] * term(x), values[turns - 1], values[turns + 1])
    stretches = list(pairwise([span[0], *cuts.tolist(), span[1]]))
    if not members or not moving.size:
        for stretch in stretches:
            require_monotone(name, term, stretch)
    return stretches
