"""The commands that compare: diff and overlay."""

import io
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms import limits
from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, as_table, progress, say, tell
from nomograms.errors import ChartError
from nomograms.files import write_bytes

if TYPE_CHECKING:
    from PIL.Image import Image

    from nomograms.compare.diff import PageDifference
    from nomograms.compare.overlay import Overlay

_PICTURES = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF", ".pdf": "PDF"}
_LISTED = 30


def _check_picture(path: Path | None, dpi: float | None) -> None:
    if path and path.suffix.lower() not in _PICTURES:
        raise ChartError(f"cannot tell what to write to {path}: end its name with {', '.join(_PICTURES)}")
    if dpi is not None:
        limits.require_dpi(dpi)


def _save(picture: "Image", path: Path) -> None:
    file, format = io.BytesIO(), _PICTURES[path.suffix.lower()]
    (picture.convert("RGB") if format == "JPEG" else picture).save(
        file, format, dpi=picture.info.get("dpi", (200, 200))
    )
    write_bytes(path, file.getvalue())


@click.command()
@click.argument("old", type=a.PATH, metavar="A")
@click.argument("new", type=a.PATH, metavar="B")
@a.output("A picture: removed ink in orange, added in blue.")
@a.dpi
@a.json
def diff(old: Path, new: Path, output: Path | None, dpi: float | None, json: bool) -> None:
    """Find where two plates differ."""
    from nomograms.compare.diff import Comparison

    _check_picture(output, dpi)
    a.keep_apart(output, old, new)
    comparison, differing, first = Comparison(old, new, dpi), [], None
    counts, pictured = (comparison.old.count, comparison.new.count), 0
    for page in progress(comparison.pages(bool(output)), min(counts), "Comparing"):
        if output and page.picture and page.changes:
            path = output.with_stem(f"{output.stem}-page{page.number}") if pictured else output
            a.keep_apart(path, old, new)
            _save(page.picture, path)
            pictured += 1
        first, page.picture = None if pictured else first or page.picture, None
        differing += [page] * bool(page.changes or page.mismatch)
    if output and first:
        _save(first, output)
    if json:
        pages = [
            {"page": p.number, "mismatch": p.mismatch, "changes": [asdict(c) for c in p.changes]} for p in differing
        ]
        as_json({"same": not differing and counts[0] == counts[1], "page_counts": counts, "pages": pages})
    else:
        if counts[0] != counts[1]:
            say(f"the page counts differ: {counts[0]} against {counts[1]}")
        for page in differing:
            _print_page(page)
        if not differing and counts[0] == counts[1]:
            say("no difference")
    sys.exit(int(bool(differing) or counts[0] != counts[1]))


def _print_page(page: "PageDifference") -> None:
    say(f"page {page.number}: {page.mismatch or f'{len(page.changes)} changed, in mm from the left and from the top'}")
    for change in page.changes[:_LISTED]:
        labels = [
            f"; {what} {', '.join(map(repr, texts[:8]))}{', ...' * (len(texts) > 8)}"
            for what, texts in (("removed", change.removed), ("added", change.added), ("moved", change.moved))
            if texts
        ]
        say("  x {0:.1f} to {2:.1f} mm, y {1:.1f} to {3:.1f} mm".format(*change.box) + "".join(labels))
    if len(page.changes) > _LISTED:
        say(f"  and {len(page.changes) - _LISTED} more; --json lists them all")


