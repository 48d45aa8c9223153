"""A chart's formulas, as the reading of a sheet consults them."""

from collections.abc import Iterator, Mapping

import numpy as np

from nomograms.formula.algebra.expression import Columns, Range
from nomograms.formula.domain.ranges import completed, just_inside, spread
from nomograms.formula.roots.relation import settles
from nomograms.model.model import Model
from nomograms.support.arrays import Array

_BEYOND = 0.05  # of an axis: a line that is slightly out must still find its true course at the frame


class ChartSolver:
    def __init__(self, model: Model) -> None:
        self.model, self.problem = model, model.problem

    @property
    def signed(self) -> list[str]:
        return self.problem.signed

    def scattered(self) -> Columns:
        problem = self.problem
        found = problem.sample(400, start=20_000)
        return (
            self.completed(problem.on_members({name: found[name] for name in problem.inputs}))
            if problem.series
            else found
        )

    def typical(self) -> Columns:
        return self.problem.typical

    def completed(self, known: Columns) -> Columns:
        relation = self.problem.relation
        if not settles(relation, set(known)):
            return {name: np.empty(0) for name in relation.names}
        return completed(relation, dict(known))

    def in_unit(self, name: str, unit: str, values: Array) -> Array:
        return self.model.conversion(name, unit, outward=True)(values)

    def along(
        self, formula: str | None, fixed: Columns, near: Columns, spans: Mapping[str, Range], again: bool = False
    ) -> Iterator[Columns]:
        whole = next((own for line, own in self.model.lines if line.formula == formula), self.problem.relation)
        ends = {name: spread(span, np.array([-_BEYOND, 1 + _BEYOND])) for name, span in spans.items()}
        free = whole.unbounded().within({name: (low, high) for name, (low, high) in ends.items()})
        for name in sorted(near, key=lambda name: not free.is_direct({name, *fixed})):
            if settles(free, {name, *fixed}):
                known = {name: near[name], **fixed}
                yield from (known | row for row in free.solve(known, list(near)))
        if not again:  # where it is 0/0, a line or the end of one is drawn as its limit
            nudged = {name: just_inside(self.problem.ranges[name], values) for name, values in fixed.items()}
            inside = {name: just_inside(spans[name], values) for name, values in near.items()}
            yield from self.along(formula, nudged, inside, spans, again=True)
