"""The commands that lay charts out: draw, check and atlas."""

import os
import signal
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from nomograms import catalogue
from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, as_table, progress, report, say, tell
from nomograms.errors import ChartError, ChartWarning, quoted
from nomograms.files import write_bytes

Outcome = tuple[bytes | ChartError, list[str]]  # a file or why there is none, and any remarks


def draw(
    words: Annotated[
        list[str] | None, Argument(metavar="CHART [NAME=VALUE]...", help="One or more charts; then ranges and values.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="PATH", help="A .pdf, .svg or .png file; for several charts, a folder."),
    ] = None,
    everything: Annotated[bool, Option("--all", help="Draw the whole catalogue.")] = False,
    paper: a.Paper = None,
    landscape: a.Landscape = None,
    size: a.Size = None,
    kind: a.Kind = None,
    examples: a.Examples = None,
    title: a.Title = None,
    theme: a.Theme = None,
    lang: a.Lang = "en",
    points: a.Points = None,
    tile: a.Tile = None,
    dpi: a.Dpi = None,
    bleed: a.Bleed = None,
    crop_marks: a.CropMarks = False,
    format: Annotated[str, Option(metavar="NAME", help="pdf, svg or png, for files written into a folder.")] = "pdf",
) -> None:
    """Draw a chart."""
    from nomograms.drawing import format_of

    words = words or []
    named = [w for i, w in enumerate(words) if "=" not in w or (i == 0 and not everything) or os.path.isfile(w)]
    if output and output.suffix and not output.is_dir():  # one file is wanted, so a second name is a mistyped setting
        a.settings_of([w for w in named[1:] if w not in catalogue.names() and not os.path.isfile(w)])
    charts, settings = catalogue.names() * everything + named, a.settings_of([w for w in words if w not in named])
    if not charts:
        raise ChartError("name a chart, or give --all; `nomograms list` shows the catalogue")
    options = a.options_of(landscape, examples, paper=paper, size=size, kind=kind, title=title, theme=theme, lang=lang)
    options.page("portrait")
    into_folder = len(charts) > 1 or output is None or output.is_dir()
    stems = ["nomogram" if a.is_formula(chart) else Path(chart).stem for chart in charts]
    paths = [(output or Path()) / f"{stem}.{format}" for stem in stems] if into_folder or not output else [output]
    printing = {
        "format": format_of(paths[0]),
        "dpi": dpi,
        "tile": tile,
        "bleed": a.bleed_of(bleed),
        "crop_marks": crop_marks,
    }
    job = partial(_file, settings=settings, points=points, options=options, **printing)
    if len(charts) == 1:
        write_bytes(paths[0], job(charts[0]))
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
    for chart, path, (result, remarks) in zip(
        charts, paths, progress(_in_parallel(job, charts), len(charts), "Drawing")
    ):
        for remark in remarks:
            tell(f"note: {chart}: {remark}")
        try:
            if isinstance(result, ChartError):
                raise result
            write_bytes(path, result)
            say(str(path))
        except ChartError as error:
            status = max(status, report(error, chart))
    raise Exit(status)


def _file(chart: str, settings: dict[str, str], points: Path | None, **how: Any) -> bytes:
    from nomograms.drawing import rendered

    return rendered(a.model_of(chart, settings, points), **how)


def _attempt(job: Callable[[str], bytes], chart: str) -> Outcome:
    result: bytes | ChartError
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ChartWarning)
        try:
            result = job(chart)
        except ChartError as error:
            result = error
    return result, [str(warning.message) for warning in caught if warning.category is ChartWarning]


def _in_parallel(job: Callable[[str], bytes], charts: Sequence[str]) -> Iterator[Outcome]:
    """The workers write nothing and ignore Ctrl-C, so an interrupted batch leaves only whole files."""
    from concurrent.futures import ProcessPoolExecutor

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = ProcessPoolExecutor(
        min(cores, len(charts), 61), initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    try:
        yield from pool.map(partial(_attempt, job), charts)
    finally:
        pool.shutdown(cancel_futures=True)


def check(
    chart: a.ChartName,
    settings: a.Settings = None,
    json: a.Json = False,
    paper: a.Paper = None,
    landscape: a.Landscape = None,
    size: a.Size = None,
    kind: a.Kind = None,
    examples: a.Examples = None,
    title: a.Title = None,
    theme: a.Theme = None,
    lang: a.Lang = "en",
    points: a.Points = None,
    tile: Annotated[str | None, Option(hidden=True)] = None,
    dpi: Annotated[str | None, Option(hidden=True)] = None,
    bleed: Annotated[str | None, Option(hidden=True)] = None,
    crop_marks: Annotated[bool, Option("--crop-marks", hidden=True)] = False,
) -> None:
    """Measure how far the drawn chart can be trusted. It takes draw's options."""
    from nomograms.drawing import plate_of

    options = a.options_of(landscape, examples, paper=paper, size=size, kind=kind, title=title, theme=theme, lang=lang)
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
    raise Exit(int(not found.passed))


def atlas(
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The PDF to write.")],
    charts: Annotated[
        list[str] | None, Argument(metavar="[CHART]...", help="The default is the whole catalogue.")
    ] = None,
    paper: a.Paper = None,
    title: a.Title = None,
    theme: a.Theme = None,
    lang: a.Lang = "en",
) -> None:
    """Bind charts into one PDF, with contents, notes and errata."""
    from nomograms.drawing import format_of, plate_of
    from nomograms.render.pdf import pdf
    from nomograms.sheet.atlas import bound

    format_of(output, ("pdf",))
    options, plates, status = a.options_of(paper=paper, theme=theme, lang=lang), [], 0
    options.page("portrait")
    charts = charts or catalogue.names()
    for chart in progress(charts, len(charts), "Binding"):
        try:
            plates.append(plate_of(a.model_of(chart, {}), options).passed())
        except ChartError as error:
            status = max(status, report(error, chart))
    if status and (output.exists() or not plates):
        tell(f"note: {output} is left as it was")
    else:
        name = title or plates[0].captions.say("atlas")
        write_bytes(output, pdf(bound(plates, options, name), name, lang))
        say(str(output))
    raise Exit(status)
