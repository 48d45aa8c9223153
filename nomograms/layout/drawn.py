"""What drawing a chart leaves for the key, and for those who lay other things over it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.geometry.curves.family import Family
from nomograms.geometry.frame import Frame
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale
from nomograms.layout.examples import Example
from nomograms.layout.rulers.ruler import Ruler
from nomograms.layout.rulers.sidescales import Beside
from nomograms.reading.slips import SLIP_MM
from nomograms.scene.steps import Step
from nomograms.support.arrays import Array


@dataclass
class DrawnChart:
    plan: Plan  # in its place on the sheet
    scales: dict[str, Scale] = field(default_factory=dict)  # by key: those of the plan, and the axes of its panels
    rulers: list[Ruler] = field(default_factory=list)
    extra_rulers: list[Ruler] = field(default_factory=list)  # second units and side scales
    breadths: list[Scale] = field(default_factory=list)  # one as long as each family is wide
    lines: dict[str, list[float]] = field(default_factory=dict)  # the values of each family's numbered lines
    frames: list[Frame] = field(default_factory=list)
    curves: list[tuple[Family, float, list[Array]]] = field(default_factory=list)  # those with a number or a name
    letters: Mapping[str, str] = field(default_factory=dict)  # of the turning lines, by key
    spans: dict[str, Range] = field(default_factory=dict)  # of the variables, as drawn
    examples: list[Example] = field(default_factory=list)
    slips: dict[str, tuple[float, bool]] = field(default_factory=dict)  # as Scale.slip gives them
    converging: list[str] = field(default_factory=list)  # families whose slip is greater where their lines crowd
    beside: list[Beside] = field(default_factory=list)  # the side scales

    def resolution(self, name: str, value: float) -> float:
        """What a slip of the eye comes to at a value."""
        scales = [
            s for s in (*self.scales.values(), *self.breadths) if s.name == name and s.span[0] <= value <= s.span[1]
        ]
        places = [np.clip(s.distance(value) + np.array([-0.5, 0.5]) * SLIP_MM, 0, s.length) for s in scales]
        return min((float(np.ptp(s.value_at(ends))) for s, ends in zip(scales, places)), default=0)

    def steps_in_turn(self, given: Collection[str]) -> list[Step]:
        """The steps that the key numbers; none if one straightedge or one crossing does it all."""
        moves = ("join", "through", "meet") if self.plan.insets else ("join",)
        steps = [s for s in self.plan.steps(given) if s.move in moves or (s.move == "carry" and s.found in self.scales)]
        # One straightedge may give several values.
        steps = [s for i, s in enumerate(steps) if not i or s.move != "join" or s[:2] != steps[i - 1][:2]]
        return steps if sum(link.move in moves for link in self.plan.links) > 1 else []

    def note_slip(self, name: str, slip: tuple[float, bool]) -> None:
        """Keeps the worst, for a scale in several columns or a family in several panels."""
        self.slips[name] = max(slip, self.slips.get(name, slip), key=lambda s: (s[1], s[0]))
