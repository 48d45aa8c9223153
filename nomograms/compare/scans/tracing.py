"""The picture of a reconstruction over a scan."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from nomograms.compare.scans.overlay import Overlay
from nomograms.compare.scans.registration.placing import Piece
from nomograms.compare.scans.verdict import Match
from nomograms.sheet.compose import Plate
from nomograms.support import plane
from nomograms.support.arrays import Array

_INK, _POINT, _SUSPECT = (225, 20, 50, 200), (0, 100, 220, 255), (255, 140, 0, 255)


def strokes_of(plate: Plate, piece: Piece, found: Mapping[str, Sequence[float]]) -> Iterator[Array]:
    """On the reconstruction's paper: the values that the plate was `found` to have, or else those that we number."""
    drawn = plate.drawn
    for i, scale in enumerate(piece.scales):
        yield scale.spine
        numbered = [v for ruler in drawn.rulers if ruler.scale.name == scale.name for v in ruler.printed]
        values = np.array([v for v in found.get(scale.name) or sorted(numbered) if scale.span[0] <= v <= scale.span[1]])
        for value, foot in zip(values, scale.point(values)):
            if piece.frame and value in numbered:
                yield np.where(np.arange(2) == i, foot, piece.frame.outline[[0, 2]])
            elif not piece.frame:
                yield foot + np.outer([2.5, -2.5], plane.left_of(scale.tangent(value)))
    for name, family in piece.families.items():
        levels = (found.get(name) or drawn.lines.get(name, [])) if family.family else [0]
        yield from (path for pieces in family.lines(levels) for path in pieces)


def picture_of(laid: Overlay, match: Match) -> Image.Image:
    """The scan, enlarged if it is small, with the reconstruction in red; control points and misplaced ticks ringed."""
    scan = laid.scan
    zoom = max(1, min(2400 // max(scan.size), 4))
    picture = scan.resize((scan.width * zoom, scan.height * zoom), Image.Resampling.BICUBIC)
    picture = (ImageOps.invert(picture) if laid.ink.is_inverted else picture).point(
        lambda level: 105 + level * 150 // 255
    )
    pen, weight = ImageDraw.Draw(picture, "RGBA"), max(1, round(max(picture.size) / 1300))
    found = {agreement.variable: agreement.values for agreement in match.variables}
    for piece, own in laid.laid.items():
        for path in map(own.calibration.pixels, strokes_of(laid.plate, piece, found)):
            if np.abs(path).max() < 1e5:
                pen.line(((path + 0.5) * zoom - 0.5).ravel().tolist(), _INK, weight)
    suspects = [point.row for point in match.control_points if point.suspect]
    rings = [(c.pixel, f"row {c.row}", _SUSPECT if c.row in suspects else _POINT) for c in laid.controls]
    rings += [(mark.point, f"{mark.value:g}?", _SUSPECT) for _, finding in laid.findings for mark in finding.misplaced]
    for pixel, label, colour in rings:
        (x, y), r = (pixel + 0.5) * zoom, 7 * weight
        pen.ellipse((x - r, y - r, x + r, y + r), outline=colour, width=weight + 1)
        pen.text((x + r, y - 3 * r), label, colour, font_size=2 * r)
    return picture