@click.command()
@click.argument("chart")
@click.argument("words", nargs=-1, required=True, metavar="SCAN [NAME=VALUE]...")
@click.option("--points", type=a.PATH, required=True, metavar="CSV", help="Control points: px, py, and their values.")
@a.output("The scan with the reconstruction over it.")
@click.option("--read", type=a.PATH, metavar="CSV", help="Further pixel positions to turn into values.")
@click.option("--values", type=a.PATH, metavar="CSV", help="Where to write those values.")
@click.option(
    "--tolerance", type=click.FloatRange(0), default=1.0, metavar="PERCENT", help="How far out it may be; 1 by default."
)
@click.option("--page", type=int, default=1, metavar="N", help="The page of a PDF or TIFF.")
@click.option("--panel", type=int, default=1, metavar="N", help="The panel of a chart that has several.")
@a.dpi
@a.kind
@a.page
@a.json
def overlay(
    chart: str,
    words: Sequence[str],
    points: Path,
    output: Path | None,
    read: Path | None,
    values: Path | None,
    tolerance: float,
    page: int,
    panel: int,
    dpi: float | None,
    json: bool,
    **look: Any,
) -> None:
    """Lay a reconstruction over a scan, and measure the match."""
    from nomograms.compare.overlay import Overlay
    from nomograms.compare.pages import Document
    from nomograms.output import plate_of

    scan = next((word for word in words if "=" not in word), words[0])
    _check_picture(output, dpi)
    for target in (output, values):
        a.keep_apart(target, Path(scan), points, read, chart)
    if output and values and os.path.realpath(output) == os.path.realpath(values):
        raise ChartError("-o and --values name the same file; give each its own")
    if values and not read:
        raise ChartError("--values is where the positions in --read are written; give both")
    model = a.model_of(chart, a.settings_of([word for word in words if word != scan]))
    plate = plate_of(model, a.options_of(**look))
    laid = Overlay(plate, Document(Path(scan)).image(page - 1, dpi or 200), points, panel)
    result, readings = _measured(laid, tolerance), list(laid.read(read)) if read else []
    if output:
        _save(laid.picture(), output)
    if values or (readings and not json):
        a.write_table(readings, values)
    for caution in result["cautions"]:
        tell(f"note: {caution}")
    if json:
        cells = [[None if cell != cell else cell for cell in row] for row in readings[1:]]
        as_json(result | {"readings": [dict(zip(readings[0], row)) for row in cells]})
    elif values or not readings:
        _print_overlay(result)
    sys.exit(int(result["verdict"] != "matches"))


def _measured(laid: "Overlay", tolerance: float) -> dict[str, Any]:
    from nomograms.compare.overlay import verdicts

    calibration, findings = laid.calibration, laid.findings()
    judged, cautions = verdicts(findings, tolerance), []
    if len(laid.rows) == 4:
        cautions.append("with only four control points there is no redundancy: they fit exactly, even if one is wrong")
    elif calibration.suspect is not None:
        row, residual = laid.rows[calibration.suspect].number, calibration.residuals[calibration.suspect]
        cautions.append(
            f"the control point in row {row} looks mistaken: it is {residual:.1f} pixels out, and was not used"
        )
    elif calibration.rms > 0.002 * max(laid.scan.size):
        cautions.append(
            "the control points fit badly, and no single one is to blame; check them, and give at least six"
        )
    tested = [verdict for verdict in judged if not verdict.reference]
    for verdict in judged:
        if verdict.reference and verdict.off:
            cautions.append(
                f"the graduation of {verdict.variable} is itself out by about {verdict.percent:.1f} %: "
                "the plate is uneven, the scan warped, or the scale of another kind"
            )
    return {
        "verdict": "unmeasured" if not tested else "off" if any(verdict.off for verdict in tested) else "matches",
        "cautions": cautions,
        "rms_px": round(calibration.rms, 3),
        "control_points": [
            {"row": row.number, "residual_px": round(float(residual), 3), "suspect": i == calibration.suspect}
            for i, (row, residual) in enumerate(zip(laid.rows, calibration.residuals))
        ],
        "variables": [verdict._asdict() for verdict in judged],
        "lines": [
            {
                "variable": f.feature.variable,
                "value": f.feature.value,
                "offset_px": f.pixels and round(f.pixels, 3),
                "offset_percent": f.percent and round(f.percent, 3),
            }
            for f in findings
        ],
    }


def _print_overlay(result: dict[str, Any]) -> None:
    def shown(value: float | None, form: str) -> str:
        return "" if value is None else format(value, form)

    points = [
        (f"row {p['row']}", f"{p['residual_px']:.2f} px", "looks mistaken" * p["suspect"])
        for p in result["control_points"]
    ]
    as_table([("control point", "residual", ""), *points, ("rms", f"{result['rms_px']:.2f} px", "")])
    lines = [
        (
            f"{x['variable']} = {x['value']:g}",
            shown(x["offset_px"], "+.2f") or "none found",
            shown(x["offset_percent"], "+.2f"),
        )
        for x in result["lines"]
    ]
    as_table([("", "", ""), ("line or tick", "ink, px", "% of value"), *lines])
    summary = [
        (
            v["variable"],
            f"{v['found']} of {v['sought']}",
            shown(v["pixels"], ".2f"),
            shown(v["percent"], ".2f"),
            shown(v["bias_percent"], "+.2f"),
            "reference" if v["reference"] else "off" * v["off"],
        )
        for v in result["variables"]
    ]
    as_table([("",) * 6, ("variable", "found", "median px", "median %", "bias %", ""), *summary])
    say(f"\nverdict: {result['verdict']}")
