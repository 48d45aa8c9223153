"""The `nomograms` command. Each command imports what it needs when it runs, so that none waits for the others'."""

import os
import sys
import warnings
from collections.abc import Sequence

import typer

from nomograms.cli import charts, comparing, drawing, numbers
from nomograms.cli.console import report, tell
from nomograms.errors import ChartError, ChartWarning

app = typer.Typer(
    help="Turn an engineering formula into a chart you can compute with.\n\n"
    "CHART is a catalogue name, a TOML file, or a formula in quotes. After it, D=0.05..2 gives a range and C=130 a value.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("list")(charts.list_charts)
for _command in (charts.show, drawing.draw, numbers.solve, drawing.check, charts.verify, numbers.fit, drawing.atlas):
    app.command()(_command)
app.command()(comparing.diff)
app.command()(comparing.overlay)


def main(arguments: Sequence[str] | None = None) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and starting threads is slow
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", ChartWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"note: {message}")
        try:
            app(arguments, prog_name="nomograms")
        except ChartError as error:
            sys.exit(report(error))
        except OSError as error:
            sys.exit(report(ChartError(str(error))))
