"""The command that fits a law to measurements."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, as_table, say
from nomograms.wording import phrase

if TYPE_CHECKING:
    from nomograms.data.fit import Fit


@click.command()
@click.argument("data", type=a.PATH, metavar="DATA.csv")
@click.option("--x", required=True, metavar="COLUMN", help="The column of x, by name or number.")
@click.option("--y", required=True, metavar="COLUMN", help="The column of y.")
@a.decimal
@click.option("--exponent", type=float, metavar="N", help="Fix the exponent.")
@click.option("--offset", is_flag=True, help="Fit y = c + a*x^n.")
@click.option("--extend", type=float, metavar="X", help="Prolong the drawn curve to this x.")
@a.json
@a.output("A .pdf, .svg or .png file to draw the fit in.")
@a.page
@a.dress
@a.dpi
def fit(
    data: Path,
    x: str,
    y: str,
    decimal: str | None,
    exponent: float | None,
    offset: bool,
    extend: float | None,
    json: bool,
    output: Path | None,
    dpi: float | None,
    **look: Any,
) -> None:
    """Fit y = a*x^n to measurements, and draw it."""
    from nomograms import api

    a.keep_apart(output, data)
    found = api.fit(data, x=x, y=y, exponent=exponent, offset=offset, decimal=decimal)
    if output:
        found.chart(extend).save(output, dpi=dpi, **a.look_of(**look))
    if json:
        as_json(found)
    else:
        _print_fit(found._found)


def _print_fit(found: "Fit") -> None:
    data, law, free = found.data, found.law, found.free
    x, y = (f"{name} ({unit})" if unit else name for name, unit in zip(data.names, data.units))
    coefficient = f"{law.coefficient:.5g}"
    if law.offset:
        coefficient = f"{law.offset:.7g} {'-' if law.coefficient < 0 else '+'} {abs(law.coefficient):.5g}"
    say(f"{data.names[1]} = {coefficient} * {data.names[0]}^{law.exponent:.5g}, from {len(data.x)} points")
    if free and free.interval:
        say(phrase("interval", "en", *(f"{n:.4f}" for n in (free.exponent, *free.interval))))
    say(phrase(found.conclusion, "en"))
    rows = [(f"{u:.6g}", f"{v:.6g}", f"{v - r:.6g}", f"{r:+.3g}") for u, v, r in zip(data.x, data.y, found.residuals)]
    as_table([(x, y, "fitted", "residual"), *rows])
