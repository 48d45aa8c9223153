"""A chart in the units of its scales, where those are not the formula's: degrees for radians, most often."""

from functools import cached_property

import numpy as np
from msgspec.structs import replace

from nomograms.arrays import Array, Numbers
from nomograms.errors import ChartError
from nomograms.formula.tree import Equation, Expr, Values, symbol
from nomograms.formula.units.conversion import Conversion
from nomograms.model.chartfile.schema import Amount, Spec, Variable
from nomograms.model.model import Model


def as_drawn(model: Model) -> Model:
    if isinstance(model, _Graduated) or not any(variable.graduated for variable in model.variables.values()):
        return model
    return _Graduated(model.spec, model.name, model.folder)


class _Graduated(Model):
    """Amounts are still written in the formula's units; the values that come out are in the scales'."""

    @cached_property
    def _own(self) -> Model:
        return Model(self.spec, self.name, self.folder)

    @cached_property
    def _conversions(self) -> dict[str, Conversion]:
        own, found = self._own, {}
        for name, variable in own.variables.items():
            if variable.graduated:
                found[name] = own.conversion(name, variable.graduated, outward=True)
                if found[name].curve:
                    raise ChartError(f"{name} cannot be graduated in {variable.graduated} alone; list that under also")
        return found

    @cached_property
    def _in_own_units(self) -> dict[str, Expr]:
        found = {}
        for name, conversion in self._conversions.items():
            found[name] = (symbol(name) - conversion.offset if conversion.offset else symbol(name)) / conversion.factor
        return found

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return {name: replace(v, unit=v.graduated or v.unit) for name, v in self._own.variables.items()}

    @cached_property
    def equations(self) -> tuple[Equation, ...]:
        return tuple(equation.where(self._in_own_units) for equation in self._own.equations)

    def equation(self, text: str) -> Equation:
        return self._own.equation(text).where(self._in_own_units)

    def expression(self, text: Amount, parameters: Values | None = None) -> Expr:
        return self._own.expression(text).where(self._in_own_units)

    def amount_with(self, name: str, amount: Amount, parameters: Values | None) -> Numbers:
        value = self.from_own_unit(name, np.asarray(self._own.amount_with(name, amount, None)))
        return float(f"{float(value):.11g}") if name in self._conversions else float(value)

    def from_own_unit(self, name: str, values: Array) -> Array:
        return self._conversions[name](values) if name in self._conversions else values

    def with_spec(self, spec: Spec) -> Model:
        return as_drawn(self._own.with_spec(spec))
