"""One or more equations among variables with ranges, solved for whichever are missing."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nomograms.formula.algebra.expression import Equation, Range, Values
from nomograms.formula.algebra.isolate import closed_forms, eliminate, isolate, needed, substituted
from nomograms.formula.algebra.monomial import Monomial
from nomograms.formula.algebra.rounding_error import satisfied, size_of_terms
from nomograms.formula.roots.all_roots import TooManyRoots, search
from nomograms.formula.roots.principal_angle import principal, repeats_in
from nomograms.support import limits
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError

Solution = dict[str, Array]

AGREEMENT = 1e-4  # surplus values may be rounded to five figures
EVERYWHERE = 1e250  # the end of a range that has none


@dataclass(frozen=True)
class Relation:
    equations: tuple[Equation, ...]
    ranges: Mapping[str, Range] = field(default_factory=dict)
    lifted: Mapping[str, Range] = field(default_factory=dict)  # the ranges that `unbounded` took away
    on_paper: bool = False  # its solutions are only to be drawn

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for equation in self.equations for name in equation.names))

    @property
    def freedom(self) -> int:
        """How many values settle all the others."""
        return len(self.names) - len(self.equations)

    @cached_property
    def positive(self) -> frozenset[str]:
        return frozenset(name for name in self.names if self.ranges.get(name, (0, 0))[0] >= 0)

    def where(self, values: Mapping[str, float]) -> Relation:
        return replace(self, equations=tuple(equation.where(values) for equation in self.equations))

    def within(self, ranges: Mapping[str, Range]) -> Relation:
        return replace(self, ranges={**self.ranges, **ranges})

    def is_direct(self, known: Collection[str]) -> bool:
        """Whether these variables give all the others one by one, with no search."""
        found = set(known)
        for _ in self.equations:
            steps = [(e, rest[0]) for e in self.equations if len(rest := [n for n in e.names if n not in found]) == 1]
            found |= {name for equation, name in steps if isolate(equation, name)}
        return found >= set(self.names) and settles(self, set(known))

    def among(self, names: Collection[str]) -> Relation | None:
        """What the equations say of these variables alone, if closed forms can remove the rest."""
        own = [equation for equation in self.equations if set(equation.names) <= set(names)]
        equations = own if len(names) - len(own) == 1 else eliminate(self.equations, names, self.positive)
        return None if equations is None else replace(self, equations=tuple(equations))

    def unbounded(self, keep: Collection[str] = ()) -> Relation:
        """The same with no ranges but those in `keep`; a variable that was never negative stays so."""
        ranges = {
            name: span if name in keep else (0.0 if span[0] >= 0 else -EVERYWHERE, EVERYWHERE)
            for name, span in self.ranges.items()
        }
        return replace(self, ranges=ranges, lifted={**self.ranges, **self.lifted})

    def holds(self, name: str, value: Numbers) -> Array:
        """Whether a value is in the variable's range."""
        low, high = self.ranges.get(name, (-(limits.MAGNITUDE**3), limits.MAGNITUDE**3))
        low, high = low - 1e-9 * (abs(low) or min(high, 1e-3)), high + 1e-9 * (abs(high) or min(-low, 1e-3))
        return np.logical_and(value >= low, value <= high)

    def solve(self, known: Values, want: Collection[str] | None = None) -> list[Solution]:
        """Every solution in range, as flat arrays of the unknowns. A case with fewer roots has nan in the last."""
        known = {name: value for name, value in known.items() if name in self.names}
        equations = list(self.equations) if want is None else needed(self.equations, {*known, *want})
        missing = [name for name in self.names if name not in known and (want is None or name in want)]
        if any(not any(name in e.names for e in equations) for name in missing):
            raise self._too_few(known)
        shape = np.broadcast_shapes(*map(np.shape, known.values()))
        cases = int(np.prod(shape))
        scalars = {name: float(value) for name, value in known.items() if np.ndim(value) == 0}
        arrays = {k: np.broadcast_to(np.asarray(v, float), shape).ravel() for k, v in known.items() if k not in scalars}
        solver = _Solver(self, cases, known)
        found = list(solver.branches([e.where(scalars) for e in equations], arrays, np.array(True)))
        return packed([({name: values[name] for name in missing}, good) for values, good in found], cases)

    def first(self, known: Values, name: str) -> Array:
        """The lowest solution for one variable, shaped like the known values; nan where there is none."""
        if name in known:
            return np.asarray(known[name])
        shape = np.broadcast_shapes(*map(np.shape, known.values()))
        solutions = self.solve(known, [name]) if all(shape) else []
        if not solutions:
            return np.full(shape, np.nan)
        used = np.broadcast_shapes(*(np.shape(v) for k, v in known.items() if k in self.names))
        return np.broadcast_to(solutions[0][name].reshape(used), shape)

    def _too_few(self, known: Values) -> ChartError:
        missing = [name for name in self.names if name not in known]
        short = len(missing) - len(self.equations)
        if short > 0:
            return ChartError(f"too few values: give {short} more of {', '.join(missing)}")
        return ChartError(
            f"the values of {', '.join(known)} do not settle the rest: some of them follow from each other; "
            f"give one of {', '.join(missing)} instead"
        )


