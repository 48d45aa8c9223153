"""A chart with its meaning settled: names resolved, parameters valued, and ranges turned into numbers."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from nomograms.formula.algebra.expression import Equation, Expr, Range, Values, lift, symbol
from nomograms.formula.algebra.gaps import blank_in_jumps
from nomograms.formula.algebra.series import Member, bridged
from nomograms.formula.decomposition.determinant import Rows
from nomograms.formula.domain.derived_ranges import closed
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import checked, inputs_of
from nomograms.formula.parsing.names import spelling
from nomograms.formula.parsing.parser import parse_equation, parse_expression
from nomograms.formula.roots.relation import Relation
from nomograms.formula.tables.grid import GridTable
from nomograms.formula.tables.one_way import Table, Tabulated
from nomograms.formula.units.angles import uses_angles
from nomograms.formula.units.conversion import Conversion
from nomograms.formula.units.reading import Units
from nomograms.formula.units.temperatures import holds_a_zero, looks_like_difference
from nomograms.formula.units.weights import as_a_force
from nomograms.model.amounts import OPEN_END, doubts_on_conversion, is_plain_number, note_subtraction, with_round_ends
from nomograms.model.categories import level_for
from nomograms.model.chartfile.schema import Amount, Axes, ExtraLine, FormulaUnits, Span, Spec, Variable, several
from nomograms.model.formula_units import KnownUnits, decide
from nomograms.model.formulas import Formulas, is_part, parse_formulas
from nomograms.model.mentions import names_mentioned
from nomograms.model.program_units import ProgramUnit
from nomograms.model.quantities import is_arithmetic, parts_of, read_quantity
from nomograms.model.regimes import Regime
from nomograms.support import limits
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError, quoted, recording_notes, unknown, warn


def parsed(spec: Spec, path: Path | None = None, kept: tuple[str, ...] = ()) -> Model:
    """Return the first draft of a model, whose equations are still as they were written."""
    formulas = parse_formulas(spec, kept)
    spec = replace(spec, variables=formulas.variables)
    return Model(spec, formulas, formulas.in_variables, Units(spec.units), path, kept)


@dataclass(frozen=True, eq=False)
class Model:
    """What `interpret` makes of a request. Each variable's numbers are in its `unit`, or it has none stated."""

    spec: Spec  # with every variable of the formulas
    formulas: Formulas
    equations: tuple[Equation, ...]  # as they are computed: with their conversions, and the parameters still letters
    units: Units
    path: Path | None = None  # of the chart file or the table that it was read from
    kept: tuple[str, ...] = ()  # the variables that are given, and so do not give way to a part that holds them
    assumptions: tuple[str, ...] = ()
    implied_units: Mapping[str, str] = field(default_factory=dict)  # known but not shown; empty text for a pure number
    derived_units: frozenset[str] = frozenset()  # the variables whose units were worked out
    program_units: Mapping[str, ProgramUnit] = field(default_factory=dict)
    is_converted: bool = False  # whether the equations convert between the variables' units
    holds_in: Mapping[str, str] = field(default_factory=dict)  # the units that the formulas need, if they are as-given
    evident_sort: FormulaUnits | None = None  # what a chart file must say to have the same equations

    @property
    def name(self) -> str:
        return self.path.stem if self.path else ""

    @property
    def variables(self) -> dict[str, Variable]:
        """Those declared, in their order, and then the formulas' other names."""
        return self.spec.variables

    @property
    def written(self) -> tuple[Equation, ...]:
        """The formulas as they are printed."""
        return self.formulas.written

    @property
    def tables(self) -> dict[str, Tabulated]:
        return self.formulas.tables

    @property
    def in_formula_units(self) -> Model:
        """The model whose values are in each variable's `unit`. Only one that is made for drawing differs from it."""
        return self

    @property
    def stated_units(self) -> dict[str, str]:
        """The unit of each variable that has a known one; empty text for a pure number."""
        declared = {name: variable.unit for name, variable in self.variables.items() if variable.unit}
        return {**self.implied_units, **declared}

    def known_units(self, values: Values) -> KnownUnits:
        """Return what is known about the variables' units. Those `values` that are bare numbers count as constants."""
        stated = self.stated_units
        products = {name: as_a_force(name, self.units.of_variable(text)) for name, text in stated.items()}
        radians = {name: self.units.radians_in(text) for name, text in stated.items()}
        constants = {name: float(value) for name, value in values.items() if name not in stated and not np.ndim(value)}
        zeros = frozenset(
            name for name, value in values.items() if not np.ndim(value) and holds_a_zero(name, float(value))
        )
        return KnownUnits(products, radians, constants, self.spec.formula_units, in_file=bool(self.path), zeros=zeros)

    def equation(self, text: str) -> Equation:
        """Return one more equation among the same variables, such as that of an extra line."""
        with recording_notes(self.assumptions):
            return self._computed(parse_equation(text, self.variables, self.tables), self.parameters)

    def _computed(self, equation: Equation, parameters: Values) -> Equation:
        """Return a further equation with its conversions. It gets those between units only if the chart is physical."""
        setting = self.spec.formula_units
        if setting == "consistent" or (not setting and (self.is_converted or not self.path)):
            return decide(equation, dataclasses.replace(self.known_units(parameters), setting=None)).equation
        if uses_angles([equation.residual]):
            return self.known_units(parameters).angles.equation(equation)
        return equation

    @cached_property
    def table_calls(self) -> list[tuple[Table, Expr]]:
        """Each use of a table in the formulas, with its argument."""
        calls = [(part.table, part.args) for e in self.equations for part in e.residual.walk() if part.table]
        return [use for table, arguments in calls for use in zip(table.sides, arguments)]

    @cached_property
    def series(self) -> dict[str, tuple[Member, ...]]:
        """The members of each discrete variable, in order of value."""
        found = {}
        for name, variable in self.variables.items():
            if variable.value is not None:
                continue
            if isinstance(variable.series, dict):
                typed = list(variable.series.items())
            else:
                typed = [
                    (amount.strip() if isinstance(amount, str) else f"{amount:.12g}", amount)
                    for amount in variable.series
                ]
            labels: dict[float, list[str]] = {}
            for label, amount in typed:
                labels.setdefault(float(self.amount_with(name, amount, None)), []).append(label)
            if typed and (len(labels) < 2 or (len(labels) < len(typed) and not isinstance(variable.series, dict))):
                raise ChartError(f"the series of {name} needs two or more values, all different")
            if typed:
                found[name] = tuple(Member(", ".join(labels[value]), value) for value in sorted(labels))
        return found

    def member_named(self, name: str, text: str) -> Amount | None:
        series = self.variables[name].series
        named = series if isinstance(series, dict) else {}
        folded = {label.casefold(): at for label, at in named.items()}
        truths = {truth: folded[word] for truth, word in (("true", "yes"), ("false", "no")) if word in folded}
        return named.get(text.strip(), (truths | folded).get(text.strip().casefold()))

    def codes(self, name: str) -> dict[str, float]:
        """Return the number by which the formula knows each level of a categorical variable."""
        series = self.variables[name].series
        levels = series if isinstance(series, dict) else {}
        return {level: float(self.amount_with(name, code, {})) for level, code in levels.items()}

    def level(self, name: str, given: object) -> str:
        """Return the level of a categorical variable that a value names."""
        return level_for(name, self.codes(name), given, lambda value: self.conversion(name, value.unit)(value.number))

    def with_spec(self, spec: Spec) -> Model:
        """Return the model with other ranges, values or layout. Its formulas keep their meaning."""
        return dataclasses.replace(self, spec=spec).validated()

    def with_variables(self, changed: Mapping[str, Variable]) -> Model:
        """Return the model with some of its variables replaced."""
        if all(variable == self.variables[name] for name, variable in changed.items()):
            return self
        return self.with_spec(replace(self.spec, variables={**self.variables, **changed}))

    def resolve(self, name: str) -> str:
        found = spelling(name.strip().replace("$", ""), self.variables)
        if found is None and is_part(name):
            found = next((other for other in self.variables if "".join(other.split()) == "".join(name.split())), None)
        if found is None:
            raise unknown("variable", name, self.variables)
        return found

    def expression(self, text: Amount, parameters: Values | None = None) -> Expr:
        """Return an expression in the variables, with its angles converted for sines and the like."""
        expr = self._parsed(text)
        if not uses_angles([expr]):
            return expr
        return self.known_units(self.parameters if parameters is None else parameters).angles.expression(expr)

    def _parsed(self, text: Amount) -> Expr:
        expr = parse_expression(text, self.variables, self.tables) if isinstance(text, str) else lift(text)
        for name in expr.names:
            self.resolve(name)
        return expr

    def conversion(self, name: str, unit: str, outward: bool = False) -> Conversion:
        """Return the conversion from a unit to the variable's own, or `outward` from that. Its doubts are noted."""
        own = self.variables[name].unit
        if unit in ("C", "F") and self.units.is_temperature(own):
            unit = f"deg{unit}"
        if unit in ("g", "G") and own == "g_n":
            unit = own
        source, target = (own, unit) if outward else (unit, own)
        convert = self.units.conversion if outward else self.units.into
        conversion = convert(source, target, is_difference=looks_like_difference(name))
        for note in doubts_on_conversion(self.units, name, self.variables[name], unit, conversion):
            if f"for {name}, {note}" not in self.assumptions:
                warn(f"for {name}, {note}")
        return conversion

    def amount(self, name: str, amount: Amount) -> float:
        """A value for a variable, in its unit."""
        series = self.variables[name].series
        if self.variables[name].categorical:
            return self.codes(name)[self.level(name, amount)]
        if isinstance(amount, str) and isinstance(series, dict):
            named = self.member_named(name, amount)
            if named is None and amount.strip()[:1].isalpha() and amount.strip() not in self.parameters:
                raise unknown(f"value of {name}", amount, series)
            amount = amount if named is None else named
        return float(self.amount_with(name, amount, None))

    def end(self, name: str, amount: Amount) -> float:
        """Of a range, which may be open."""
        found = OPEN_END.fullmatch(str(amount))
        if not found or str(amount).strip("-+− ") in self.variables:
            return self.amount(name, amount)
        return -np.inf if found[1] in ("-", "−") else np.inf

    def amount_with(self, name: str, amount: Amount, parameters: Values | None) -> Numbers:
        """Return the same as `amount`, with other parameters than the chart's, which may be arrays."""
        value: Numbers
        try:
            if not isinstance(amount, str):
                value = amount
            elif self._is_expression(amount):
                with recording_notes(self.assumptions):
                    value = self._evaluated(name, amount, self.parameters if parameters is None else parameters)
            else:
                number, unit = read_quantity(amount, self.units)
                value = self.conversion(name, unit)(number)
        except ChartError as error:
            raise ChartError(f"cannot read {quoted(amount)} as a value of {name}: {error}") from None
        if np.ndim(value) == 0 and not abs(float(value)) <= limits.MAGNITUDE:
            raise ChartError(f"{name} = {quoted(amount)} is not a number within the limit of ±{limits.MAGNITUDE:g}")
        return value if np.ndim(value) else float(value) + 0.0

    def _is_expression(self, amount: str) -> bool:
        """Return whether an amount is arithmetic. In 10/h, h is an hour unless it is a parameter."""
        parts = parts_of(amount)
        divisor = self.variables.get(parts.rest[1:]) if parts and parts.rest.startswith("/") else None
        return is_arithmetic(amount) or (divisor is not None and divisor.value is not None)

    def _evaluated(self, name: str, text: str, parameters: Values) -> Numbers:
        note_subtraction(name, text, parameters)
        try:
            expr = self._parsed(text)
        except ChartError as error:
            raise ChartError(f"it is neither one number with a unit, such as 1.5in, nor arithmetic: {error}") from None
        if loose := [other for other in expr.names if other not in parameters]:
            raise ChartError(f"it uses {loose[0]}, which must be a parameter with a value, declared before it")
        if any(self.variables[other].unit for other in expr.names) and not uses_angles([expr]):
            return self._computed(Equation(symbol(name), expr), parameters).right(parameters)
        return self.expression(text, parameters)(parameters)

    def from_own_unit(self, name: str, values: Array) -> Array:
        """Numbers of the chart file, in the unit that this model gives its values in."""
        return values

    def amounts(self, given: Mapping[str, Amount]) -> dict[str, float]:
        return {self.resolve(name): self.amount(self.resolve(name), value) for name, value in given.items()}

    def ticks(self, name: str) -> list[float]:
        members = [member.value for member in self.series.get(name, ())]
        return members or [self.amount(name, tick) for tick in self.variables[name].ticks]

    def span(self, name: str, span: Span) -> Range:
        low, high = checked(name, *(self.end(name, end) for end in span))
        return with_round_ends(span, low, high)

    def parameters_with(self, given: Values) -> dict[str, Numbers]:
        found: dict[str, Numbers] = {}
        for name, variable in self.variables.items():
            if variable.value is None:
                continue
            if name in given:
                found[name] = given[name]
            elif variable.categorical:
                found[name] = self.amount(name, variable.value)
            else:
                found[name] = self.amount_with(name, variable.value, found)
        return found

    @cached_property
    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.parameters_with({}).items()}

    @cached_property
    def relation(self) -> Relation:
        ranges = {name: self.span(name, v.range) for name, v in self.variables.items() if v.range}
        ranges |= {name: (members[0].value, members[-1].value) for name, members in self.series.items()}
        for table, argument in self.table_calls:
            if argument.op == "name" and (name := argument.text) not in self.parameters:
                low, high = ranges.get(name, (table.low, table.high))
                if not (table.covers(low) and table.covers(high)):
                    raise ChartError(f"the range of {name}, {low:g}..{high:g}, {beyond(table)}")
        return Relation(self.equations, ranges).where(self.parameters)

    @cached_property
    def problem(self) -> Problem:
        self.require_within_tables(self.parameters)
        for regime in self.regimes:
            if regime.covers(self.parameters):
                raise ChartError(
                    f"with these values {regime.formula} holds, not the chart's formula; draw that instead"
                )
        relation = self.relation
        shown = tuple(name for name in self.variables if name in relation.names and not self.variables[name].hidden)
        if relation.freedom < 1 or len(shown) < 2 or not all(e.names for e in relation.equations):
            raise ChartError("there is nothing to draw: at least two variables must be free to vary; use solve instead")
        if inputs_of(relation, relation.names) is None or any(len(e.names) == 1 for e in relation.equations):
            raise ChartError("a formula leaves one variable no freedom; give that variable its value instead")
        if all(self._only_looks_up(equation) for equation in relation.equations):
            raise ChartError("there is nothing to draw: the table's inputs are all names or bands; use solve instead")
        drawable = []
        for equation in relation.equations:
            left, right = (blank_in_jumps(bridged(side, self.series)) for side in (equation.left, equation.right))
            drawable.append(Equation(left, right))
        scales = {name: variable.scale for name, variable in self.variables.items() if variable.scale}
        return Problem(closed(Relation(tuple(drawable), relation.ranges)), shown, scales, self.series)

    def _only_looks_up(self, equation: Equation) -> bool:
        call = equation.right
        return isinstance(call.table, GridTable) and all(self.variables[name].categorical for name in call.names)

    def require_within_tables(self, known: Values) -> None:
        for table, argument in self.table_calls:
            if set(argument.names) <= set(known) and not table.covers(argument(known)):
                shown = ", ".join(f"{name} = {known[name]:g}" for name in argument.names) or "a constant"
                raise ChartError(f"{shown} {beyond(table)}")

    @cached_property
    def panels(self) -> tuple[Axes, ...]:
        return several(self.spec.axes)

    @cached_property
    def lines(self) -> list[tuple[ExtraLine, Relation]]:
        found = []
        for line in self.spec.lines:
            equation = self.equation(line.formula).where(self.parameters)
            ranges = {self.resolve(name): self.span(self.resolve(name), span) for name, span in line.ranges.items()}
            found.append((line, Relation((equation,), ranges)))
        return found

    @cached_property
    def regimes(self) -> list[Regime]:
        """A line that governs takes the place of the formula that has most variables in common with it."""
        found = []
        for line, drawn in self.lines:
            if not line.governs:
                continue
            own = self.equation(line.formula)
            if not drawn.ranges.keys() & set(own.names):
                raise ChartError(f"the line {quoted(line.formula)} governs, so it needs ranges to say where")
            for name in own.names:
                self.resolve(name)
            old = max(self.equations, key=lambda e: (len(set(e.names) & set(own.names)), e.subject == own.subject))
            found.append(Regime(line.formula, tuple(own if e is old else e for e in self.equations), drawn.ranges))
        return found

    @cached_property
    def rows(self) -> Rows | None:
        """The determinant, if the file gives one."""
        rows = [tuple(self.expression(e).where(self.parameters) for e in row) for row in self.spec.determinant]
        names = [{name for entry in row for name in entry.names} for row in rows]
        if rows and sorted(map(sorted, names)) != sorted([name] for name in self.problem.shown):
            raise ChartError("the determinant needs three rows, each in one variable of its own")
        return {name.pop(): row for name, row in zip(names, rows)} or None

    def validated(self) -> Model:
        """Finds misspelt names and bad values on loading, whether or not a drawing would come across them."""
        spec = self.spec
        for name, variable in self.variables.items():
            for amount in (*variable.ticks, *(mark.at for mark in variable.marks)):
                self.amount(name, amount)
            if variable.categorical == "numbers" and not all(map(is_plain_number, self.codes(name))):
                raise ChartError(f'{name} has categorical = "numbers", so each name in its series must be a number')
            if variable.observed:
                self.span(name, variable.observed)
        for name in names_mentioned(spec):
            if name:
                self.resolve(name)
        for name, (low, _) in self.relation.ranges.items():
            if self.variables[name].scale == "log" and low <= 0:
                raise ChartError(f"a logarithmic axis has no zero, and {name} starts at {low:g}; start it above zero")
        for mark in spec.marks:
            if bool(mark.at) + bool(mark.maximum) + bool(mark.minimum) != 1:
                raise ChartError("each of [[marks]] needs just one of at, maximum and minimum")
        return self


def beyond(table: Table) -> str:
    return f"goes beyond the table {table.name}, which covers {table.low:g} to {table.high:g} and is not extrapolated"
