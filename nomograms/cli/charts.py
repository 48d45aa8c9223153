"""The commands that tell about charts: list, show and verify."""

import sys
import tomllib
from collections.abc import Sequence
from typing import Any

import click

from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, as_table, as_utf8, report, say, tell
from nomograms.support import catalogue
from nomograms.support.errors import ChartError, unknown


@click.command("list")
@a.lang
@a.json
def list_charts(lang: str, json: bool) -> None:
    """List the catalogue."""
    titles = {name: tomllib.loads(catalogue.path_of(name).read_text("utf-8"))["title"] for name in catalogue.names()}
    if any(lang not in title for title in titles.values()):
        raise unknown("language", lang, ["en", "fr"])
    if json:
        as_json({"charts": [{"name": name, "title": title[lang]} for name, title in titles.items()]})
    else:
        as_table([(name, title[lang]) for name, title in titles.items()])


@click.command()
@a.chart
@a.kind
@a.title
@a.naming
def show(chart: str, settings: Sequence[str], kind: str | None, title: str | None, **naming: Any) -> None:
    """Print a chart's TOML, as the start of your own."""
    from nomograms.model.request import locate
    from nomograms.model.saving import chart_file_of
    from nomograms.support import limits
    from nomograms.support.files import read_text

    model = a.chart_of(chart, a.settings_of(settings), **naming)._model
    if (
        settings
        or kind
        or title
        or any(naming.values())
        or a.is_formula(chart)
        or chart.lower().endswith(catalogue.TABLE_SUFFIXES)
    ):
        text = chart_file_of(model, kind, title)
    else:
        text = read_text(locate(chart), limits.CHART_FILE_BYTES)
    as_utf8(text.encode(errors="replace"))


@click.command()
@a.charts
@a.json
@click.option("--markdown", is_flag=True, help="Print a table of the numbers that differ.")
def verify(charts: Sequence[str], json: bool, markdown: bool) -> None:
    """Recompute the numbers that the sources print."""
    verdicts, status = [], 0
    for chart in charts or catalogue.names():
        try:
            verdicts += a.chart_of(chart, {}).verify().values
        except ChartError as error:
            status = report(error, chart)
    counts = ", ".join(f"{sum(v.status == s for v in verdicts)} {s[:-1]}" for s in ("agrees", "differs", "calibrates"))
    summary = f"{len(verdicts)} printed numbers: {counts}."
    if json:
        as_json({"values": [v._asdict() | {"printed": float(v.printed)} for v in verdicts]})
    elif markdown:
        rows = [(f"`{v.chart}`", v.what, str(v.printed), v.shown, v.note) for v in verdicts if v.status == "differs"]
        head = [("chart", "what", "printed", "computed", "explanation"), ("---",) * 5]
        say(
            "\n".join(
                [
                    summary,
                    "",
                    *("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in head + rows),
                ]
            )
        )
    elif verdicts:
        head = [("chart", "what", "printed", "computed", "status")]
        states = [
            v.status + f" within {v.tolerance:g} %" * (v.status != "differs") if v.tolerance else v.status
            for v in verdicts
        ]
        as_table(
            head
            + [
                (v.chart, v.what, str(v.printed), v.shown, f"{s}. {v.note}" if v.note else s)
                for v, s in zip(verdicts, states)
            ]
        )
        say(summary)
    elif not status:
        say("no printed numbers are listed")
    for verdict in verdicts:
        if verdict.status != verdict.recorded:
            tell(f"{verdict.chart}: {verdict.what}: recorded as {verdict.recorded!r}, but it {verdict.status}")
            status = status or 1
    sys.exit(status)
