"""A chart in the units of its scales, where those are not the formula's: degrees for radians, most often."""

import dataclasses
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from nomograms.formula.algebra.expression import Equation, Expr, Values, symbol
from nomograms.formula.units.conversion import Conversion
from nomograms.model.chartfile.schema import Amount, Spec, Variable
from nomograms.model.model import Model
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError


def as_drawn(model: Model) -> Model:
    """Return the model with each variable in the unit of its scale."""
    if isinstance(model, _Graduated) or not any(variable.graduated for variable in model.variables.values()):
        return model
    fields = {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}
    conversions = _conversions(model)
    fields["equations"] = tuple(equation.where(_in_own_units(conversions)) for equation in model.equations)
    return _Graduated(**fields, source=model, conversions=conversions)


def _conversions(model: Model) -> dict[str, Conversion]:
    conversions = {}
    for name, variable in model.variables.items():
        if variable.graduated:
            conversions[name] = model.conversion(name, variable.graduated, outward=True)
            if conversions[name].curve:
                raise ChartError(f"{name} cannot be graduated in {variable.graduated} alone; list that under also")
    return conversions


def _in_own_units(conversions: Mapping[str, Conversion]) -> dict[str, Expr]:
    """Return each graduated variable's value in the formula's unit, in terms of its value on the scale."""
    exprs = {}
    for name, conversion in conversions.items():
        exprs[name] = (symbol(name) - conversion.offset if conversion.offset else symbol(name)) / conversion.factor
    return exprs


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class _Graduated(Model):
    """Amounts are still written in the formula's units; the values that come out are in the scales'."""

    source: Model
    conversions: Mapping[str, Conversion]

    @property
    def in_formula_units(self) -> Model:
        return self.source

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return {name: replace(own, unit=own.graduated or own.unit) for name, own in self.source.variables.items()}

    def equation(self, text: str) -> Equation:
        return self.source.equation(text).where(_in_own_units(self.conversions))

    def expression(self, text: Amount, parameters: Values | None = None) -> Expr:
        return self.source.expression(text).where(_in_own_units(self.conversions))

    def amount_with(self, name: str, amount: Amount, parameters: Values | None) -> Numbers:
        value = self.from_own_unit(name, np.asarray(self.source.amount_with(name, amount, None)))
        return float(f"{float(value):.11g}") if name in self.conversions else float(value)

    def from_own_unit(self, name: str, values: Array) -> Array:
        return self.conversions[name](values) if name in self.conversions else values

    def with_spec(self, spec: Spec) -> Model:
        return as_drawn(self.source.with_spec(spec))
