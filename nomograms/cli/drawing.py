"""The commands that lay charts out: draw, check and atlas."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms.cli import arguments as a
from nomograms.cli.batch import in_parallel
from nomograms.cli.console import as_json, as_table, fields_of, report, say, tell
from nomograms.render import FORMATS, format_of
from nomograms.support import catalogue
from nomograms.support.errors import ChartError, quoted
from nomograms.support.files import write_bytes
from nomograms.support.progress import tracked

if TYPE_CHECKING:
    from nomograms.chart import Chart
    from nomograms.sheet.report import Report


@click.command()
@click.argument("words", nargs=-1, metavar="CHART... [NAME=VALUE]...")
@a.output("A .pdf, .svg, .png or .html file; for several charts, a folder.")
@click.option("--all", "everything", is_flag=True, help="Draw the whole catalogue.")
@click.option("--format", metavar="NAME", default="pdf", help=f"{', '.join(FORMATS)}: for files written into a folder.")
@a.drawing
def draw(
    words: Sequence[str], output: Path | None, everything: bool, format: str, points: Path | None, **options: Any
) -> None:
    """Draw a chart."""
    from nomograms.chart import options_from

    charts, settings = _charts_and_settings(
        words, everything, one_file=bool(output and output.suffix and not output.is_dir())
    )
    printing, naming = _printing(options), a.naming_of(options)
    look = a.look_of(**options)
    options_from(look).page("portrait")  # a bad option is told once, not for every chart
    paths = _paths(charts, output, format)
    for path in paths:
        a.keep_apart(path, points, *charts)
    job = partial(
        _file, settings=settings, points=points, naming=naming, format=format_of(paths[0]), look=look, **printing
    )
    if len(charts) > 1:
        sys.exit(_draw_several(job, charts, paths))
    write_bytes(paths[0], job(chart=charts[0]))
    say(str(paths[0]))


def _charts_and_settings(words: Sequence[str], everything: bool, one_file: bool) -> tuple[list[str], dict[str, str]]:
    """A word with = in it is a setting, unless it is a file or comes first, where it is a formula."""
    named = [w for i, w in enumerate(words) if "=" not in w or (i == 0 and not everything) or os.path.isfile(w)]
    if one_file:  # then a second name is a mistyped setting
        a.settings_of([word for word in named[1:] if not os.path.isfile(catalogue.located(word))])
    settings = a.settings_of([word for word in words if word not in named])
    if not named and not everything:
        raise ChartError("name a chart, or give --all; `nomograms list` shows the catalogue")
    return [*catalogue.names(), *named] if everything else named, settings


def _paths(charts: Sequence[str], output: Path | None, format: str) -> list[Path]:
    if output and len(charts) == 1 and not output.is_dir():
        return [output]
    if output and output.suffix.lower()[1:] in FORMATS and len(charts) > 1:
        raise ChartError(f"several charts need a folder, not {quoted(output)}; to bind them into one PDF, use atlas")
    paths = [(output or Path()) / f"{'nomogram' if a.is_formula(c) else Path(c).stem}.{format}" for c in charts]
    for path in paths:
        if paths.count(path) > 1:
            raise ChartError(f"two charts would both be written to {path}; rename one")
    return paths


def _draw_several(job: Callable[[str], bytes], charts: Sequence[str], paths: Sequence[Path]) -> int:
    """Gives the exit status. A bad chart does not stop the others."""
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    status = 0
    with closing(in_parallel(job, charts)) as outcomes:
        for chart, path, (result, notes) in zip(charts, paths, tracked(outcomes, len(charts), "Drawing")):
            for note in notes:
                tell(f"note: {chart}: {note.removeprefix(f'{chart}: ')}")
            try:
                if isinstance(result, ChartError):
                    raise result
                write_bytes(path, result)
                say(str(path))
            except ChartError as error:
                status = max(status, report(error, chart))
    return status


def _printing(look: dict[str, Any]) -> dict[str, Any]:
    """Takes out the options that concern the file and not the layout."""
    from nomograms.formula.units.reading import Units
    from nomograms.model.quantities import read_quantity

    found = {key: look.pop(key) for key in ("tile", "dpi", "bleed", "crop_marks")}
    if found["bleed"] is not None:
        try:
            number, unit = read_quantity(found["bleed"])
        except ChartError as error:
            raise ChartError(f"cannot read {quoted(found['bleed'])} as a bleed: {error}") from None
        found["bleed"] = Units().into(unit, "mm")(number)
    return found


def _file(chart: str, settings: dict[str, str], points: Path | None, naming: dict[str, Any], **how: Any) -> bytes:
    return a.chart_of(chart, settings, points, **naming)._bytes(**how)


@click.command()
@a.chart
@a.json
@a.drawing
def check(chart: str, settings: Sequence[str], json: bool, points: Path | None, **options: Any) -> None:
    """Measure how far the drawn chart can be trusted."""
    _printing(options)
    opened = a.chart_of(chart, a.settings_of(settings), points, **a.naming_of(options))
    found = opened.check(**a.look_of(**options))
    if json:
        as_json(fields_of(found) | {"passed": found.passed})
    else:
        as_table(list(_told(found, _units_of_scales(opened))))
    sys.exit(int(not found.passed))


def _units_of_scales(chart: "Chart") -> dict[str, str]:
    return {name: v.graduated or v.unit for name, v in chart._model.variables.items()}


def _told(found: "Report", units: dict[str, str]) -> Iterator[tuple[str, str]]:
    yield "construction", found.construction
    for name, error in found.answer_error.items():
        unit = " %" if error["relative"] else f" {units[name]}".rstrip()
        amounts = f"{error['p90']:.2g}{unit} in nine cases of ten, {error['median']:.2g}{unit} in half"
        yield f"slips of 0.25 mm leave {name} within", f"{amounts} (share {error['share']:.2g})"
    for name, cost in found.reading_error_percent.items():
        yield f"a slip of 0.25 mm on {name}", f"{cost:.2g} %"
    for name, cost in found.reading_error_absolute.items():
        yield f"a slip of 0.25 mm on {name}", f"{cost:.2g} {units[name]}"
    yield "worst error", f"{found.max_error_mm:.4f} mm (allowed: {found.allowed_error_mm:.2g})"
    yield "overlapping labels", str(found.overlaps)
    for other in found.runners_up:
        shares = ", ".join(f"{name} {error['share']:.2g}" for name, error in other["answer_error"].items())
        yield "runner-up", f"{other['construction']} {other['described']}".strip() + f": share {shares}"
    yield from (("fault", fault) for fault in found.faults)


@click.command()
@a.charts
@a.output("The .pdf or .html file to write.", required=True)
@a.paper
@a.dress
def atlas(charts: Sequence[str], output: Path, **look: Any) -> None:
    """Bind charts into one PDF, with contents, notes and errata; or into one web page."""
    from nomograms import api

    wanted = [a.chart_of(chart, {}) if a.is_formula(chart) else chart for chart in charts]
    found = api.atlas(output, wanted, keep_going=True, **look)
    status = max((report(error, chart) for chart, error in found.left_out.items()), default=0)
    if found.path:
        say(str(output))
    else:
        tell(f"note: {output} is left as it was")
    sys.exit(status)
