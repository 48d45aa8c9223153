"""Finds the alignment constructions that suit a formula, the most readable first."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from nomograms import limits
from nomograms.constructions.chain import plan_chain, scalings_of
from nomograms.constructions.concurrent import Concurrent
from nomograms.constructions.fitted import fit_scales
from nomograms.constructions.parallel import ParallelScales
from nomograms.constructions.parts.projection import Curved, require_legible
from nomograms.constructions.parts.straightedge import require_no_false_readings
from nomograms.constructions.single import Single
from nomograms.errors import ChartError, Crowded, Unsuited
from nomograms.formula.determinant import Rows, coordinates, find_rows, vanishes
from nomograms.formula.integrate import separate_by_integration
from nomograms.formula.problem import Problem
from nomograms.formula.ranges import is_wide, rounded_outward
from nomograms.formula.relation import Relation, Solution
from nomograms.formula.roots import Function
from nomograms.formula.separate import Balance, Separation, Term, close_pairs, power_law, separate
from nomograms.formula.tree import Range, call
from nomograms.geometry.alignment import Alignment, Space
from nomograms.geometry.scale import Scaling, function_of, require_monotone


def align(problem: Problem, kind: str, space: Space, rows: Rows | None = None) -> Alignment:
    """The alignment chart of the kind asked for; for "alignment", of the best kind that serves."""
    chooser = _Chooser(problem, space, rows)
    if kind != "alignment":
        try:
            return chooser.proved(getattr(chooser, kind)())
        except Unsuited as reason:
            raise Unsuited(f"cannot draw this as kind {kind!r}: {reason}") from None
    reasons = []
    for construction in chooser.candidates():
        try:
            return chooser.proved(construction())
        except Unsuited as reason:
            reasons.append(str(reason))
    raise Unsuited("; ".join(dict.fromkeys([reasons[0], reasons[-1]])))


class _Chooser:
    """One method for each kind. Each raises Unsuited, with the reason, if it cannot chart the formula."""

    def __init__(self, problem: Problem, space: Space, rows: Rows | None) -> None:
        self.problem, self.space, self.rows = problem, space, rows
        self.names, self.freedom = problem.shown, problem.relation.freedom

    def candidates(self) -> Iterator[Callable[[], Alignment]]:
        if self.rows:
            yield self.curved
        elif self.freedom == 1:
            yield self.single
        elif self.freedom > 2:
            yield self.chain
        elif len(self.names) > 3:
            yield self.parallel
        else:
            if self.is_reciprocal_sum():
                yield self.concurrent
            yield from (self.parallel, self.n, self.curved, self.fitted)

    def proved(self, chart: Alignment) -> Alignment:
        if chart.joins and len(self.names) == self.freedom + 1:
            require_no_false_readings(chart, self.problem)
        return chart

    def require(self, count: int) -> None:
        if len(self.names) != count or self.freedom != count - 1:
            raise Unsuited(f"it takes one formula of {count} variables, and here there are {', '.join(self.names)}")

    def reduced(self, names: tuple[str, ...]) -> Relation:
        relation = self.problem.relation.among(names)
        if relation is None or len(relation.equations) != 1:
            raise Unsuited(f"the formulas cannot be reduced to one among {', '.join(names)}")
        return relation

    def separated(self, names: tuple[str, ...]) -> Separation | None:
        relation, problem = self.reduced(names), self.problem
        found = separate(relation.equations[0], problem.ranges, problem.solutions)
        if found is None and len(relation.names) == 3:
            return separate_by_integration(relation, problem.inputs, problem.solutions)
        return found

    @cached_property
    def separation(self) -> Separation | None:
        return self.separated(self.names)

    @cached_property
    def many_solutions(self) -> Solution:
        """Enough to show how far an intermediate result can reach."""
        return self.problem.sample(4000)

    def balance(self) -> Balance:
        self.require(3)
        if self.separation is None or len(self.separation.balances) > 1:
            raise Unsuited("the formula does not separate into a sum or product of one-variable terms")
        return self.separation.balances[0]

    def span(self, name: str, function: Function | None = None) -> Range:
        """A derived range is rounded to suit the function that graduates it."""
        if name.startswith("#") and self.separation:
            values = self.separation.links[name](self.many_solutions)
            low, high = float(np.nanmin(values)), float(np.nanmax(values))
            if not limits.NARROWEST_RANGE * max(-low, high) < high - low < limits.MAGNITUDE:
                raise Unsuited("an intermediate result hardly varies, or grows without bound")
            return rounded_outward((low, high), function)
        exact = self.problem.ranges[name]
        return rounded_outward(exact, function) if name in self.problem.derived else exact

    def following(self, name: str, leader: str, scaling: Scaling) -> Scaling:
        """The scaling of a variable that `leader` alone settles."""
        relation = self.reduced((name, leader))
        low, high = scaling.span
        loose = relation.unbounded().within({leader: (low - 1e-9 * abs(low), high + 1e-9 * abs(high))})
        ends = relation.unbounded([name]).first({leader: np.array(scaling.span)}, name)
        if not np.isfinite(ends).all():
            ends = np.array(self.problem.ranges[name])
        span = float(ends.min()), float(ends.max())
        found = Scaling(span, lambda value: scaling.function(loose.first({name: np.clip(value, *span)}, leader)))
        require_monotone(name, found.function, found.span)
        return found

    def single(self) -> Alignment:
        self.require(2)
        (front,), back = self.problem.inputs, self.problem.answer
        relation, span = self.reduced(self.names), self.problem.ranges[front]
        if len(relation.solve({front: np.linspace(*span, 50)})) != 1:
            raise Unsuited(f"{back} has several values for one {front}")
        if back not in self.problem.derived:
            reached = self.problem.solutions[front]
            cuts = relation.first({back: np.array(self.problem.ranges[back])}, front)
            ends = np.r_[reached, cuts[np.isfinite(cuts)]]
            span = float(ends.min()), float(ends.max())
        require_monotone(front, lambda value: relation.first({front: value}, back), span)
        scale = self.problem.scales.get(front) or ("log" if is_wide(span, 20) else "linear")
        scaling = Scaling(span, np.log if scale == "log" else np.asarray)
        return Single(front, back, {front: scaling, back: self.following(back, front, scaling)})(self.space)

    def parallel(self) -> Alignment:
        if self.freedom != 2:
            self.require(3)
        u, v = self.problem.inputs
        scalings: dict[str, Scaling] = {}
        blend = {u: np.array([1.0, 0, 0]), v: np.array([0, 1.0, 0])}
        others = [name for name in self.names if name not in blend]
        pairs = {name: self.reduced((u, v, name)).names for name in others}
        for name in sorted(others, key=lambda name: -len(pairs[name])):
            if len(pairs[name]) == 2 and scalings:
                leader = u if u in pairs[name] else v
                scalings[name], blend[name] = self.following(name, leader, scalings[leader]), blend[leader]
                continue
            separation = self.separation if len(others) == 1 else self.separated((u, v, name))
            if separation is None or len(separation.balances) > 1 or len(pairs[name]) != 3:
                raise Unsuited("the formula does not separate into a sum or product of one-variable terms")
            found = scalings_of(separation.balances[0], self.span)
            scalings = found | scalings
            (a, c), (b, d) = (_affine(scalings[n], found[n]) for n in (u, v))
            blend[name] = np.array([-a, -b, separation.balances[0].total - c - d])
        return ParallelScales({name: scalings[name] for name in (u, v, *others)}, blend)(self.space)

    def n(self) -> Alignment:
        if self.freedom > 2:
            return self.chain(as_n=True)
        balance = self.balance()
        separation = Separation((balance if balance.is_product else _as_product(balance, self.problem),), {})
        return plan_chain(separation, self.span, self.problem.solutions, self.space, as_n=True)(self.space)

    def is_reciprocal_sum(self) -> bool:
        if self.separation is None or (balance := self.separation.balances[0]).is_product:
            return False
        trials = {name: close_pairs(self.problem.ranges[name]) for name in balance.terms if name in self.names}
        laws = [law for n, x in trials.items() if (law := power_law(x, balance.additive(n)({n: x}))) and law[1] < 0]
        size = sum(abs(np.ptp(balance.additive(n)({n: x}))) for n, x in trials.items())
        return len(laws) == 3 and abs(sum(law[2] for law in laws) - balance.total) < 1e-7 * size

    def concurrent(self) -> Alignment:
        balance = self.balance()
        terms = {name: function_of(name, balance.additive(name)) for name in balance.terms}
        offsets = dict.fromkeys(terms, 0.0)
        for name, term in terms.items():
            x = close_pairs(self.problem.ranges[name])
            law = power_law(x, term(x))
            offsets[name] = law[2] if law and law[1] < 0 else 0.0
        middle = self.problem.answer
        if self.is_reciprocal_sum():
            signs = {n: np.sign(terms[n](self.problem.solutions[n]) - offsets[n]).mean() for n in terms}
            middle = min(signs, key=lambda n: signs[n] * sum(signs.values()))
            way = -np.sign(signs[middle])
        else:
            # Any sum will do once constants have been moved so that its terms are well clear of zero.
            way = 1.0
            for name, scaling in scalings_of(balance, self.span).items():
                offsets[name] = scaling.ends[0] - np.ptp(scaling.ends) / 2
            offsets[middle] = balance.total - sum(offsets[name] for name in terms if name != middle)

        def reciprocal(name: str, value: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                return (-way if name == middle else way) / (terms[name](value) - offsets[name])

        scalings = {n: Scaling(self.span(n, partial(reciprocal, n)), partial(reciprocal, n)) for n in terms}
        for name, scaling in scalings.items():
            require_monotone(name, scaling.function, scaling.span)
            if scaling.ends[0] < 0:
                raise Unsuited(f"the term in {name} changes sign")
        first, second = (name for name in terms if name != middle)
        return Concurrent(scalings, (first, second), middle)(self.space)

    def chain(self, as_n: bool = False) -> Alignment:
        if self.freedom < 3:
            raise Unsuited("a chain needs four or more variables")
        if len(self.names) > limits.CHAIN_VARIABLES:
            raise ChartError(
                f"too many variables for one sheet: {len(self.names)}, and the limit is {limits.CHAIN_VARIABLES}; "
                f"give the others a value, as {self.problem.inputs[-1]}=1"
            )
        if self.separation is None:
            raise Unsuited("the formula does not separate into sums and products")
        chain = plan_chain(self.separation, self.span, self.problem.solutions, self.space, as_n)
        return replace(chain(self.space), links=self.separation.links)

    def curved(self) -> Alignment:
        self.require(3)
        problem = self.problem
        if self.rows and not vanishes(self.rows, problem.solutions):
            raise ChartError("the determinant does not agree with the formula: it is not zero for its solutions alone")
        reason: ChartError = Unsuited("no determinant with one variable to a row was found")
        equation = self.reduced(self.names).equations[0]
        for tried, rows in enumerate(
            [self.rows] if self.rows else find_rows(equation, problem.ranges, problem.solutions)
        ):
            curves = {name: partial(coordinates, row, name) for name, row in rows.items()}
            for spans in ({n: self.span(n) for n in rows}, problem.ranges)[: 1 + bool(problem.derived)]:
                try:
                    chart = Curved("curved", curves, spans, problem.solutions)(self.space)
                    require_legible(chart, min(self.space.width, self.space.height), approximate=False)
                    self.proved(chart)
                    return chart
                except (Unsuited, Crowded) as error:
                    reason = error
            if tried == 5:
                break
        raise reason

    def fitted(self) -> Alignment:
        self.require(3)
        return fit_scales(self.problem, self.space)


def _affine(base: Scaling, other: Scaling) -> tuple[float, float]:
    """The slope and offset that turn one function of a variable into another."""
    values = np.linspace(*base.span, 9)
    x, y = base.function(values), other.function(values)
    slope = (y[-1] - y[0]) / (x[-1] - x[0])
    if np.ptp(y - slope * x) > 1e-8 * np.ptp(y):
        raise Unsuited("the formulas need different graduations of the same variable")
    return slope, y[0] - slope * x[0]


def _as_product(balance: Balance, problem: Problem) -> Balance:
    """A sum of terms is a product of their exponentials."""
    levels = {name: balance.additive(name)(problem.solutions) for name in balance.terms}
    size = max(np.ptp(level) for level in levels.values())
    terms = {n: Term(call("exp", (balance.additive(n) - float(levels[n].mean())) * (2 / size)), 1) for n in levels}
    return Balance(True, terms)
