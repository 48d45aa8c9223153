"""The commands that compare: diff and overlay."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, as_table, fields_of, say
from nomograms.support.errors import ChartError
from nomograms.support.files import write_bytes

if TYPE_CHECKING:
    from nomograms.chart import Look
    from nomograms.compare.diff import PageDifference
    from nomograms.compare.scans.verdict import Match

_LISTED = 30


@click.command()
@click.argument("old", type=a.PATH, metavar="A")
@click.argument("new", type=a.PATH, metavar="B")
@a.output("A picture: removed ink in orange, added in blue.")
@a.dpi
@a.json
def diff(old: Path, new: Path, output: Path | None, dpi: float | None, json: bool) -> None:
    """Find where two plates differ."""
    from nomograms import api

    found = api.diff(old, new, output=output, dpi=dpi)
    if json:
        as_json(found)
    elif found.same:
        say("no difference")
    else:
        if len(set(found.page_counts)) > 1:
            say("the page counts differ: {} against {}".format(*found.page_counts))
        for page in found.pages:
            _print_page(page)
    sys.exit(int(not found.same))


def _print_page(page: "PageDifference") -> None:
    say(f"page {page.page}: {page.mismatch or f'{len(page.changes)} changed, in mm from the left and from the top'}")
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
@click.option("--points", type=a.PATH, metavar="CSV", help="Control points: px, py, and their values.")
@click.option("--pick", type=a.PATH, metavar="HTML", help="Write a page on which to pick the control points.")
@a.output("The scan with the reconstruction over it.")
@click.option("--read", type=a.PATH, metavar="CSV", help="Further pixel positions to turn into values.")
@click.option("--values", type=a.PATH, metavar="CSV", help="Where to write those values.")
@click.option(
    "--tolerance", type=click.FloatRange(0), default=1.0, metavar="PERCENT", help="How far out it may be; 1 by default."
)
@click.option("--free", multiple=True, metavar="NAME", help="A parameter to estimate from the scan.")
@click.option("--page", type=int, metavar="N", help="The page of a PDF or TIFF; the first by default.")
@click.option("--panel", type=int, default=1, metavar="N", help="The panel of a chart that has several.")
@a.dpi
@a.kind
@a.page
@a.naming
@a.json
def overlay(
    chart: str,
    words: Sequence[str],
    points: Path | None,
    pick: Path | None,
    output: Path | None,
    read: Path | None,
    values: Path | None,
    json: bool,
    **look: Any,
) -> None:
    """Lay a reconstruction over a scan, and measure the match."""
    scan = next((word for word in words if "=" not in word), words[0])
    for target in (output, values, pick):
        a.keep_apart(target, Path(scan), points, read, chart)
    if output and values and os.path.realpath(output) == os.path.realpath(values):
        raise ChartError("-o and --values name the same file; give each its own")
    if values and not read:
        raise ChartError("--values is where the positions in --read are written; give both")
    opened = a.chart_of(chart, a.settings_of([word for word in words if word != scan]), **a.naming_of(look))
    if pick:
        if pick.suffix.lower() != ".html" or output or read or look.pop("free"):
            raise ChartError("--pick writes one page, whose name ends with .html, and measures nothing")
        where = [look.pop(key) for key in ("page", "panel", "dpi", "tolerance")]
        write_bytes(
            pick, opened._pick_page(Path(scan), points, where[0], where[1], where[2], cast("Look", a.look_of(**look)))
        )
        return as_json({"pick": str(pick)}) if json else say(str(pick))
    if not points:
        raise ChartError("give control points with --points, or write a page to pick them on with --pick pick.html")
    match = opened.overlay(scan, points, output=output, read=read, **a.look_of(**look))
    if values or (read and not json):
        a.write_table(match._table, values)
    if json:
        as_json(fields_of(match) | {"readings": match.readings})
    elif values or not read:
        _print_overlay(match)
    sys.exit(int(match.verdict != "matches"))


def _print_overlay(result: "Match") -> None:
    def shown(value: float | None, form: str) -> str:
        return "" if value is None else format(value, form)

    say(f"verdict: {result.verdict}\n{result.reason}")
    for name, own in result.estimates.items():
        say(f"estimate: {name} = {own['value']:g} ({own['low']:g} to {own['high']:g})")
    for tick in result.misplaced:
        say(f"misplaced: the tick for {tick.variable} = {tick.value:g}, by {tick.offset_px:+.1f} pixels")
    summary = [
        (
            v.variable,
            f"{v.found} of {v.sought}",
            shown(v.pixels, ".2f"),
            shown(v.percent, ".2f"),
            shown(v.bias_percent, "+.2f"),
            ("reference" + ", unseen" * (v.state == "unseen")) if v.reference else v.state,
        )
        for v in result.variables
    ]
    as_table([("",) * 6, ("variable", "strokes told", "median px", "median %", "bias %", ""), *summary])
    points = [(f"row {p.row}", f"{p.residual_px:.2f} px", "looks mistaken" * p.suspect) for p in result.control_points]
    as_table([("",) * 3, ("control point", "residual", ""), *points, ("rms", f"{result.rms_px:.2f} px", "")])
    tested = [v.variable for v in result.variables if not v.reference]
    lines = [
        (f"{x.variable} = {x.value:g}", shown(x.offset_px, "+.2f") or "none found", shown(x.offset_percent, "+.2f"))
        for x in result.lines
        if x.variable in tested
    ]
    as_table([("", "", ""), ("line or tick", "ink, px", "% of value"), *lines])
