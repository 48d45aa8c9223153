"""Lays the pieces of a reconstruction on a scan, each in the scan's own proportions.

A piece is what one straightedge crosses, or one grid. Any projective map of it reads the same, so each has its own,
settled by control points and by the scales that it shares with pieces already laid.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from nomograms.compare.scans.registration.calibration import Calibration, calibrate, on_lines, settles_a_map
from nomograms.compare.scans.registration.controls import Control
from nomograms.formula.roots.relation import Relation
from nomograms.geometry.curves.family import Family
from nomograms.geometry.curves.locus import Locus
from nomograms.geometry.frame import Frame
from nomograms.geometry.net import NetFamily
from nomograms.geometry.scale import Scale
from nomograms.sheet.compose import Plate
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_SHARED = np.linspace(0.05, 0.95, 5)  # where along a shared scale one piece is pinned to another


@dataclass(frozen=True, eq=False)
class Piece:
    scales: tuple[Scale, ...]
    families: Mapping[str, Family] = field(default_factory=dict)  # by variable; a lone curve by that of its axis
    frame: Frame | None = None  # of a grid, whose scales are its level and its upright axis
    relation: Relation | None = None  # among a grid's variables

    def place(self, values: Mapping[str, float]) -> Array | None:
        """Of a control point, if it belongs here. On a grid's axis, the other coordinate is nan."""
        names = {*(scale.name for scale in self.scales), *self.families}
        if not values or not values.keys() <= names | set(self.relation.names if self.relation else ()):
            return None
        if self.frame and self.relation:
            axes, free = (self.frame.x.name, self.frame.y.name), self.relation.unbounded()
            if len(values) == 1:
                return (
                    self.frame.point(*(values.get(name, np.nan) for name in axes))
                    if values.keys() <= set(axes)
                    else None
                )
            known = {
                axes[1] if name in self.families and not self.families[name].family else name: v
                for name, v in values.items()
            }
            return self.frame.point(*(free.first(known, name) for name in axes))
        if len(values) == 1:
            ((name, value),) = values.items()
            own = [scale for scale in self.scales if scale.name == name]
            return max(own, key=lambda scale: scale.span[0] <= value <= scale.span[1]).point(value) if own else None
        nets = [
            f.net for f in self.families.values() if isinstance(f, NetFamily) and values.keys() == self.families.keys()
        ]
        return nets[0].point(*nets[0].levels({name: np.array(v) for name, v in values.items()})) if nets else None


def pieces_of(plate: Plate, panel: int) -> list[Piece]:
    drawn, plan = plate.drawn, plate.drawn.plan
    if not 1 <= panel <= max(len(drawn.frames), 1) or (drawn.frames and not drawn.frames[panel - 1].y.name):
        raise ChartError(f"the chart has no panel {panel} with two axes")
    if drawn.frames:
        frame, own = drawn.frames[panel - 1], plan.panels[panel - 1]
        families: dict[str, Family] = {n: Locus(frame, own.curves[frame.y.name], frame.y.name, n) for n in own.families}
        families = families or {name: Locus(frame, relation, name) for name, relation in own.curves.items()}
        return [Piece((frame.edge(False), frame.edge(True)), families, frame, plate.captions.model.problem.relation)]
    if plan.adds:
        raise ChartError("a chart of points cannot be laid over a scan")
    found = []
    for link in (link for link in plan.links if link.move in ("join", "through")):
        scales = [scale for scale in plan.scales if scale.key in link.members or scale.back_of in link.members]
        nets = plan.nets if link.move == "through" else ()
        found.append(Piece(tuple(scales), {name: NetFamily(net, name) for net in nets for name in net.spans}))
    for inset in plan.insets:
        frame = plan.frame(inset)
        lines = {inset.family or frame.y.name: Locus(frame, inset.relation, frame.y.name, inset.family)}
        found.append(Piece((plan.scale(inset.x), plan.scale(inset.y)), lines, frame, inset.relation))
    return found or [Piece(plan.scales)]


class Pin(NamedTuple):
    """A place on the reconstruction, and where it is on the scan."""

    paper: Array
    pixel: Array
    on: tuple[str, ...]  # the names of what it lies on
    row: int | None = None  # of a control point


class Laid(NamedTuple):
    calibration: Calibration
    pins: list[Pin]  # those that it rests on
    spare: list[Pin]  # control points that are left to test it
    is_own: bool = True  # false if it is merely laid as the rest of the reconstruction is


def pins_of(piece: Piece, controls: Sequence[Control]) -> list[Pin]:
    found = []
    for control in controls:
        if (point := piece.place(control.values)) is not None:
            if np.isfinite(point).sum() < (1 if piece.frame and len(control.values) == 1 else 2):
                raise ChartError(
                    f"row {control.row}: a value is zero or negative on a logarithmic scale, or beyond a table"
                )
            found.append(Pin(point, control.pixel, tuple(control.values), control.row))
    return found


def calibrated(piece: Piece, pins: Sequence[Pin]) -> Calibration | None:
    paper, pixels = (np.array([pin[i] for pin in pins]).reshape(-1, 2) for i in (0, 1))
    if np.isnan(paper).any():
        return on_lines(paper, pixels, edges=True)
    return calibrate(paper, pixels, not piece.frame) if len(pins) >= 4 and settles_a_map(paper) else None


def shared_pins(piece: Piece, laid: Mapping[Piece, Laid]) -> list[Pin]:
    found = []
    for i, scale in enumerate(piece.scales):
        other = next((own for other, own in laid.items() if any(s.key == scale.key for s in other.scales)), None)
        for point in scale.point(scale.value_at(_SHARED * scale.length)) if other else ():
            pixel = cast(Laid, other).calibration.pixels(point)
            found.append(
                Pin(np.where(np.arange(2) == i, point, np.nan) if piece.frame else point, pixel, (scale.name,))
            )
    return found


def lay(piece: Piece, pins: list[Pin], answer: str) -> Laid | None:
    """On as few scales as will do, so that the formula has no say in it and the others can test the formula."""
    counts = Counter(pin.on for pin in pins)
    ranked = sorted(counts, key=lambda on: (-min(counts[on], 3), on == (answer,), -counts[on]))
    for count in [len(ranked)] if piece.frame else range(2, len(ranked) + 1):
        used = [pin for pin in pins if pin.on in ranked[:count]]
        if found := calibrated(piece, used):
            return Laid(found, used, [pin for pin in pins if pin.on not in ranked[:count]])
    return None


def lay_as_drawn(pieces: Sequence[Piece], controls: Sequence[Control]) -> Laid:
    """All at once, which serves where the plate is laid out just as the reconstruction is."""
    pins: dict[int, Pin] = {}
    for piece in pieces:
        for pin in pins_of(piece, controls):
            on_axis = [s for s in piece.scales if len(pieces) > 1 and (s.name,) == pin.on]
            paper = np.where(np.isnan(pin.paper), on_axis[0].spine[0], pin.paper) if on_axis else pin.paper
            pins.setdefault(cast(int, pin.row), pin._replace(paper=paper))
    paper, pixels = (np.array([pin[i] for pin in pins.values()]).reshape(-1, 2) for i in (0, 1))
    if np.isnan(paper).any():
        raise ChartError(
            "points on the axes alone need two different values along each; or give both values of a crossing"
        )
    return Laid(calibrate(paper, pixels, not pieces[0].frame), list(pins.values()), [], False)
