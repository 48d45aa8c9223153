"""Chooses among the constructions."""

from collections.abc import Iterator
from importlib import import_module
from typing import Protocol, cast

from nomograms.chartfile.model import Model
from nomograms.constructions import ANY_ALIGNMENT, KINDS, Kind
from nomograms.constructions.analysis import Analysis
from nomograms.errors import Crowded, Unsuited
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


class _Construction(Protocol):
    def suits(self, analysis: Analysis) -> bool: ...
    def candidates(self, analysis: Analysis, space: Space) -> Iterator[Plan]: ...


def _module(kind: Kind) -> _Construction:
    return cast(_Construction, import_module(f"nomograms.constructions.{kind.name}"))


class Choice:
    """Of the kind asked for. Left to itself, it prefers alignment and falls back on a grid."""

    def __init__(self, model: Model, asked: str | None) -> None:
        self.analysis, self.asked = Analysis(model), asked or model.spec.kind
        self.named = [kind for kind in KINDS if kind.name == self.asked]
        self.reasons: dict[str, str] = {}  # why each construction was passed over

    def _kinds(self) -> Iterator[Kind]:
        if self.named:
            yield from self.named
            return
        has_axes = self.analysis.model.panels and not self.asked
        yield from (k for k in KINDS if not (has_axes and k.alignment) and _module(k).suits(self.analysis))

    def best(self, space: Space) -> Plan:
        for kind in self._kinds():
            if kind.name in self.reasons:
                continue
            if kind.alignment and not space.holds_scales:
                raise Crowded("the scales would be too short or too close together")
            try:
                plan = next(_module(kind).candidates(self.analysis, space))
                for scale in plan.scales:
                    scale.require_unbroken()
                return plan
            except Unsuited as reason:
                self.reasons[kind.name] = str(reason)
        last = list(self.reasons.values())[-1] if self.reasons else "axes have room for only two free variables"
        raise Unsuited(f"cannot draw this as kind {self.asked!r}: {last}" if self.named else last)

    def strike(self, plan: Plan, reason: Unsuited) -> None:
        """For a plan that turned out impossible to draw."""
        self.reasons[self.named[0].name if self.named else plan.construction] = str(reason)

    def remarks(self, plan: Plan) -> list[str]:
        if self.named or not plan.panels or not (self.reasons or self.asked == ANY_ALIGNMENT):
            return []
        reasons = list(self.reasons.values()) or ["there are more than two variables to a line"]
        instead = "an intersection chart" if plan.panels[0].families else "a curve"
        why = "; ".join(dict.fromkeys([reasons[0], reasons[-1]]))
        return [f"drawn as {instead}, since no alignment chart serves: {why}"]
