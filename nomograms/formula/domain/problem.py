"""What is to be charted: a relation, a range for each variable shown, and which of them is the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from nomograms.formula.algebra.expression import Columns, Range
from nomograms.formula.algebra.functions import JUMPS
from nomograms.formula.algebra.series import Member
from nomograms.formula.domain.derived_ranges import Derivation, derive
from nomograms.formula.domain.ranges import completed, inputs_of, is_open, is_wide, sample, scatter, spread
from nomograms.formula.roots.relation import EVERYWHERE, Relation, Solution
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_WIDE = 20  # typical values of a range that spans such a ratio are spread by their logarithms


@dataclass(frozen=True)
class Problem:
    declared: Relation  # with only the ranges that someone gave
    shown: tuple[str, ...]
    scales: Mapping[str, str] = field(default_factory=dict)  # "linear", "log" or "anamorphic", where it was asked for
    series: Mapping[str, Sequence[Member]] = field(default_factory=dict)

    @cached_property
    def _bounded(self) -> dict[str, Range]:
        """An answer's open range only says where to look for it."""
        return {name: span for name, span in self.declared.ranges.items() if max(map(abs, span)) < EVERYWHERE}

    @property
    def derived(self) -> dict[str, Range]:
        return self._derivation.ranges

    @cached_property
    def _derivation(self) -> Derivation:
        missing = [name for name in self.shown if name not in self._bounded]
        for name, (low, high) in self._bounded.items():
            if low > 0 and high / low > 10.0**limits.DECADES:
                raise ChartError(f"{name} runs from {low:.3g} to {high:.3g}; the limit is {limits.DECADES} decades")
        return derive(self.declared, missing) if missing else Derivation({}, [])

    @property
    def uncut(self) -> list[str]:
        """The derived variables whose ranges hold every value that they can take."""
        return [name for name in self.derived if name not in self._derivation.cut]

    @cached_property
    def relation(self) -> Relation:
        return self.declared.within(self.derived)

    @property
    def ranges(self) -> Mapping[str, Range]:
        return self.relation.ranges

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The variables that a reader starts from."""
        given = [name for name in self.shown if name in self._bounded]
        found = inputs_of(self.relation, given) or inputs_of(self.relation, self.shown)
        if found is None:
            raise ChartError("the variables shown do not settle the hidden ones; hide fewer")
        return found

    @cached_property
    def answer(self) -> str:
        found = [name for name in self.shown if name not in self.inputs]
        if not found:
            raise ChartError("the variables shown are independent of each other; hide fewer")
        # The last word goes to a result that no other formula builds on, and that takes more than one value to find.
        found = [name for name in found if not any(self._pair(name, other) for other in self.inputs)] or found
        return min(found, key=lambda name: sum(name in equation.names for equation in self.declared.equations))

    def require_linked(self) -> None:
        """Refuse formulas that fall into groups with no variable in common."""
        linked = {self.answer}
        for _ in self.declared.equations:
            for equation in self.declared.equations:
                linked |= set(equation.names) if linked & set(equation.names) else set()
        if apart := [name for name in self.shown if name not in linked]:
            raise ChartError(f"no formula links {', '.join(apart)} to {self.answer}; draw them as separate charts")

    def _pair(self, one: str, other: str) -> bool:
        """Whether a formula relates these two alone."""
        if self.declared.freedom < 2 or len(self.declared.equations) < 2:
            return False
        between = self.relation.among((one, other))
        return between is not None and len(between.equations) == 1 and len(between.names) == 2

    @cached_property
    def followers(self) -> dict[str, str]:
        """Each result that rises or falls with one other variable alone, and that variable. It can share its scale."""
        found: dict[str, str] = {}
        leaders = [*self.inputs, self.answer]
        for name in (name for name in self.shown if name not in leaders):
            leader = next(
                (other for other in leaders if self._pair(name, other) and self._keeps_step(name, other)), None
            )
            if leader:
                found[name] = leader
            else:
                leaders.append(name)
        return found

    def _keeps_step(self, name: str, leader: str) -> bool:
        values = self.solutions[name][np.unique(self.solutions[leader], return_index=True)[1]]
        steps = np.diff(values)
        between = self.relation.among((name, leader))
        smooth = between is not None and not any(
            part.op in JUMPS for e in between.equations for part in e.residual.walk()
        )
        return smooth and not is_open(self.ranges[leader]) and bool((steps > 0).all() or (steps < 0).all())

    @cached_property
    def core(self) -> tuple[str, ...]:
        """The variables that a construction must find a place for."""
        return tuple(name for name in self.shown if name not in self.followers)

    def on_members(self, known: Columns) -> dict[str, Array]:
        """The same cases, but with the members of each series in turn for its variable."""
        found = dict(known)
        for i, name in enumerate(name for name in known if name in self.series):
            values = np.array([member.value for member in self.series[name]])
            found[name] = np.random.default_rng(i).permutation(np.resize(values, len(known[name])))
        return found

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

    @cached_property
    def typical(self) -> Solution:
        """Solutions for given values spread evenly, or by ratio where a range is wide."""
        for count in (400, 12_000):
            known = {}
            for name, shares in zip(self.inputs, scatter(count, len(self.inputs)).T):
                span = self.ranges[name]
                known[name] = (
                    spread(span, shares) if is_wide(span, _WIDE) or is_open(span) else span[0] + shares * np.ptp(span)
                )
            found = completed(self.relation, self.on_members(known))
            if len(found[self.answer]) >= 100:
                break
        if len(found[self.answer]) < 12:
            return self.solutions
        step = max(len(found[self.answer]) // 400, 1)
        return {name: column[::step] for name, column in found.items()}

    @property
    def signed(self) -> list[str]:
        """The variables that can be zero."""
        return [name for name, (low, high) in self.ranges.items() if low <= 0 <= high]

    @np.errstate(all="ignore")
    def slopes(self, cases: Columns) -> dict[str, Array]:
        """How fast each variable moves with each input, as case × input. Nothing is solved, so it keeps to its root."""
        names, count = self.relation.names, len(cases[self.answer])
        partial = {}
        for name in names:
            step = 1e-6 * np.maximum(
                np.abs(cases[name]), 0 if name not in self.signed else np.median(np.abs(cases[name]))
            )
            up, down = ({**cases, name: cases[name] + way * step} for way in (1, -1))
            changes = [np.broadcast_to(e.residual(up) - e.residual(down), count) for e in self.relation.equations]
            partial[name] = np.transpose(changes) / (2 * step[:, None])
        others = [name for name in names if name not in self.inputs]
        by_others, by_inputs = (np.stack([partial[name] for name in group], axis=-1) for group in (others, self.inputs))
        sound = np.isfinite(by_inputs).all(axis=(1, 2)) & (np.abs(np.linalg.det(np.nan_to_num(by_others))) > 0)
        sound &= np.isfinite(by_others).all(axis=(1, 2))
        found = np.full((count, len(others), len(self.inputs)), np.nan)
        found[sound] = -np.linalg.solve(by_others[sound], by_inputs[sound])
        own = {name: np.tile(row, (count, 1)) for name, row in zip(self.inputs, np.eye(len(self.inputs)))}
        return own | {name: found[:, i] for i, name in enumerate(others)}
