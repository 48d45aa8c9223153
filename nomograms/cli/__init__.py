"""The `nomograms` command. Each command imports what it needs when it runs, so that none waits for the others'."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import cache

import click

from nomograms.cli import charts, comparing, drawing, fitting, solving
from nomograms.cli.console import report, tell
from nomograms.cli.waiting import watched
from nomograms.support.errors import ChartError, ChartWarning, Unforeseen


@click.group(
    commands=[
        *(charts.list_charts, charts.show, charts.verify, drawing.draw, drawing.check, drawing.atlas),
        *(solving.solve, fitting.fit, comparing.diff, comparing.overlay),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="nomograms")
def nomograms() -> None:
    """Turn an engineering formula into a chart you can compute with.

    CHART is a catalogue name, a TOML file, a table of values, or a formula in quotes.
    After it, D=0.05..2 gives a range and C=130 a value.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Gives the exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", ChartWarning)
        once = cache(tell)
        warnings.showwarning = lambda message, *_, **__: once(f"note: {message}")
        try:
            with watched():
                nomograms.main(arguments, "nomograms", standalone_mode=False)
        except SystemExit as stop:
            return 141 if isinstance(stop.__context__, BrokenPipeError) else int(stop.code or 0)  # click makes it 1
        except click.ClickException as error:
            error.show()
            return 2
        except click.Abort:
            tell("interrupted")
            return 130
        except ChartError as error:
            return report(error)
        except OSError as error:
            return report(ChartError(str(error)))
        except Exception as error:
            return report(Unforeseen.of(error))
    return 0


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and starting threads is slow
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # A short run spends a fifth of its time looking for garbage, while importing and again on leaving.
    gc.set_threshold(200_000)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that workers and half-written files are cleared away
    status = run()
    gc.freeze()
    sys.exit(status)
