"""What is to be charted: a relation, a range for each variable shown, and which of them is the answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from nomograms import limits
from nomograms.errors import ChartError
from nomograms.formula.ranges import derive, inputs_of, sample
from nomograms.formula.relation import Relation, Solution
from nomograms.formula.tree import Range


@dataclass(frozen=True)
class Problem:
    declared: Relation  # with only the ranges that someone gave
    shown: tuple[str, ...]
    scales: Mapping[str, str] = field(default_factory=dict)  # "linear", "log" or "anamorphic", where it was asked for

    @cached_property
    def derived(self) -> dict[str, Range]:
        missing = [name for name in self.shown if name not in self.declared.ranges]
        for name, (low, high) in self.declared.ranges.items():
            if low > 0 and high / low > 10.0**limits.DECADES:
                raise ChartError(f"{name} runs from {low:.3g} to {high:.3g}; the limit is {limits.DECADES} decades")
        return derive(self.declared, missing) if missing else {}

    @cached_property
    def relation(self) -> Relation:
        return self.declared.within(self.derived)

    @property
    def ranges(self) -> Mapping[str, Range]:
        return self.relation.ranges

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The variables that a reader starts from."""
        given = [name for name in self.shown if name in self.declared.ranges]
        found = inputs_of(self.relation, given) or inputs_of(self.relation, self.shown)
        if found is None:
            raise ChartError("the variables shown do not settle the hidden ones; hide fewer")
        return found

    @cached_property
    def answer(self) -> str:
        found = [name for name in self.shown if name not in self.inputs]
        if not found:
            raise ChartError("the variables shown are independent of each other; hide fewer")
        # The last word goes to a result that no other formula builds on.
        return min(found, key=lambda name: sum(name in equation.names for equation in self.declared.equations))

    def sample(self, count: int, start: int = 1) -> Solution:
        """About so many solutions in range, or more."""
        for trials in (count, 30 * count):
            found = sample(self.relation, self.inputs, trials, start)
            if len(found[self.answer]) >= count / 3:
                break
        if len(found[self.answer]) < 12:
            reach = self._reach()
            raise ChartError(f"the formula has next to no solution within the ranges given{reach}")
        return found

    @cached_property
    def solutions(self) -> Solution:
        return self.sample(200)

    def _reach(self) -> str:
        values = sample(self.relation.unbounded(self.inputs), self.inputs, 200)[self.answer]
        return f": the others give {self.answer} from {values.min():.4g} to {values.max():.4g}" if values.size else ""
