"""A chart's formulas, as the reading of a sheet consults them."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from nomograms.arrays import Array
from nomograms.chartfile.model import Model
from nomograms.formula.ranges import completed, is_open, is_wide, scatter, spread
from nomograms.formula.relation import settles
from nomograms.formula.tree import Columns, Range

_WIDE = 20  # typical values of a range that spans such a ratio are spread by their logarithms
_BEYOND = 0.05  # of an axis: a line that is slightly out must still find its true course at the frame


class ChartSolver:
    def __init__(self, model: Model) -> None:
        self.model, self.problem = model, model.problem

    @property
    def signed(self) -> list[str]:
        return [name for name, (low, high) in self.problem.ranges.items() if low <= 0 <= high]

    def scattered(self) -> Columns:
        problem = self.problem
        found = problem.sample(400, start=20_000)
        return (
            self.completed(problem.on_members({name: found[name] for name in problem.inputs}))
            if problem.series
            else found
        )

    def typical(self) -> Columns:
        return self._typical

    @cached_property
    def _typical(self) -> Columns:
        problem = self.problem
        for count in (400, 12_000):
            known = {}
            for name, shares in zip(problem.inputs, scatter(count, len(problem.inputs)).T):
                span = problem.ranges[name]
                known[name] = (
                    spread(span, shares) if is_wide(span, _WIDE) or is_open(span) else span[0] + shares * np.ptp(span)
                )
            found = completed(problem.relation, problem.on_members(known))
            if len(found[problem.answer]) >= 100:
                break
        if len(found[problem.answer]) < 12:
            return problem.solutions
        step = max(len(found[problem.answer]) // 400, 1)
        return {name: column[::step] for name, column in found.items()}

    def completed(self, known: Columns) -> Columns:
        relation = self.problem.relation
        if not settles(relation, set(known)):
            return {name: np.empty(0) for name in relation.names}
        return completed(relation, dict(known))

    def in_unit(self, name: str, unit: str, values: Array) -> Array:
        return self.model.conversion(name, unit, outward=True)(values)

    def along(
        self, formula: str | None, fixed: Columns, near: Columns, spans: Mapping[str, Range]
    ) -> Iterator[Columns]:
        whole = next((own for line, own in self.model.lines if line.formula == formula), self.problem.relation)
        ends = {name: spread(span, np.array([-_BEYOND, 1 + _BEYOND])) for name, span in spans.items()}
        free = whole.unbounded().within({name: (low, high) for name, (low, high) in ends.items()})
        for name in sorted(near, key=lambda name: not free.is_direct({name, *fixed})):
            if settles(free, {name, *fixed}):
                known = {name: near[name], **fixed}
                yield from (known | row for row in free.solve(known, list(near)))
