"""What the constructions need to know of a formula, worked out once for all of them."""

from functools import cached_property, partial

import numpy as np

from nomograms.formula.algebra.expression import Expr, Range
from nomograms.formula.decomposition.pairs import Reduction
from nomograms.formula.decomposition.rewrites import arrangements
from nomograms.formula.decomposition.saint_robert import separate_by_integration
from nomograms.formula.decomposition.sums_and_products import (
    Balance,
    Intermediate,
    Separation,
    close_pairs,
    power_law,
    separate,
    separate_each,
)
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import is_open, rounded_inward, rounded_outward, spread
from nomograms.formula.roots.bracketing import Function, polish
from nomograms.formula.roots.relation import Relation, Solution
from nomograms.geometry.scale import Scaling, function_of, require_monotone, turning_point
from nomograms.model.model import Model
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

NOT_SEPARABLE = "the formula does not separate into a sum or product of one-variable terms"


class Analysis:
    def __init__(self, model: Model, problem: Problem | None = None) -> None:
        """`problem` is the model's, unless some of its variables have given way to intermediate results."""
        self.model, self.problem = model, problem or model.problem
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

    def is_plain(self, balance: Balance) -> bool:
        """Whether every scale would be logarithmic, or every one even."""
        for name, term in balance.terms.items():
            values = close_pairs(self.span(name, function_of(name, balance.additive(name))))
            law = power_law(values, function_of(name, term.base)(values))
            if not law:
                return False
            is_shifted = abs(law[2]) > 1e-9 * abs(law[0] * abs(values[0]) ** law[1])
            if is_shifted if balance.is_product else law[1] != 1:
                return False
        return True

    def require(self, count: int) -> None:
        if len(self.names) != count or self.freedom != count - 1:
            raise Unsuited(f"it takes one formula of {count} variables, and here there are {', '.join(self.names)}")

    def require_several(self, what: str) -> None:
        if self.freedom < 3:
            raise Unsuited(f"{what} needs four or more variables")
        if self.freedom + 1 > limits.CHAIN_VARIABLES:
            raise Unsuited(
                f"too many variables for one sheet: {self.freedom + 1}, and the limit is {limits.CHAIN_VARIABLES} "
                "unless the formula is a function of a sum"
            )

    @cached_property
    def starts(self) -> list[Reduction]:
        """The formulas among the variables to be placed, in the arrangements from which to split off pairs."""
        problem = self.problem
        relation = problem.relation.among(self.names)
        if relation is None or any(len(e.names) < 3 for e in relation.equations):
            relation = self.reduced((*problem.inputs, problem.answer))
        known, pending, forms = set(problem.inputs), list(relation.equations), []
        while pending:
            equation = min(pending, key=lambda e: len(set(e.names) - known))
            sought = [name for name in equation.names if name not in known] or [problem.answer]
            forms.append(arrangements(equation, sought[0], problem.ranges, problem.solutions))
            pending.remove(equation)
            known.update(sought)
        count = max(map(len, forms))
        return [Reduction(tuple(own[i % len(own)] for own in forms), problem.solutions) for i in range(count)]

    @cached_property
    def influence(self) -> dict[str, float]:
        """Each variable's share in the changes of the answer."""
        problem, cases = self.problem, self.problem.typical
        effects = {}
        for name, slopes in zip(problem.inputs, self.slopes[problem.answer].T):
            low, high = problem.ranges[name]
            effects[name] = np.abs(slopes) * (cases[name] * np.log(high / low) if low > 0 else np.ptp(cases[name]))
        whole = sum(effects.values())
        shares = {name: round(float(np.nan_to_num(effect / whole).mean()), 5) for name, effect in effects.items()}
        return dict.fromkeys(problem.shown, 1.0) | shares

    def reach(self, meaning: Expr) -> Range:
        """Of an intermediate result."""
        values = meaning(self.many_solutions)
        low, high = (float(end(values[np.isfinite(values)])) for end in (np.min, np.max))
        if not limits.NARROWEST_RANGE * max(-low, high) < high - low < limits.MAGNITUDE:
            raise Unsuited("an intermediate result hardly varies, or grows without bound")
        return low, high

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
        if name not in self.problem.ranges and self.separation:
            return rounded_outward(self.reach(self.separation.intermediates[name]), function)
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

        def inverse(values: Array) -> Array:
            """A search of the whole range for each value is slow, and needless where the formula is direct one way."""
            if loose.is_direct({name}) or not loose.is_direct({leader}) or is_open(scaling.span):
                return loose.first({name: values}, leader)
            forward, wanted = partial(relation.unbounded([name]).first, name=name), np.ravel(values)
            trials = spread(scaling.span, np.linspace(0, 1, 513))[:: 1 if ends[1] > ends[0] else -1]
            i = np.searchsorted(forward({leader: trials}), wanted).clip(1, len(trials) - 1)
            found = polish(lambda x: forward({leader: x}) - wanted, trials[i - 1], trials[i])
            return np.where((wanted <= span[0]) | (wanted >= span[1]), np.nan, found).reshape(np.shape(values))

        def function(value: Array) -> Array:
            """The ends are matched directly, since one may be only a limit."""
            inner = inverse(np.clip(value, *span))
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