def settles(relation: Relation, given: set[str]) -> bool:
    """Whether every equation can be paired with an unknown of its own."""
    paired: dict[str, int] = {}

    def pair(index: int, seen: set[str]) -> bool:
        for name in relation.equations[index].names:
            if name not in given and name not in seen:
                seen.add(name)
                if name not in paired or pair(paired[name], seen):
                    paired[name] = index
                    return True
        return False

    return all(pair(index, set()) for index in range(len(relation.equations)))


@dataclass
class _Solver:
    relation: Relation
    cases: int
    known: Values

    def branches(
        self, equations: Sequence[Equation], values: Solution, good: Array
    ) -> Iterator[tuple[Solution, Array]]:
        """Each way of completing `values`, with the cases for which it holds."""
        if not equations:
            yield values, good
            return
        equation = min(equations, key=lambda e: sum(name not in values for name in e.names))
        unknowns = [name for name in equation.names if name not in values]
        rest = [e for e in equations if e is not equation]
        if not unknowns:
            size = size_of_terms(equation, values)
            agrees = np.isfinite(size) & (np.abs(equation.residual(values)) <= AGREEMENT * size / 2)
            yield from self.branches(rest, values, good & agrees)
        elif len(unknowns) == 1:
            for root in self.roots(equation, unknowns[0], values):
                fits = self.fits(unknowns[0], root) & good
                if fits.any():
                    yield from self.branches(rest, {**values, unknowns[0]: root}, fits)
        else:
            yield from self.coupled(equations, values, good)

    def fits(self, name: str, root: Array) -> Array:
        # Two passes settle the usual case, in which every value is in range.
        if self.relation.holds(name, np.min(root)) and self.relation.holds(name, np.max(root)):
            return np.array(True)
        return np.asarray(self.relation.holds(name, root))

    def coupled(self, equations: Sequence[Equation], values: Solution, good: Array) -> Iterator[tuple[Solution, Array]]:
        """No equation has a single unknown, so one unknown is written in terms of the others."""
        unknowns = {name for e in equations for name in e.names if name not in values}
        if len(unknowns) > len(equations):
            raise self.relation._too_few(self.known)
        positive = (self.relation.positive & unknowns) | {name for name, v in values.items() if np.min(v) > 0}
        choices = [
            ((len(forms), len(unknowns.intersection(e.names))), e.subject != name, i, name, forms)
            for i, e in enumerate(equations)
            for name in e.names
            if name in unknowns and (forms := closed_forms(e, name, positive))
        ]
        if not choices:
            raise ChartError(
                f"cannot solve for {', '.join(sorted(unknowns))} together: each occurs more than once in every "
                "formula; give one of them, or write one formula with a variable alone on its left"
            )
        *_, index, name, forms = min(choices, key=lambda choice: choice[:3])
        for form in forms:
            rest = substituted([e for i, e in enumerate(equations) if i != index], name, form)
            for found, holds in self.branches(rest, values, good):
                if any(other not in found for other in form.names):
                    raise self.relation._too_few(self.known)
                whole = {**found, name: form(found)}
                yield whole, holds & self.fits(name, whole[name]) & satisfied(equations[index], whole, name)

    def roots(self, equation: Equation, name: str, values: Solution) -> list[Array]:
        monomial = Monomial.of(equation) if name in self.relation.positive else None
        if monomial and all(np.min(values[other]) > 0 for other in equation.names if other != name):
            return [monomial.solved_for(name)(values)]
        if forms := isolate(equation, name, name in self.relation.positive):
            roots = [form(values) for form in forms]
            return [np.where(satisfied(equation, {**values, name: x}, name), x, np.nan) for x in roots]
        span = self.relation.ranges.get(name, (-EVERYWHERE, EVERYWHERE))
        if span[1] >= EVERYWHERE and repeats_in(equation, name):
            span = self.relation.lifted.get(name, span)
            if span[1] >= EVERYWHERE:
                return [principal(equation, name, values, self.cases)]
        try:
            return search(equation, name, values, span, self.cases, self.relation.on_paper)
        except TooManyRoots:  # beyond its own range, an angle only repeats itself
            if self.relation.lifted.get(name, span) == span:
                raise
            return search(equation, name, values, self.relation.lifted[name], self.cases, self.relation.on_paper)


def packed(found: list[tuple[Solution, Array]], cases: int) -> list[Solution]:
    """Orders each case's solutions, drops repeats, and moves them to the front."""
    found = [(values, good) for values, good in found if good.any()]
    if not found or not found[0][0]:
        return [{"": np.where(np.broadcast_to(good, cases), 0, np.nan)} for _, good in found[:1]]
    names = list(found[0][0])
    if len(found) == 1 and found[0][1].all():
        return [{n: v if np.shape(v) == (cases,) else np.full(cases, v) for n, v in found[0][0].items()}]
    table = np.array([[np.broadcast_to(np.where(good, v[n], np.nan), cases) for n in names] for v, good in found])
    for _ in range(2):
        table = np.take_along_axis(table, np.argsort(table[:, :1], axis=0), axis=0)
        repeated = np.isclose(table[1:], table[:-1], rtol=1e-9, atol=0).all(axis=1, keepdims=True)
        table[1:] = np.where(repeated, np.nan, table[1:])
    return [dict(zip(names, rows)) for rows in table if np.isfinite(rows[0]).any()]
