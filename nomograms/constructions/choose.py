"""Chooses among the constructions."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from itertools import chain
from typing import NamedTuple, Protocol, cast

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.rating import LEAST_COST, Rating, rated
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space
from nomograms.model.chartfile.kinds import ANY_ALIGNMENT, KINDS, Kind
from nomograms.model.model import Model
from nomograms.support import limits
from nomograms.support.errors import ChartError, Crowded, Unsuited
from nomograms.support.progress import now

_A_LITTLE_ODD = 0.3
_FEW = 4  # given variables
_SLOW = ("fitted", "net")
_NEAR = 0.12  # a candidate this close to the best possible ends the search
_ROWS_ON_A_WIDE_SHEET = 7  # of variables and answers; more would be cramped above the key


class _Construction(Protocol):
    def suits(self, analysis: Analysis) -> bool: ...
    def candidates(self, analysis: Analysis, space: Space) -> Iterator[Plan]: ...


def _module(kind: Kind) -> _Construction:
    return cast(_Construction, import_module(f"nomograms.constructions.{kind.folder}.{kind.name}"))


def usual_orientation(model: Model, asked: str | None) -> str:
    """Return the way of the paper that suits a chart. Scales stand side by side, but rows of points are stacked."""
    freedom = model.problem.relation.freedom
    if (asked or model.spec.kind) != "points" or not 2 <= freedom < limits.CHAIN_VARIABLES:
        return "landscape" if 3 < freedom < limits.CHAIN_VARIABLES else "portrait"
    from nomograms.constructions.scores.scoring import Score

    try:
        score = Score(model)
    except Unsuited:  # the choice will tell why
        return "landscape"
    rows = sum(map(len, score.rows.values())) + len(score.sum.outcomes)
    return "portrait" if rows > _ROWS_ON_A_WIDE_SHEET else "landscape"


class Candidate(NamedTuple):
    plan: Plan
    rating: Rating
    kind: Kind

    @property
    def cost(self) -> float:
        return self.rating.cost + self.kind.price


class Choice:
    """The candidates of the kind asked for, or of all that suit. They are sought only until one is good enough."""

    def __init__(self, analysis: Analysis, asked: str | None, space: Space) -> None:
        self.analysis, self.space, self.asked = analysis, space, asked or analysis.model.spec.kind
        self.named = [kind for kind in KINDS if kind.name == self.asked]
        self.reasons: dict[str, ChartError] = {}  # why each construction gave no candidate, or none that could be drawn
        self.found: list[Candidate] = []
        if space.pairs and analysis.freedom < 3:  # there is nothing for a pair to simplify
            self.space = replace(space, pairs=())
        self._pending, self._quick = self._search(), False

    def _may_try(self, kind: Kind) -> bool:
        has_axes = self.analysis.model.panels and not self.asked
        is_other = self.asked == ANY_ALIGNMENT and not (kind.alignment or kind.is_grid)
        if is_other or (self.space.pairs and not kind.pairs):
            return False
        return (kind.is_grid or not has_axes) and _module(kind).suits(self.analysis)

    def _search(self) -> Iterator[Kind]:
        """Adds to the candidates, pausing before each new effort to tell what it would be of."""
        for kind in self.named or KINDS:
            if self._is_settled:  # then the module need not even be imported
                yield kind
            if (self._quick and kind.name in _SLOW) or not (self.named or self._may_try(kind)):
                continue
            yield kind
            if self._quick and kind.name in _SLOW:  # the choice may have been made during the pause
                continue
            now(f"Trying the construction {kind.name}")
            try:
                if kind.alignment and not self.analysis.model.panels:
                    self.analysis.problem.require_linked()
                if kind.alignment and not self.space.holds_scales:
                    raise Crowded("the scales would be too short or too close together")
                for plan in _module(kind).candidates(self.analysis, self.space):
                    for scale in plan.scales:
                        scale.require_unbroken()
                    self.found.append(Candidate(plan, rated(plan, self.analysis, self.space), kind))
                    yield kind
            except ChartError as reason:
                if not isinstance(reason, Unsuited | Crowded) and not self.found:
                    raise
                self.reasons[kind.name] = reason

    @property
    def _is_settled(self) -> bool:
        spec = self.analysis.model.spec
        return any(spec.order or spec.spacing or spec.pairs or candidate.plan.settled for candidate in self.found)

    def _is_enough(self, next_kind: Kind) -> bool:
        if not self.found:
            return False
        best, spec = min(self.found, key=lambda candidate: candidate.cost), self.analysis.model.spec
        if self._is_settled:
            return next_kind != best.kind
        # An alignment chart that reads well enough is given up for nothing less plain.
        is_last_resort = next_kind.name == "fitted" or next_kind.is_grid
        is_plain = best.plan.price <= (_A_LITTLE_ODD if is_last_resort else 0)
        if next_kind.name == "points" and self.analysis.freedom > _FEW:  # slips add up along a chain of many joins
            is_plain = False
        if not best.kind.is_grid and best.rating.is_adequate and is_plain and next_kind != best.kind:
            return True
        wants_alignment = self.asked == ANY_ALIGNMENT or spec.determinant
        return (bool(wants_alignment) and next_kind.is_grid) or best.cost <= LEAST_COST + next_kind.price + _NEAR

    def best(self) -> Candidate:
        for kind in self._pending:
            if self._is_enough(kind):
                self._pending = chain([kind], self._pending)
                break
        if self.found:
            return min(self.found, key=lambda candidate: candidate.cost)
        reasons = list(self.reasons.values()) or [Unsuited("axes have room for only two free variables")]
        if crowded := [reason for reason in reasons if isinstance(reason, Crowded)]:
            raise crowded[0]
        raise Unsuited(f"cannot draw this as kind {self.asked!r}: {reasons[-1]}" if self.named else str(reasons[-1]))

    def has_any(self) -> bool:
        """Among the constructions that are quick to try."""
        self._quick = not self.named
        return any(self.found for _ in self._pending)

    def strike(self, candidate: Candidate, reason: ChartError) -> None:
        """For one that turned out impossible to draw."""
        self.found = [other for other in self.found if other is not candidate]
        self.reasons[candidate.kind.name] = reason
        if isinstance(reason, Crowded) and (candidate.plan.settled or self.asked == ANY_ALIGNMENT):
            self._pending = iter(())

    @np.errstate(all="ignore")
    def runners_up(self, winner: Candidate) -> list[Candidate]:
        """The best of each construction, among the others. The slow ones are not sought just for a comparison."""
        self._quick = not self.named
        for _ in self._pending:
            pass
        others = sorted((c for c in self.found if c is not winner), key=lambda candidate: candidate.cost)
        return [c for i, c in enumerate(others) if all(c.kind != earlier.kind for earlier in others[:i])]

    def remarks(self, winner: Candidate) -> list[str]:
        reasons = [str(self.reasons[kind.name]) for kind in KINDS if kind.alignment and kind.name in self.reasons]
        if (
            self.named
            or not winner.kind.is_grid
            or any(candidate.kind.alignment for candidate in self.found)
            or not reasons
        ):
            return []
        plan = winner.plan
        instead = "a coaxial chart" if plan.insets else "an intersection chart" if plan.families else "a curve"
        why = "; ".join(dict.fromkeys([reasons[0], reasons[-1]]))
        return [f"drawn as {instead}, since no alignment chart serves: {why}"]
