"""What the constructions need to know of a formula, worked out once for all of them."""

from functools import cached_property

import numpy as np

from nomograms import limits
from nomograms.arrays import Array
from nomograms.chartfile.model import Model
from nomograms.errors import Unsuited
from nomograms.formula.integrate import separate_by_integration
from nomograms.formula.ranges import rounded_inward, rounded_outward
from nomograms.formula.relation import Relation, Solution
from nomograms.formula.roots import Function
from nomograms.formula.separate import (
    Balance,
    Intermediate,
    Separation,
    close_pairs,
    power_law,
    separate,
    separate_each,
)
from nomograms.formula.tree import Range
from nomograms.geometry.scale import Scaling, function_of, require_monotone, turning_point

NOT_SEPARABLE = "the formula does not separate into a sum or product of one-variable terms"


class Analysis:
    def __init__(self, model: Model) -> None:
        self.model, self.problem = model, model.problem
        self.names, self.freedom = self.problem.core, self.problem.relation.freedom

    @property
    def is_of_three(self) -> bool:
        """Whether there are just three variables, and no determinant to prescribe their scales."""
        return self.freedom == 2 and len(self.names) == 3 and not self.model.rows

    @cached_property
    def slopes(self) -> dict[str, Array]:
        """At the typical cases."""
        return self.problem.slopes(self.problem.typical)

    @cached_property
    def is_reciprocal_sum(self) -> bool:
        if not self.is_of_three or self.separation is None or (balance := self.separation.balances[0]).is_product:
            return False
        trials = {name: close_pairs(self.problem.ranges[name]) for name in balance.terms if name in self.names}
        laws = [law for n, x in trials.items() if (law := power_law(x, balance.additive(n)({n: x}))) and law[1] < 0]
        size = sum(abs(np.ptp(balance.additive(n)({n: x}))) for n, x in trials.items())
        return len(laws) == 3 and abs(sum(law[2] for law in laws) - balance.total) < 1e-7 * size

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
        """Formula by formula where it can be, so that named intermediate results keep their scales."""
        if self.freedom < 3 or len(self.names) == self.freedom + 1:
            return self.separated(self.names)
        relation = self.problem.relation.among(self.names)
        found = relation and separate_each(relation.equations, self.problem.ranges, self.problem.solutions)
        return found or self.separated((*self.problem.inputs, self.problem.answer))

    @cached_property
    def many_solutions(self) -> Solution:
        """Enough to show how far an intermediate result can reach."""
        return self.problem.sample(4000)

    def balance(self) -> Balance:
        self.require(3)
        if self.separation is None or len(self.separation.balances) > 1:
            raise Unsuited(NOT_SEPARABLE)
        return self.separation.balances[0]

    def span(self, name: str, function: Function | None = None) -> Range:
        """A derived range is rounded to suit the function that graduates it."""
        if isinstance(name, Intermediate) and self.separation:
            values = self.separation.intermediates[name](self.many_solutions)
            low, high = float(np.nanmin(values)), float(np.nanmax(values))
            if not limits.NARROWEST_RANGE * max(-low, high) < high - low < limits.MAGNITUDE:
                raise Unsuited("an intermediate result hardly varies, or grows without bound")
            return rounded_outward((low, high), function)
        exact = self.problem.ranges[name]
        return rounded_outward(exact, function) if name in self.problem.derived else exact

    def narrow_span(self, name: str) -> Range:
        """Rounded as little as it can be, for a scale that cannot be prolonged."""
        exact = self.problem.ranges[name]
        return rounded_inward(exact) if name in self.problem.derived else exact

    def following(self, name: str, leader: str, scaling: Scaling) -> Scaling:
        """The scaling of a variable that `leader` alone settles."""
        relation = self.reduced((name, leader))
        low, high = scaling.span
        loose = relation.unbounded().within({leader: (low - 1e-9 * abs(low), high + 1e-9 * abs(high))})
        ends = relation.unbounded([name]).first({leader: np.array(scaling.span)}, name)
        if not np.isfinite(ends).all():
            ends = np.array(self.problem.ranges[name])
        span = float(ends.min()), float(ends.max())
        outermost = np.array(scaling.span)[np.argsort(ends)]

        def function(value: Array) -> Array:
            """The ends are matched directly, since one may be only a limit."""
            inner = loose.first({name: np.clip(value, *span)}, leader)
            at_end = np.isnan(inner) & ((value <= span[0]) | (value >= span[1]))
            return scaling.function(np.where(at_end, np.where(value <= span[0], *outermost), inner))

        found = Scaling(span, function)
        require_monotone(name, found.function, found.span)
        return found

    def scalings_of(self, balance: Balance, folding: bool = False) -> dict[str, Scaling]:
        """The terms of a sum, or the logarithms of the factors of a product. With `folding`, one may turn back."""
        found = {}
        for name in balance.terms:
            function = function_of(name, balance.additive(name))
            found[name] = Scaling(self.span(name, function), function)
            span = found[name].span
            if balance.is_product and np.prod(function_of(name, balance.terms[name].base)(np.array(span))) < 0:
                raise Unsuited(f"a logarithmic scale has no zero; keep the range of {name} to one side of it")
            may_fold = folding and not isinstance(name, Intermediate) and not self.model.variables[name].also
            if (
                may_fold
                and name not in self.problem.followers.values()
                and (turn := turning_point(function, span)) is not None
            ):
                found[name] = Scaling(span, function, turn)
            else:
                require_monotone("an intermediate result" if isinstance(name, Intermediate) else name, function, span)
        return found
