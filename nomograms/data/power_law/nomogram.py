"""The sheet of a law with several inputs: an alignment chart over the measured ranges."""

from msgspec import structs

from nomograms.data.power_law.equation import equation
from nomograms.data.power_law.estimating import count_different
from nomograms.data.power_law.fitting import FittedLaw
from nomograms.data.power_law.naming import named_variables
from nomograms.data.power_law.remarks import remarks_on
from nomograms.formula.domain.ranges import rounded_outward
from nomograms.model.chartfile.schema import FORMAT, Spec
from nomograms.model.request import Request
from nomograms.support.phrases import in_every_language


def nomogram_of(fitted: FittedLaw) -> Request:
    """Return the chart of the law as it is printed. An input that never varied is held at its value."""
    variables = named_variables(fitted.data)
    names = list(variables)
    for name, column in zip(names, fitted.data.inputs):
        if count_different(column.values) > 1:
            span = rounded_outward((float(column.values.min()), float(column.values.max())))
            variables[name] = structs.replace(variables[name], range=span)
        else:
            variables[name] = structs.replace(variables[name], value=float(column.values[0]))
    spec = Spec(
        format=FORMAT,
        title=in_every_language("fit"),
        formula=equation(fitted.law, fitted.data, names),
        formula_units="as-given",
        kind="alignment",
        variables=variables,
        notes=remarks_on(fitted, names[:-1]),
    )
    return Request(spec)
