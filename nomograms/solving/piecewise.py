"""A chart's formula and the lines that take over from it, like Moody's laminar line, as one piecewise relation."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from nomograms.formula.algebra.expression import Range, Values
from nomograms.formula.roots.relation import Relation, Solution, packed
from nomograms.model.model import Model
from nomograms.model.regimes import Regime
from nomograms.support.arrays import Array, of_cases
from nomograms.support.errors import ChartError


@dataclass(frozen=True)
class Piecewise:
    formula: Relation
    regimes: list[Regime]
    strict: Collection[str]  # the variables that may not leave their ranges

    @staticmethod
    def of(model: Model, ranges: Mapping[str, Range]) -> "Piecewise":
        strict = [name for name, variable in model.variables.items() if variable.strict]
        return Piecewise(Relation(model.equations, ranges), model.regimes, strict)

    def unbounded(self) -> "Piecewise":
        return replace(self, formula=self.formula.unbounded())

    def solve(self, known: Values, want: Collection[str] | None = None) -> list[Solution]:
        """As `Relation.solve`, for known values that are numbers or flat arrays of one length."""
        if not self.regimes:
            return self._in_range_or_beyond(known, want)
        if want is not None:
            want = {*want, *(name for regime in self.regimes for name in regime.ranges)}
        found = self._in_range_or_beyond(known, want)
        cases = max(map(np.size, known.values()), default=1)
        unknowns = [name for name in self.formula.names if name not in known and (want is None or name in want)]
        pieces = [(row, _solved(row) & ~_governed(self.regimes, {**known, **row})) for row in found]
        loose = self.formula.unbounded(self.strict)
        for i, regime in enumerate(self.regimes):
            relation = replace(loose, equations=regime.equations)
            if idle := [name for name in unknowns if name not in relation.names]:
                if cases == 1 and regime.covers(known):
                    verdict = f"{idle[0]} is not determined" if relation.solve(known, []) else "no solution"
                    raise ChartError(f"{verdict}: here {regime.formula} holds, whatever {idle[0]} is")
                continue
            for row in relation.solve(known, want):
                whole = {**known, **row}
                pieces.append((row, _solved(row) & regime.covers(whole) & ~_governed(self.regimes[:i], whole)))
        return packed([({name: row[name] for name in unknowns}, good) for row, good in pieces], cases)

    def _in_range_or_beyond(self, known: Values, want: Collection[str] | None) -> list[Solution]:
        """A case with no root in the chart's ranges is given those beyond them."""
        beyond = self.formula.unbounded(self.strict)
        found = self.formula.solve(known, want)
        if not found:
            return beyond.solve(known, want)
        solved = _solved(found[0])
        if solved.all():
            return found
        more = beyond.solve({name: of_cases(v, ~solved) for name, v in known.items()}, want)
        rows = [{name: np.array(value) for name, value in row.items()} for row in found]
        while len(rows) < len(more):
            rows.append({name: np.full(len(solved), np.nan) for name in found[0]})
        for row, extra in zip(rows, more):
            for name in row:
                row[name][~solved] = extra[name]
        return rows


def _solved(row: Solution) -> Array:
    return np.isfinite(next(iter(row.values())))


def _governed(regimes: list[Regime], values: Values) -> Array:
    found = np.array(False)
    for regime in regimes:
        found = found | regime.covers(values)
    return found


def ungoverned(model: Model, solution: Values) -> Values:
    """With nan for the cases that lie in a regime, since the ranges of the chart's formula do not bind them."""
    inside = _governed(model.regimes, solution)
    return {name: np.where(inside, np.nan, value) for name, value in solution.items()} if inside.any() else solution
