"""What every construction comes to: scales, panels, and the links by which they are read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nomograms.arrays import Array
from nomograms.formula.ranges import evenly
from nomograms.formula.tree import Expr
from nomograms.geometry.panel import Panel
from nomograms.geometry.scale import Scale
from nomograms.scene.steps import Link, Step, steps_from

EXACT_MM, CURVE_MM = 0.01, 0.05  # what exact scales, and traced curves, are held to


@dataclass(frozen=True)
class Plan:
    construction: str
    scales: tuple[Scale, ...] = ()
    links: tuple[Link, ...] = ()
    panels: tuple[Panel, ...] = ()
    guides: tuple[Array, ...] = ()  # unmarked lines that show the construction
    intermediates: Mapping[str, Expr] = field(default_factory=dict)  # what turning lines stand for, if anything
    tolerance: float = EXACT_MM
    miss: float | None = None  # of an approximate chart, in mm
    described: str = ""  # what tells it from other plans of the same construction
    price: float = 0.0  # for anything unusual in it, as in `KINDS`
    settled: bool = False  # it is the chart that everyone expects for this formula

    def scale(self, key: str) -> Scale:
        return next(scale for scale in self.scales if scale.key == key)

    def mapped(self, move: Callable[[Array], Array]) -> Plan:
        return replace(self, scales=tuple(s.mapped(move) for s in self.scales), guides=tuple(map(move, self.guides)))

    def filling(self, left: float, right: float, height: float) -> Plan:
        """Stretched to fill a box, which keeps points in line."""
        points = np.concatenate([s.point(evenly(s.span, 400)) for s in self.scales])
        low, size = points.min(axis=0), np.ptp(points, axis=0)
        return self.mapped(lambda p: (p - low) / size * [right - left, height] + [left, 0])

    def heightened(self, ratio: float) -> Plan:
        return replace(self.mapped(lambda p: p * [1, ratio]), miss=self.miss and self.miss * max(ratio, 1))

    @property
    def shows(self) -> dict[str, str | None]:
        """What each scale and family is graduated in, as `steps_from` takes it."""
        found: dict[str, str | None] = {s.key: s.key if s.turning else s.name for s in self.scales}
        for panel in self.panels:
            found |= panel.shows
        return found

    def steps(self, given: Collection[str]) -> list[Step]:
        return steps_from(self.links, self.shows, given)
