"""Judges how well a reconstruction agrees with a scan."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nomograms.compare.ink import Finding
from nomograms.compare.overlay import Overlay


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
    verdict: str  # "matches", "off" or "unmeasured"
    cautions: list[str]
    rms_px: float
    control_points: list[ControlPoint]
    variables: list[Agreement]
    lines: list[Offset]
    _table: list[list[str | float | None]] = field(
        repr=False
    )  # the readings under their header, which may repeat a name

    @property
    def readings(self) -> list[dict[str, str | float | None]]:
        """One for each position that was to be read."""
        return [
            {str(k): None if cell != cell else cell for k, cell in zip(self._table[0], row)} for row in self._table[1:]
        ]


def judged(laid: Overlay, tolerance: float, read: Path | None) -> Match:
    calibration, findings = laid.calibration, laid.findings()
    agreements = _agreements(findings, tolerance)
    tested = [agreement for agreement in agreements if not agreement.reference]
    return Match(
        "unmeasured" if not tested else "off" if any(agreement.off for agreement in tested) else "matches",
        list(_cautions(laid, agreements)),
        round(calibration.rms, 3),
        [
            ControlPoint(row.number, round(float(residual), 3), i == calibration.suspect)
            for i, (row, residual) in enumerate(zip(laid.rows, calibration.residuals))
        ],
        agreements,
        [
            Offset(
                f.feature.variable, f.feature.value, f.pixels and round(f.pixels, 3), f.percent and round(f.percent, 3)
            )
            for f in findings
        ],
        list(laid.read(read)) if read else [],
    )


def _cautions(laid: Overlay, agreements: list[Agreement]) -> Iterator[str]:
    calibration = laid.calibration
    if len(laid.rows) == 4:
        yield "with only four control points there is no redundancy: they fit exactly, even if one is wrong"
    elif calibration.suspect is not None:
        row, residual = laid.rows[calibration.suspect].number, calibration.residuals[calibration.suspect]
        yield f"the control point in row {row} looks mistaken: it is {residual:.1f} pixels out, and was not used"
    elif calibration.rms > 0.002 * max(laid.scan.size):
        yield "the control points fit badly, and no single one is to blame; check them, and give at least six"
    for agreement in agreements:
        if agreement.reference and agreement.off:
            yield (
                f"the graduation of {agreement.variable} is itself out by about {agreement.percent:.1f} %: "
                "the plate is uneven, the scan warped, or the scale of another kind"
            )


def _agreements(findings: list[Finding], tolerance: float) -> list[Agreement]:
    """A variable is off if its ink is typically out by more than the tolerance and than the scan can resolve."""
    found = []
    for name in dict.fromkeys((f.feature.variable, f.feature.is_reference) for f in findings):
        own = [f for f in findings if (f.feature.variable, f.feature.is_reference) == name]
        pixels, percents = ([v for f in own if (v := getattr(f, key)) is not None] for key in ("pixels", "percent"))
        typical = [
            round(float(np.median(v)), 3) if len(v) else None for v in (np.abs(pixels), np.abs(percents), percents)
        ]
        # An original need not have a grid line wherever the reconstruction has one.
        missing = len(pixels) < len(own) / 2 and not name[1]
        off = missing or ((typical[0] or 0) > 0.5 and (typical[1] or 0) > tolerance)
        found.append(Agreement(name[0], len(own), len(pixels), typical[0], typical[1], typical[2], off, name[1]))
    return found
