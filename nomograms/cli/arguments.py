"""Arguments and options that several commands share."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms import catalogue, files
from nomograms.cli.console import as_utf8
from nomograms.constructions import KIND_NAMES
from nomograms.errors import ChartError, quoted

if TYPE_CHECKING:
    from nomograms.chart import Chart

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)


def _together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, decorate: decorate(inner), reversed(decorators), command)


def output(help: str, required: bool = False) -> Callable[[Command], Command]:
    return click.option("-o", "--output", type=PATH, metavar="PATH", required=required, help=help)


chart = _together(click.argument("chart"), click.argument("settings", nargs=-1, metavar="[NAME=VALUE]..."))
charts = click.argument("charts", nargs=-1, metavar="[CHART]...")
json = click.option("--json", is_flag=True, help="Print JSON.")
paper = click.option("--paper", metavar="NAME", help="A4 (the default) to A0, letter, legal, tabloid, or 600x900mm.")
kind = click.option(
    "--kind",
    metavar="NAME",
    help=f"{', '.join(KIND_NAMES)}.",
)
title = click.option("--title", metavar="TEXT", help="Replaces the title.")
lang = click.option("--lang", metavar="CODE", default="en", help="en or fr.")
dpi = click.option("--dpi", type=float, metavar="N", help="Dots per inch; the default is 200.")
decimal = click.option(
    "--decimal",
    type=click.Choice(["point", "comma", ".", ","]),
    metavar="point|comma",
    callback=lambda _, __, word: {"point": ".", "comma": ","}.get(word, word),
    help="The file's decimal mark, where 1.250 could be read two ways.",
)
page = _together(
    paper,
    click.option("--landscape/--portrait", default=None, help="The default suits the chart."),
    click.option("--size", metavar="WxH", help="A bare figure for a report, such as 160x100mm."),
)
dress = _together(title, click.option("--theme", metavar="NAME", help="default, mono or period."), lang)
naming = _together(
    click.option("--label", "labels", multiple=True, metavar="NAME=TEXT", help="What a variable is called."),
    click.option("--unit", "units", multiple=True, metavar="NAME=UNIT", help="Its unit; a second adds a graduation."),
)
drawing = _together(
    page,
    naming,
    kind,
    click.option(
        "--example", "examples", multiple=True, metavar="VALUES", help="A worked example, as d=10,g=10; or none."
    ),
    dress,
    click.option("--distance", metavar="LENGTH", help="From which every number must be legible, such as 2m."),
    click.option("--points", type=PATH, metavar="CSV", help="Measured points to lay over the chart."),
    click.option("--tile", metavar="PAPER", help="Print in tiles of A4, letter or A3."),
    dpi,
    click.option("--bleed", metavar="MM", help="Bleed for a print shop."),
    click.option("--crop-marks", is_flag=True, help="Crop marks, with 3 mm of bleed unless told otherwise."),
)


def settings_of(words: Sequence[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words or ():
        name, sign, value = (part.strip() for part in word.partition("="))
        if not (name and sign and value):
            raise ChartError(
                f"cannot read {quoted(word)}: write a value as C=130 and a range as D=0.05..2, with no spaces"
            )
        if name in found:
            raise ChartError(f"{name} is given twice; keep one")
        found[name] = value
    return found


def _named(words: Sequence[str], example: str) -> dict[str, str]:
    for word in words:
        if not all(part.strip() for part in word.partition("=")):
            raise ChartError(f"cannot read {quoted(word)}: write it as {example}")
    return settings_of(words)


def is_formula(chart: str) -> bool:
    return not os.path.isfile(chart) and not chart.lower().endswith(".toml") and bool(re.search(r"[=*^]", chart))


def chart_of(
    chart: str,
    settings: dict[str, str],
    points: Path | None = None,
    labels: Sequence[str] = (),
    units: Sequence[str] = (),
    values: Collection[str] = (),
) -> "Chart":
    """Units come before ranges, so that a range in another unit is converted. `values` names those yet to be given."""
    from nomograms.chart import Chart, opened
    from nomograms.model import loading

    by_name: dict[str, list[str]] = {}
    for word in units:
        ((name, unit),) = _named([word], "--unit v=m/min").items()
        by_name.setdefault(name, []).append(unit)
    called = _named(labels, '--label D="Pipe diameter"')
    names = [*settings, *values, *called, *by_name]
    model = loading.open_formula(chart, names) if is_formula(chart) else opened(chart)
    model = loading.with_declarations(model, dict.fromkeys([*settings, *values], 0))  # the parts, but no units yet
    if called or by_name:
        model = Chart(model).labelled(called, by_name)._model
    found = Chart(loading.overridden(model, settings))
    if points:
        from nomograms.data.columns import with_points

        found = Chart(with_points(found._model, points))
    return found


def naming_of(options: dict[str, Any]) -> dict[str, Any]:
    """Takes out the options that concern the chart and not its look."""
    return {key: options.pop(key) for key in ("labels", "units")}


def look_of(landscape: bool | None = None, examples: Sequence[str] | None = None, **rest: Any) -> dict[str, Any]:
    """The options for drawing, as Python takes them."""
    # A comma starts a new value only before a name, so that a decimal comma is seen for what it is.
    asked = [settings_of(re.split(r"[,;]\s*(?=[^\W\d][^,;=]*=)", text)) for text in examples or () if text != "none"]
    orientation = None if landscape is None else "landscape" if landscape else "portrait"
    return {"orientation": orientation, "example": asked if examples else None, **rest}


def keep_apart(output: Path | None, *inputs: Path | str | None) -> None:
    """An input may be a chart's name."""
    files.keep_apart(output, *(catalogue.located(source) for source in inputs if source))


def write_table(rows: Iterable[Iterable[str | float | None]], output: Path | None) -> None:
    """To standard output, if no file is named."""
    from nomograms.data import writing

    if output:
        writing.write_table(rows, output)
    else:
        as_utf8(writing.as_csv(rows))
