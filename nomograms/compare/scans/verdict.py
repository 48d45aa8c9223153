"""Judges how well a reconstruction agrees with a scan."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nomograms.compare.scans.detection.findings import Finding, Mark
from nomograms.compare.scans.estimate import Estimate
from nomograms.compare.scans.overlay import Overlay
from nomograms.compare.scans.registration.controls import pixel_columns, pixels_in
from nomograms.data.files.datafile import read_data


@dataclass(frozen=True)
class Agreement:
    """Of one variable's lines or ticks. The offsets are medians."""

    variable: str
    sought: int
    found: int
    pixels: float | None
    percent: float | None
    bias_percent: float | None
    off: bool
    reference: bool  # fixed by the control points: it tests the scan and the draughtsman, not the formula
    state: str = ""  # "agrees", "differs", "ambiguous" or "unseen"
    odds: float = 0.0  # against chance, as a power of ten
    values: list[float] = field(default_factory=list)  # that the plate graduates


@dataclass(frozen=True)
class ControlPoint:
    row: int
    residual_px: float
    suspect: bool


@dataclass(frozen=True)
class Offset:
    """Of the ink from one line or tick; None where none was found."""

    variable: str
    value: float
    offset_px: float | None
    offset_percent: float | None


@dataclass(frozen=True)
class Match:
    verdict: str  # "matches", "off", "inconclusive" or "unmeasured"
    cautions: list[str]
    rms_px: float
    control_points: list[ControlPoint]
    variables: list[Agreement]
    lines: list[Offset]
    _table: list[list[str | float | None]] = field(
        repr=False
    )  # the readings under their header, which may repeat a name
    reason: str = ""
    misplaced: list[Offset] = field(default_factory=list)  # single ticks, against the plate's own graduation
    estimates: dict[str, Estimate] = field(default_factory=dict)

    @property
    def readings(self) -> list[dict[str, str | float | None]]:
        """One for each position that was to be read."""
        return [
            {str(k): None if cell != cell else cell for k, cell in zip(self._table[0], row)} for row in self._table[1:]
        ]


def judged(laid: Overlay, estimates: dict[str, Estimate], free: Sequence[str], read: Path | None) -> Match:
    findings, points = [finding for _, finding in laid.findings], _control_points(laid)
    verdict, reason = _verdict(laid, [finding for finding in findings if not finding.is_reference])
    if estimates:
        reason = "with " + _listed(f"{name} = {own['value']:g}" for name, own in estimates.items()) + f", {reason}"
    elif free:
        verdict, reason = "inconclusive", f"nothing that was found settles {_listed(free)}; as it stands, {reason}"
    used = [point.residual_px for point in points if not point.suspect]
    return Match(
        verdict,
        list(_cautions(laid, findings)),
        round(math.sqrt(np.mean(np.square(used))), 3),
        points,
        list(map(_agreement, findings)),
        [line for finding in findings for line in _offsets(laid, finding)],
        list(_table(laid, read)) if read else [],
        reason,
        [_offset(finding.name, mark.value, [mark]) for finding in findings for mark in finding.misplaced],
        estimates,
    )


def _listed(names: Iterable[str]) -> str:
    *first, last = dict.fromkeys(names)
    return " and ".join(filter(None, [", ".join(first), last]))


def _verdict(laid: Overlay, tested: list[Finding]) -> tuple[str, str]:
    def named(state: str) -> list[str]:
        return [finding.name for finding in tested if finding.state == state]

    if not tested:
        return "unmeasured", "every scale holds control points, so none is left to test the formula"
    as_drawn = {finding.name for piece, finding in laid.findings if not laid.laid[piece].is_own}
    if off := [finding for finding in tested if finding.state == "differs" and finding.name not in as_drawn]:
        return "off", "; ".join(
            f"{f.name} lies up to {f.pixels:.1f} pixels, or {f.percent:.2g} %, from its place" for f in off
        )
    if astray := [name for name in (*named("differs"), *named("unseen")) if name in as_drawn]:
        return (
            "inconclusive",
            f"{_listed(astray)} is not laid out as ours is; give two control points on each scale and axis but one",
        )
    if unseen := named("unseen"):
        return "inconclusive", (
            f"no graduation of {_listed(unseen)} stands out from chance: the scan may be too coarse or the formula far "
            "out, or the plate may not have one"
        )
    if ambiguous := named("ambiguous"):
        return "inconclusive", (
            f"the graduation of {_listed(ambiguous)} fits as well when shifted or stretched; a control point on it, or "
            "its `ticks` in the chart file, would tell"
        )
    worst = max(tested, key=lambda finding: finding.pixels)
    reason = f"{_listed(named('agrees'))}: within {worst.pixels:.1f} pixels, or {max(f.percent for f in tested):.2g} %"
    if any(finding.repeats for finding in tested):
        reason += "; the plate's numbers are not read, so an error of a whole decade or numbered period would not show"
    return "matches", reason


