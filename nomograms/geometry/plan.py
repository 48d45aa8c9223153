"""What every construction comes to: scales, panels, nets, and the links by which they are read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nomograms.formula.algebra.expression import Columns, Expr
from nomograms.formula.domain.ranges import evenly
from nomograms.geometry.frame import Frame
from nomograms.geometry.inset import Inset, frame_between
from nomograms.geometry.net import Net
from nomograms.geometry.panel import Panel
from nomograms.geometry.scale import Scale
from nomograms.scene.steps import Link, Step, steps_from
from nomograms.support.arrays import Array

EXACT_MM, CURVE_MM = 0.01, 0.05  # what exact scales, and traced curves, are held to
# Prices, in the logarithm of the error that they must save: a further step, a variable that is set a second time, a
# number that is carried by eye, and a family whose lines all lie over each other.
PER_STEP, PER_REPEAT, PER_CARRY, PER_FOLD = 0.1, 0.3, 0.6, 2.0


@dataclass(frozen=True)
class Plan:
    construction: str
    scales: tuple[Scale, ...] = ()
    links: tuple[Link, ...] = ()
    panels: tuple[Panel, ...] = ()
    insets: tuple[Inset, ...] = ()
    nets: tuple[Net, ...] = ()
    guides: tuple[Array, ...] = ()  # unmarked lines that show the construction
    intermediates: Mapping[str, Expr] = field(default_factory=dict)  # what turning lines stand for, if anything
    tolerance: float = EXACT_MM
    miss: float | None = None  # of an approximate chart, in mm
    described: str = ""  # what tells it from other plans of the same construction
    price: float = 0.0  # for anything unusual in it, as in `KINDS`
    settled: bool = False  # it is the chart that everyone expects for this formula

    def scale(self, key: str) -> Scale:
        return next(scale for scale in self.scales if scale.key == key)

    def frame(self, inset: Inset) -> Frame:
        return frame_between(self.scale(inset.x), self.scale(inset.y))

    def insets_on(self, key: str) -> list[Inset]:
        return [inset for inset in self.insets if key in (inset.x, inset.y)]

    def is_joined(self, key: str) -> bool:
        """Whether a straightedge is laid on it."""
        return any(key in link.members for link in self.links if link.move in ("join", "through"))

    @property
    def adds(self) -> bool:
        return any(link.move == "add" for link in self.links)

    @property
    def variables(self) -> set[str | None]:
        """All that it has a place for: a category may only choose among scales."""
        return {*self.shows.values(), *(name for scale in self.scales for name in scale.when)}

    def is_carried(self, key: str) -> bool:
        """Whether its number is taken to or from another place."""
        return any(key in link.members for link in self.links if link.move == "carry")

    def with_results(self, values: Columns) -> dict[str, Array]:
        """Some solutions, with the intermediate results that its insets work out."""
        names = {name for inset in self.insets for name in inset.relation.names if name in self.intermediates}
        return {**values, **{name: self.intermediates[name](values) for name in names}}

    def mapped(self, move: Callable[[Array], Array]) -> Plan:
        scales, nets = tuple(s.mapped(move) for s in self.scales), tuple(net.mapped(move) for net in self.nets)
        return replace(self, scales=scales, nets=nets, guides=tuple(map(move, self.guides)))

    def filling(self, left: float, right: float, height: float) -> Plan:
        """Stretched to fill a box, which keeps points in line."""
        points = np.concatenate([s.point(evenly(s.span, 400)) for s in self.scales] + [net.mesh for net in self.nets])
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
        found |= {inset.key: inset.family for inset in self.insets}
        return found | {net.key(name): name for net in self.nets for name in net.spans}

    @property
    def families(self) -> list[str]:
        """What is shown by families of lines."""
        found = [name for panel in self.panels for name in panel.families]
        return found + [i.family for i in self.insets if i.family] + [name for net in self.nets for name in net.spans]

    def steps(self, given: Collection[str]) -> list[Step]:
        return steps_from(self.links, self.shows, given)
