"""The sheet of a law with several inputs: an alignment chart over the measured ranges."""

import re

from nomograms.data.headers import IN_BRACKETS
from nomograms.data.power_law.equation import equation
from nomograms.data.power_law.estimating import count_different
from nomograms.data.power_law.fitting import FittedLaw
from nomograms.data.power_law.measurements import Measured
from nomograms.data.power_law.remarks import remarks_on
from nomograms.formula.functions import FUNCTIONS
from nomograms.formula.names import lettered, name_for, symbol_for
from nomograms.formula.ranges import rounded_outward
from nomograms.model.chartfile.schema import FORMAT, Spec, Variable
from nomograms.model.request import Request
from nomograms.wording import in_every_language


def nomogram_of(fitted: FittedLaw) -> Request:
    """Return the chart of the law as it is printed. An input that never varied is held at its value."""
    data = fitted.data
    variables: dict[str, Variable] = {}
    for column in (*data.inputs, data.answer):
        heading, unit = _heading_and_unit(column)
        name = _unused_name(heading, list(variables))
        span = value = None
        if column is not data.answer:
            if count_different(column.values) > 1:
                span = rounded_outward((float(column.values.min()), float(column.values.max())))
            else:
                value = float(column.values[0])
        symbol = symbol_for(name)
        label = "" if heading in (name, symbol) else heading
        variables[name] = Variable(label=label, symbol=symbol, unit=unit, range=span, value=value)

    names = list(variables)
    spec = Spec(
        format=FORMAT,
        title=in_every_language("fit"),
        formula=equation(fitted.law, data, names),
        formula_units="as-given",
        kind="alignment",
        variables=variables,
        notes=remarks_on(fitted, names[:-1]),
    )
    return Request(spec)


def _heading_and_unit(column: Measured) -> tuple[str, str]:
    """Return a column's name and unit. The heading of a data frame may still hold its unit, as "D (mm)" does."""
    parts = re.fullmatch(rf"(.+?)\s*{IN_BRACKETS}", column.name)
    if parts and column.unit in ("", parts[2]):
        return parts[1], parts[2].strip("- ")
    return column.name, column.unit


def _unused_name(heading: str, used: list[str]) -> str:
    """Return a name for the heading that a formula can hold."""
    stem = name_for(heading) or "x"
    taken = {*map(lettered, used)}
    name = stem
    number = 0
    while lettered(name) in taken or name in FUNCTIONS:
        number += 1
        name = f"{stem}_{number}"
    return name
