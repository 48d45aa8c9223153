"""The command that fits a law to measurements."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, as_table, say
from nomograms.support.errors import ChartError, quoted, recording_notes, warn
from nomograms.support.phrases import phrase

if TYPE_CHECKING:
    from nomograms.data.power_law.fitting import FittedLaw


@click.command()
@click.argument("data", type=a.PATH, metavar="DATA.csv")
@click.option(
    "--x", required=True, multiple=True, metavar="COLUMN", help="An input's column, by name or number; may be repeated."
)
@click.option("--y", required=True, multiple=True, metavar="COLUMN", help="The column of y.")
@a.decimal
@click.option("--exponent", multiple=True, metavar="[NAME=]N", help="Fix the exponent, or that of one input: J=0.5.")
@click.option("--offset", is_flag=True, help="Fit y = c + a*x^n.")
@click.option("--shift", is_flag=True, help="Fit y = a*(x - x0)^n, as for a rating curve.")
@click.option("--extend", type=float, metavar="X", help="Prolong the drawn curve to this x.")
@a.json
@a.output("A .pdf, .svg, .png, .html or .toml file to draw the fit in.")
@a.page
@a.dress
@a.dpi
def fit(
    data: Path,
    x: tuple[str, ...],
    y: tuple[str, ...],
    decimal: str | None,
    exponent: tuple[str, ...],
    offset: bool,
    shift: bool,
    extend: float | None,
    json: bool,
    output: Path | None,
    dpi: float | None,
    **look: Any,
) -> None:
    """Fit y = a*x^n, or y = k*x1^a*x2^b..., to measurements, and draw it."""
    from nomograms import api

    a.keep_apart(output, data)
    if len(y) > 1:
        raise ChartError("--y is given more than once; a law has one answer, and its inputs are given with --x")
    with recording_notes() as notes:
        result = api.fit(data, x=x, y=y[0], exponent=_exponents(exponent), offset=offset, shift=shift, decimal=decimal)
        if output:
            result.chart(extend).save(output, dpi=dpi, **a.look_of(**look))
        elif extend is not None:
            warn("--extend changes only the drawn curve, and nothing is drawn without -o")
    if json:
        as_json(replace(result, assumptions=notes))
    else:
        _print_fit(result._fitted)


def _exponents(words: Sequence[str]) -> float | dict[str, float] | None:
    """Return the one bare exponent, or the exponents by their inputs' names."""
    exponents: dict[str, float] = {}
    for word in words:
        name, _, number = word.rpartition("=")
        name = name.strip()
        if name in exponents or (not name and len(words) > 1):
            raise ChartError("give each exponent once, and with its input's name if there are several: J=0.5")
        try:
            exponents[name] = float(Fraction(number.strip())) if "/" in number else float(number)
        except (ValueError, ZeroDivisionError):
            raise ChartError(f"cannot read the exponent {quoted(word)}; write a decimal, as 0.5 or J=0.5") from None
    return exponents.get("", exponents or None)


def _print_fit(fitted: "FittedLaw") -> None:
    """Print the law, how well it is known, and its residuals."""
    from nomograms.data.power_law.equation import equation

    say(f"{equation(fitted.law, fitted.data)}, from {len(fitted.data.y)} points")
    if fitted.is_simple:
        _print_free_exponent(fitted)
        say(phrase(fitted.square_law_phrase, "en"))
    else:
        if fitted.estimate.scatter is not None:
            say(f"The scatter about the law is {100 * fitted.estimate.scatter:.1f} % (one standard deviation).")
        if fitted.free is not fitted.estimate:
            _print_free_exponent(fitted)
        say("")
        _print_constants(fitted)
        say("")
    _print_residuals(fitted)


def _print_free_exponent(fitted: "FittedLaw") -> None:
    free = fitted.free
    if free and (interval := free.exponent_intervals[0]):
        numbers = [f"{number:.4f}" for number in (free.law.exponents[0], *interval)]
        say(phrase("interval", "en", *numbers))


def _print_constants(fitted: "FittedLaw") -> None:
    """Print each constant of the law with its interval."""
    from nomograms.data.power_law.equation import FIGURES, rounded_shift

    law, estimate = fitted.law, fitted.estimate

    def in_figures(value: float) -> str:
        return f"{value:.{FIGURES}g}"

    def as_shift(value: float) -> str:
        return f"{rounded_shift(value, law, fitted.data):.15g}"

    def ends(interval: tuple[float, float] | None, written: Callable[[float], str] = in_figures) -> str:
        return " to ".join(map(written, interval)) if interval else "unknown"

    rows = [
        ("constant", "value", "95 % interval"),
        ("coefficient", in_figures(law.coefficient), ends(estimate.coefficient_interval)),
    ]
    if estimate.form == "shift":
        rows.append(("shift", as_shift(law.shift), ends(estimate.shift_interval, as_shift)))
    for place, column in enumerate(fitted.data.inputs):
        interval = ends(estimate.exponent_intervals[place]) if fitted.fixed[place] is None else "fixed"
        rows.append((f"exponent of {column.name}", in_figures(law.exponents[place]), interval))
    as_table(rows)


def _print_residuals(fitted: "FittedLaw") -> None:
    data = fitted.data
    columns = (*data.inputs, data.answer)
    headings = [f"{column.name} ({column.unit})" if column.unit else column.name for column in columns]
    rows = [[*headings, "fitted", "residual"]]
    input_figures = 9 if fitted.estimate.form == "shift" else 6  # a stage may be an elevation, read to a millimetre
    for inputs, measured, residual in zip(data.x, data.y, fitted.residuals):
        cells = [f"{value:.{input_figures}g}" for value in inputs]
        rows.append([*cells, f"{measured:.6g}", f"{measured - residual:.6g}", f"{residual:+.3g}"])
    as_table(rows)
