"""The commands that lay charts out: draw, check and atlas."""

import os
import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import click

from nomograms import catalogue
from nomograms.cli import arguments as a
from nomograms.cli.batch import in_parallel
from nomograms.cli.console import as_json, as_table, progress, report, say, tell
from nomograms.errors import ChartError, quoted
from nomograms.files import write_bytes


@click.command()
@click.argument("words", nargs=-1, metavar="CHART... [NAME=VALUE]...")
@a.output("A .pdf, .svg or .png file; for several charts, a folder.")
@click.option("--all", "everything", is_flag=True, help="Draw the whole catalogue.")
@click.option("--format", metavar="NAME", default="pdf", help="pdf, svg or png, for files written into a folder.")
@a.drawing
def draw(
    words: Sequence[str], output: Path | None, everything: bool, format: str, points: Path | None, **look: Any
) -> None:
    """Draw a chart."""
    from nomograms.output import format_of

    printing = _printing(look)
    named = [w for i, w in enumerate(words) if "=" not in w or (i == 0 and not everything) or os.path.isfile(w)]
    if output and output.suffix and not output.is_dir():  # one file is wanted, so a second name is a mistyped setting
        a.settings_of([w for w in named[1:] if w not in catalogue.names() and not os.path.isfile(w)])
    charts, settings = catalogue.names() * everything + named, a.settings_of([w for w in words if w not in named])
    if not charts:
        raise ChartError("name a chart, or give --all; `nomograms list` shows the catalogue")
    options = a.options_of(**look)
    options.page("portrait")
    into_folder = len(charts) > 1 or output is None or output.is_dir()
    stems = ["nomogram" if a.is_formula(chart) else Path(chart).stem for chart in charts]
    paths = [(output or Path()) / f"{stem}.{format}" for stem in stems] if into_folder or not output else [output]
    for path in paths:
        a.keep_apart(path, points, *charts)
    job = partial(_file, settings=settings, points=points, options=options, format=format_of(paths[0]), **printing)
    if len(charts) == 1:
        write_bytes(paths[0], job(chart=charts[0]))
        say(str(paths[0]))
        return
    if len(set(paths)) < len(paths):
        raise ChartError(
            f"two charts would both be written to {next(p for p in paths if paths.count(p) > 1)}; rename one"
        )
    if paths[0].parent.suffix.lower() in (".pdf", ".svg", ".png"):
        raise ChartError(f"several charts need a folder, not {quoted(output)}; to bind them into one PDF, use atlas")
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    status = 0
    with closing(in_parallel(job, charts)) as outcomes:
        for chart, path, (result, notes) in zip(charts, paths, progress(outcomes, len(charts), "Drawing")):
            for note in notes:
                tell(f"note: {chart}: {note}")
            try:
                if isinstance(result, ChartError):
                    raise result
                write_bytes(path, result)
                say(str(path))
            except ChartError as error:
                status = max(status, report(error, chart))
    sys.exit(status)


def _printing(look: dict[str, Any]) -> dict[str, Any]:
    """Takes out the options that concern the file and not the layout."""
    from nomograms.formula.units import Units, split_quantity

    found = {key: look.pop(key) for key in ("tile", "dpi", "bleed", "crop_marks")}
    if found["bleed"] is not None:
        number, unit = split_quantity(found["bleed"])
        found["bleed"] = Units().into(unit, "mm")(number)
    return found


def _file(chart: str, settings: dict[str, str], points: Path | None, **how: Any) -> bytes:
    from nomograms.output import rendered

    return rendered(a.model_of(chart, settings, points), **how)


@click.command()
@a.chart
@a.json
@a.drawing
def check(chart: str, settings: Sequence[str], json: bool, points: Path | None, **look: Any) -> None:
    """Measure how far the drawn chart can be trusted."""
    from nomograms.output import plate_of

    _printing(look)
    options = a.options_of(**look)
    model = a.model_of(chart, a.settings_of(settings), points)
    found = plate_of(model, options).report
    if json:
        as_json(asdict(found) | {"passed": found.passed})
    else:
        slips = [(n, f"{cost:.2g} %") for n, cost in found.reading_error_percent.items()]
        slips += [(n, f"{cost:.2g} {model.variables[n].unit}") for n, cost in found.reading_error_absolute.items()]
        rows = [("construction", found.construction), ("overlapping labels", str(found.overlaps))]
        rows.append(("worst error", f"{found.max_error_mm:.4f} mm (allowed: {found.allowed_error_mm:.2g})"))
        as_table(rows + [(f"a slip of 0.25 mm on {name}", cost) for name, cost in slips])
    sys.exit(int(not found.passed))


@click.command()
@a.charts
@a.output("The PDF to write.", required=True)
@a.paper
@a.dress
def atlas(charts: Sequence[str], output: Path, title: str | None, **look: Any) -> None:
    """Bind charts into one PDF, with contents, notes and errata."""
    from nomograms.documents.atlas import bound
    from nomograms.output import format_of, plate_of
    from nomograms.render.pdf import pdf

    format_of(output, ("pdf",))
    options, plates, status = a.options_of(**look), [], 0
    options.page("portrait")
    charts = charts or catalogue.names()
    a.keep_apart(output, *charts)
    for chart in progress(charts, len(charts), "Binding"):
        try:
            plates.append(plate_of(a.model_of(chart, {}), options).passed())
        except ChartError as error:
            status = max(status, report(error, chart))
    if status and (output.exists() or not plates):
        tell(f"note: {output} is left as it was")
    else:
        name = title or plates[0].captions.say("atlas")
        write_bytes(output, pdf(bound(plates, options, name), name, options.lang))
        say(str(output))
    sys.exit(status)