def _control_points(laid: Overlay) -> list[ControlPoint]:
    found: dict[int, ControlPoint] = {}
    for calibration, pins, spare, _ in laid.fits:
        misses = [*calibration.residuals, *(math.dist(calibration.pixels(pin.paper), pin.pixel) for pin in spare)]
        for i, (pin, miss) in enumerate(zip([*pins, *spare], misses)):
            if pin.row is not None:
                found.setdefault(pin.row, ControlPoint(pin.row, round(float(miss), 3), i == calibration.suspect))
    return [found[row] for row in sorted(found)]


def _cautions(laid: Overlay, findings: list[Finding]) -> Iterator[str]:
    if len(laid.controls) == 4:
        yield "with only four control points there is no redundancy: they fit exactly, even if one is wrong"
    for calibration, pins, *_ in laid.fits:
        if calibration.suspect is not None:
            row, residual = pins[calibration.suspect].row, calibration.residuals[calibration.suspect]
            yield f"the control point in row {row} looks mistaken: it is {residual:.1f} pixels out, and was not used"
        elif calibration.rms > max(0.002 * max(laid.scan.size), 1):
            yield "the control points fit badly, and no single one is to blame; check them, and the axes"


def _offset(name: str, value: float, marks: Sequence[Mark]) -> Offset:
    if not marks:
        return Offset(name, value, None, None)
    pixels, reads = (float(np.median([getattr(mark, key) for mark in marks])) for key in ("pixels", "reads"))
    return Offset(
        name,
        float(f"{value:.6g}"),
        round(pixels, 3),
        round(100 * (reads / value - 1) * np.sign(value), 3) if value else None,
    )


def _offsets(laid: Overlay, finding: Finding) -> list[Offset]:
    """For each value that was found or is listed; failing any, for those that the reconstruction numbers."""
    name, drawn = finding.name, laid.plate.drawn
    marks = [*finding.marks, *finding.misplaced]
    listed = laid.model.ticks(name) if name in laid.model.variables else []
    numbered = [
        *drawn.lines.get(name, ()),
        *(v for ruler in drawn.rulers if ruler.scale.name == name for v in ruler.printed),
    ]
    values = {*listed, *(mark.value for mark in marks)} or set(numbered)
    return [_offset(name, value, [mark for mark in marks if mark.value == value]) for value in sorted(values)]


def _agreement(finding: Finding) -> Agreement:
    pixels = [mark.pixels for mark in finding.marks]
    percents = [100 * (mark.reads - mark.value) / abs(mark.value) for mark in finding.marks if mark.value]
    typical = [round(float(np.median(v)), 3) if len(v) else None for v in (np.abs(pixels), np.abs(percents), percents)]
    return Agreement(
        finding.name, finding.strokes, len(pixels), typical[0], typical[1], typical[2], finding.state == "differs",
        finding.is_reference, finding.state, round(max(finding.evidence, 0) / math.log(10), 1),
        sorted({float(f"{mark.value:.6g}") for mark in (*finding.marks, *finding.misplaced)}),
    )  # fmt: skip


def _table(laid: Overlay, path: Path) -> Iterator[list[str | float | None]]:
    """The rows of a file of pixel positions, each followed by its values."""
    file = read_data(path, pixel_columns(laid.model), 2)
    pixels = pixels_in(file, laid.scan.size)
    columns, notes = laid.values_at(pixels)
    own = [i for i in range(len(file.header)) if i not in (column.place for column in file.columns.values())]
    yield ["px", "py", *(file.header[i] for i in own), *columns, "note"]
    for i, row in enumerate(file.rows):
        values = [float(f"{column[i]:.6g}") for column in columns.values()]
        yield [*pixels[i], *map(row.cell, own), *values, str(notes[i])]
