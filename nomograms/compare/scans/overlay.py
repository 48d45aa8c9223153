"""Lays a reconstruction over a scan, settles it on the ink of its references, and measures the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import cast

import numpy as np
from PIL import Image

from nomograms.compare.scans.detection.findings import Finding, Limits, of_curve, of_reference, of_tested
from nomograms.compare.scans.detection.ink import Ink
from nomograms.compare.scans.detection.pattern import Known
from nomograms.compare.scans.detection.survey import Sighting, axis_beside, course_of, lines_of, ticks_of
from nomograms.compare.scans.registration.calibration import Calibration, fitted, on_lines
from nomograms.compare.scans.registration.controls import Control
from nomograms.compare.scans.registration.placing import (
    Laid,
    Piece,
    Pin,
    lay,
    lay_as_drawn,
    pieces_of,
    pins_of,
    shared_pins,
)
from nomograms.formula.algebra.expression import Range
from nomograms.geometry.curves.locus import Locus
from nomograms.geometry.net import NetFamily
from nomograms.geometry.scale import Scale
from nomograms.sheet.compose import Plate
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_SETTLING = (3.0, 1.5)  # how far, in pixels, the references are sought in each round


class Overlay:
    def __init__(
        self, plate: Plate, scan: Image.Image, controls: Sequence[Control], panel: int, tolerance: float
    ) -> None:
        self.plate, self.scan, self.controls, self.model = plate, scan, controls, plate.captions.model
        self.pieces, self.laid = pieces_of(plate, panel), dict[Piece, Laid]()
        self.findings: list[tuple[Piece, Finding]] = []
        self.fits: list[Laid] = []  # as the control points alone had them
        for control in controls:
            if all(piece.place(control.values) is None for piece in self.pieces):
                raise ChartError(
                    f"row {control.row}: a control point has one value on a scale or axis, or two at a crossing"
                )
        pixels = np.array([control.pixel for control in controls]).reshape(-1, 2)
        if len(controls) < 4:
            raise ChartError(f"four or more control points are needed, and there are {len(controls)}")
        self.ink = Ink(scan, max(float(np.ptp(pixels, axis=0).max()), 0.5 * min(scan.size), 50))
        while len(self.laid) < len(self.pieces):
            self._lay_another()
        scatter = [abs(mark.pixels) for _, finding in self.findings for mark in finding.marks]
        self.limits = Limits(float(np.clip(3.5 * np.median(scatter), 0.8, 1.3)) if scatter else 1.3, tolerance)
        for piece in self.pieces:
            self.findings += [(piece, finding) for finding in self._tested(piece)]

    def _lay_another(self) -> None:
        waiting = [piece for piece in self.pieces if piece not in self.laid]
        for guess, piece in product((False, True), waiting):
            pins = pins_of(piece, self.controls)
            shared = shared_pins(piece, self.laid)
            pins = [pin for pin in pins if not any(pin.on == other.on for other in shared)] + shared
            pins += self._found_axis(piece, shared) if guess else []
            if laid := lay(piece, pins, self.model.problem.answer):
                laid = laid._replace(is_own=not shared or all(other.is_own for other in self.laid.values()))
                break
        else:
            piece = waiting[0]
            laid = lay_as_drawn(self.pieces, self.controls)
        self.fits.append(laid)
        self.laid[piece] = self._settled(piece, laid)

    def _found_axis(self, piece: Piece, shared: list[Pin]) -> list[Pin]:
        """Of a binary scale that has no control points."""
        if (
            not piece.frame
            or {pin.on for pin in shared} != {(piece.scales[1].name,)}
            or not self.plate.drawn.plan.is_joined(piece.scales[1].key)
        ):
            return []
        axis = piece.scales[0]
        ends = axis_beside(self.ink, np.array([pin.pixel for pin in shared]), axis, self._listed(axis.name))
        return [Pin(np.array([x, np.nan]), end, (axis.name,)) for x, end in zip(axis.spine[:, 0], ends)]

    def _listed(self, name: str) -> list[float]:
        return self.model.ticks(name) if name in self.model.variables else []

    def _references(self, piece: Piece, laid: Laid) -> list[Scale]:
        pinned = Counter(pin.on for pin in laid.pins)
        own = [scale for scale in piece.scales if piece.frame or (scale.name,) in pinned]
        # Where it took points on every scale to lay a piece, one of them must still be tested.
        if not piece.frame and not piece.families and len(own) == len(piece.scales):
            own.remove(
                min(
                    own, key=lambda scale: (scale.turning, pinned[scale.name,], scale.name != self.model.problem.answer)
                )
            )
        earlier = {scale.key for other in self.laid for scale in other.scales if other is not piece}
        return [scale for scale in own if not scale.turning and scale.key not in earlier]

    def _settled(self, piece: Piece, laid: Laid) -> Laid:
        """Control points are picked to a pixel or so. The strokes of the references are many more, and truer."""
        calibration, references, findings = laid.calibration, self._references(piece, laid), list[Finding]()
        for reach in (*_SETTLING, 0.5):
            findings = [
                of_reference(s.name, self._sightings(piece, calibration, s, True), reach + self.ink.size / 1000)
                for s in references
            ]
            if reach not in _SETTLING or not laid.is_own:
                break
            pins = [pin for i, pin in enumerate(laid.pins) if i != laid.calibration.suspect]
            for scale, finding in zip(references, findings):
                axis = np.arange(2) == piece.scales.index(scale) if piece.frame else True
                pins += [Pin(np.where(axis, scale.point(m.value), np.nan), m.point, ()) for m in finding.marks]
            paper, pixels = (np.array([pin[i] for pin in pins]) for i in (0, 1))
            if piece.frame:  # the control points keep the other coordinate that they had
                unknown = np.isnan(paper) & np.array([bool(pin.on) for pin in pins])[:, None]
                paper = np.where(unknown, calibration.paper(pixels), paper)
            better = on_lines(paper, pixels) if piece.frame else fitted(paper, pixels)
            known = np.array([pin.pixel for pin in laid.pins])
            if better and plane.length(better.pixels(calibration.paper(known)) - known).mean() < 2 * reach:
                calibration = better
        self.findings += [(piece, finding) for finding in findings]
        return laid._replace(calibration=calibration)

    def _sightings(self, piece: Piece, calibration: Calibration, scale: Scale, is_pinned: bool) -> list[Sighting]:
        if not piece.frame:
            return ticks_of(self.ink, calibration, scale, self._listed(scale.name), is_pinned)
        i, corners = piece.scales.index(scale), piece.frame.outline[[0, 2]]

        def grid(values: list[float]) -> list[list[Array]]:
            return [[np.where(np.arange(2) == i, point, corners)] for point in scale.point(np.array(values))]

        return lines_of(self.ink, calibration, grid, scale.span, self._listed(scale.name))

    def _tested(self, piece: Piece) -> Iterator[Finding]:
        laid, done = self.laid[piece], {finding.name for _, finding in self.findings}
        for scale in () if piece.frame else piece.scales:
            if not scale.turning and scale.name not in done:
                read = [(c.values[scale.name], c.pixel) for c in self.controls if c.values.keys() == {scale.name}]
                found = self._sightings(piece, laid.calibration, scale, False)
                yield of_tested(scale.name, found, self.limits, self._known(scale.name), read)
        for name, family in piece.families.items():
            if isinstance(family, Locus) and not family.family:
                yield self._curve(piece, name, family)
            else:
                span = (
                    family.net.spans[name] if isinstance(family, NetFamily) else self._span(name, cast(Locus, family))
                )
                found = lines_of(self.ink, laid.calibration, family.lines, span, self._listed(name))
                yield of_tested(name, found, self.limits, self._known(name))

    def _known(self, name: str) -> Known:
        equations = self.model.problem.relation.equations
        has_origin = all(equation.residual(dict.fromkeys(equation.names, 0.0)) == 0 for equation in equations)
        return Known(name in self.model.relation.ranges, has_origin)

    def _span(self, name: str, lines: Locus) -> Range:
        return self.model.problem.ranges.get(name) or lines.whole.ranges[name]

    def _curve(self, piece: Piece, name: str, curve: Locus) -> Finding:
        calibration, paths = self.laid[piece].calibration, curve.lines()[0] if curve.visible else []
        if not paths:
            return Finding(name, False)
        others = [path for other in piece.families.values() if other is not curve for path in other.lines()[0]]

        def reads(pixels: Array) -> tuple[Array, Array]:
            x, y = curve.frame.values(calibration.paper(pixels))
            roots = np.array(
                [row[name] for row in curve.whole.unbounded().solve({curve.frame.x.name: x}, [name])] or [y * np.nan]
            )
            return y, roots[np.nan_to_num(np.abs(roots - y), nan=np.inf).argmin(axis=0), np.arange(len(y))]

        longest = max(paths, key=lambda path: plane.arc_lengths(path)[-1])
        return of_curve(name, course_of(self.ink, calibration, longest, others), reads, self.limits)

    def values_at(self, pixels: Array) -> tuple[dict[str, Array], Array]:
        """What the reconstruction reads at some pixels, and a note for each."""
        relation, first = self.model.problem.relation, self.pieces[0]
        if first.frame and len(self.pieces) == 1:
            points = self.laid[first].calibration.paper(pixels)
            axes = dict(zip((first.frame.x.name, first.frame.y.name), first.frame.values(points)))
            names = self.model.problem.shown if relation.freedom == 2 else ()
            columns = axes | {name: relation.unbounded().first(axes, name) for name in names}
            return columns, np.where(first.frame.holds(points, 0.3), "", "outside the frame, so extrapolated")
        scales = [(s, self.laid[piece].calibration) for piece in self.pieces for s in piece.scales if not s.turning]
        away = np.array([plane.nearest_on(own.pixels(scale.spine), pixels)[0] for scale, own in scales])
        on = (away <= away.min(axis=0) + 0.05) & (away < 0.02 * self.ink.size)
        columns = {scale.name: np.full(len(pixels), np.nan) for scale, _ in scales}
        for (scale, own), near in zip(scales, on):
            columns[scale.name][near] = scale.read(own.paper(pixels[near])) if near.any() else []
        return columns, np.where(on.any(axis=0), "", "not on any scale")
