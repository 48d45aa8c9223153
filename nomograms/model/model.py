"""A chart file bound to its formulas: names resolved, parameters valued, and ranges turned into numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import cast

import numpy as np
from msgspec.structs import replace

from nomograms import limits
from nomograms.arrays import Array, Numbers
from nomograms.errors import ChartError, quoted, unknown, warn
from nomograms.formula.derived import closed
from nomograms.formula.determinant import Rows
from nomograms.formula.discrete import Member, bridged
from nomograms.formula.names import spelling
from nomograms.formula.parse import parse_equation, parse_expression
from nomograms.formula.parts import with_part
from nomograms.formula.pasted import formulas_in
from nomograms.formula.problem import Problem
from nomograms.formula.ranges import checked, inputs_of
from nomograms.formula.relation import EVERYWHERE, Relation
from nomograms.formula.tables import Table, Tabulated
from nomograms.formula.tree import Equation, Expr, Range, Values, lift
from nomograms.formula.twoway import TwoWayTable
from nomograms.formula.units.angles import Angles, uses_angles
from nomograms.formula.units.conversion import Conversion
from nomograms.formula.units.reading import Units, split_quantity
from nomograms.model.chartfile.schema import Amount, Axes, Callee, ExtraLine, Span, Spec, TableKeys, Variable, several

# A number followed by a unit or by nothing, as against an expression.
_QUANTITY = re.compile(r"\s*[-+−–]?(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?>[eE][-+−]?[0-9]+)?+\s*+(?![-+*/^×·−²³])")
_DASHED = re.compile(r"\s*(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*[-–−]\s*([0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*")
_OPEN_END = re.compile(r"\s*([-+−]?)\s*(?:inf|infinity|∞)\s*", re.IGNORECASE)
_SIGNS = {"%": "%", "°": "deg"}  # the units that r% and φ° give their variables


def is_part(name: str) -> bool:
    """Whether a variable's name is a piece of a formula."""
    return bool(re.search(r"[-+*/^()√·×²³|]|\w\s+\w", name))


@dataclass(frozen=True)
class Regime:
    """The equations that hold within some ranges, where a line governs."""

    formula: str
    equations: tuple[Equation, ...]
    ranges: Mapping[str, Range]

    def covers(self, values: Values) -> Array:
        inside = np.array(True)
        for name, (low, high) in self.ranges.items():
            value = values.get(name, np.nan)
            inside = inside & (value >= low - 1e-12 * abs(low)) & (value <= high + 1e-12 * abs(high))
        return inside


@dataclass(frozen=True, eq=False)
class Model:
    spec: Spec
    name: str = ""
    folder: Path | None = field(default=None, repr=False)
    kept: tuple[str, ...] = ()  # variables that are about to be set, and so must not give way to a part that holds them

    @cached_property
    def units(self) -> Units:
        return Units(self.spec.units)

    @cached_property
    def tables(self) -> dict[str, Tabulated]:
        return {name: _table(name, keys) for name, keys in self.spec.tables.items()}

    @cached_property
    def written(self) -> tuple[Equation, ...]:
        """The formulas as they are printed."""
        texts = [part for text in several(self.spec.formula) for part in formulas_in(text)]
        limits.at_most(len(texts), limits.FORMULAS, "formulas")
        declared, used, found = [name for name in self.spec.variables if not is_part(name)], list[str](), []
        for text in texts or [""]:
            found.append(parse_equation(text, declared, self.tables, used))
            used += found[-1].names
        limits.at_most(len({*declared, *used}), limits.VARIABLES, "variables")
        return tuple(found)

    @cached_property
    def _with_parts(self) -> tuple[Equation, ...]:
        """The formulas in terms of any parts of them that are declared as variables, such as C/P."""
        found, declared = list(self.written), self.spec.variables
        used = [name for equation in found for name in equation.names]
        wanted = [name for name, v in declared.items() if v.range or v.series or v.value is not None]
        for name in (name for name in declared if is_part(name) and name not in used):
            part = parse_expression(name, used, self.tables)
            for other in part.names or [name]:
                if other not in used:
                    raise ChartError(f"{quoted(name)} is no part of the formula: {unknown('variable', other, used)}")
            found = with_part(found, name, part, [*wanted, *self.kept])
        return tuple(found)

    @cached_property
    def equations(self) -> tuple[Equation, ...]:
        """The formulas as they are computed, with the parameters still letters."""
        found = self._with_parts
        if not uses_angles(equation.residual for equation in found):
            return found
        return self.angles(self.parameters).spread_through(found).equations(found)

    def angles(self, parameters: Values) -> Angles:
        radians = {name: self.units.radians_in(v.unit) for name, v in self.variables.items() if v.unit}
        plain = {
            name: float(value) for name, value in parameters.items() if name not in radians and np.ndim(value) == 0
        }
        return Angles(radians, plain)

    def equation(self, text: str) -> Equation:
        """One more, among the same variables."""
        found = parse_equation(text, self.variables, self.tables)
        return self.angles(self.parameters).equation(found) if uses_angles([found.residual]) else found

    @cached_property
    def table_calls(self) -> list[tuple[Table, Expr]]:
        """Each use of a table in the formulas, with its argument."""
        calls = [(part.table, part.args) for e in self.equations for part in e.residual.walk() if part.table]
        return [use for table, arguments in calls for use in zip(table.sides, arguments)]

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Those declared, in their order, and then the formulas' other names."""
        used = [name for equation in self._with_parts for name in equation.names]
        written = {name for equation in self.written for name in equation.names}
        for name, variable in self.spec.variables.items():
            if name not in (*used, *written) and (variable.value is None or not name.isidentifier()):
                raise ChartError(
                    f"under [variables], not in the formula: {unknown('variable', name, dict.fromkeys(used))}"
                )
            if bool(variable.range) + bool(variable.series) + (variable.value is not None) > 1:
                kinds = "a series and a range or value" if variable.series else "a range and a value"
                raise ChartError(f"{name} has both {kinds}; keep one")
        found = {name: v for name, v in self.spec.variables.items() if name in used or name not in written}
        found |= {name: Variable() for name in used if name not in found}
        for part in (part for equation in self.written for part in equation.residual.walk() if part.op in _SIGNS):
            if part.args[0].op == "name" and (name := part.args[0].text) in found and not found[name].unit:
                found[name] = replace(found[name], unit=_SIGNS[part.op])
        return found

    @cached_property
    def series(self) -> dict[str, tuple[Member, ...]]:
        """The members of each discrete variable, in order of value."""
        found = {}
        for name, variable in self.variables.items():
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
        return named.get(
            text.strip(), {label.casefold(): at for label, at in named.items()}.get(text.strip().casefold())
        )

    def with_spec(self, spec: Spec) -> Model:
        return Model(spec, self.name, self.folder, self.kept).validated()

    def resolve(self, name: str) -> str:
        found = spelling(name.strip().replace("$", ""), self.variables)
        if found is None and is_part(name):
            found = next((other for other in self.variables if "".join(other.split()) == "".join(name.split())), None)
        if found is None:
            raise unknown("variable", name, self.variables)
        return found

    def expression(self, text: Amount, parameters: Values | None = None) -> Expr:
        expr = parse_expression(text, self.variables, self.tables) if isinstance(text, str) else lift(text)
        for name in expr.names:
            self.resolve(name)
        if not uses_angles([expr]):
            return expr
        return self.angles(self.parameters if parameters is None else parameters).expression(expr)

    def conversion(self, name: str, unit: str, outward: bool = False) -> Conversion:
        """From a unit to the variable's own, or `outward` from that, with a note of whatever that assumes."""
        variable = self.variables[name]
        found = self.units.conversion(variable.unit, unit) if outward else self.units.into(unit, variable.unit)
        for doubt in found.doubts:
            warn(f"for {name}, {doubt}")
        if found.offset and self.units.may_be_a_difference(variable.unit) and not _is_warm(variable):
            warn(f"for {name}, {unit} is taken as a temperature; a difference is written delta_degC or delta_degF")
        return found

    def amount(self, name: str, amount: Amount) -> float:
        """A value for a variable, in its unit."""
        series = self.variables[name].series
        if isinstance(amount, str) and isinstance(series, dict):
            named = self.member_named(name, amount)
            if named is None and amount.strip()[:1].isalpha() and amount.strip() not in self.parameters:
                raise unknown(f"value of {name}", amount, series)
            amount = amount if named is None else named
        return float(self.amount_with(name, amount, None))

    def end(self, name: str, amount: Amount) -> float:
        """Of a range, which may be open."""
        found = _OPEN_END.fullmatch(str(amount))
        if not found or str(amount).strip("-+− ") in self.variables:
            return self.amount(name, amount)
        return -np.inf if found[1] in ("-", "−") else np.inf

    def amount_with(self, name: str, amount: Amount, parameters: Values | None) -> Numbers:
        """The same with other parameters than the chart's, which may be arrays."""
        value: Numbers
        try:
            if isinstance(amount, str) and _QUANTITY.match(amount):
                number, unit = split_quantity(amount)
                value = self.conversion(name, unit)(number)
            elif isinstance(amount, str):
                if (ends := _DASHED.fullmatch(amount)) and float(ends[1]) < float(ends[2]):
                    warn(f"{name}={amount} is read as a subtraction; a range is written {name}={ends[1]}..{ends[2]}")
                known = self.parameters if parameters is None else parameters
                expr = self.expression(amount, known)
                if loose := [other for other in expr.names if other not in known]:
                    raise ChartError(f"it uses {loose[0]}, which must be a parameter with a value, declared before it")
                value = expr(known)
            else:
                value = amount
        except ChartError as error:
            raise ChartError(f"cannot read {quoted(amount)} as a value of {name}: {error}") from None
        if np.ndim(value) == 0 and not abs(float(value)) <= limits.MAGNITUDE:
            raise ChartError(f"{name} = {quoted(amount)} is not a number within the limit of ±{limits.MAGNITUDE:g}")
        return value if np.ndim(value) else float(value) + 0.0

    def from_own_unit(self, name: str, values: Array) -> Array:
        """Numbers of the chart file, in the unit that this model gives its values in."""
        return values

    def amounts(self, given: Mapping[str, Amount]) -> dict[str, float]:
        return {self.resolve(name): self.amount(self.resolve(name), value) for name, value in given.items()}

    def ticks(self, name: str) -> list[float]:
        members = [member.value for member in self.series.get(name, ())]
        return members or [self.amount(name, tick) for tick in self.variables[name].ticks]

    def span(self, name: str, span: Span) -> Range:
        """A computed end that is far from round, such as H/3, is drawn in to a round one."""
        low, high = checked(name, *(self.end(name, end) for end in span))
        if np.isinf(high - low):
            return max(float(f"{low:.14g}"), -EVERYWHERE), min(float(f"{high:.14g}"), EVERYWHERE)
        step = 10.0 ** np.floor(np.log10(high - low) - 1)

        def end(written: Amount, value: float, way: int) -> float:
            if (
                not isinstance(written, str)
                or _QUANTITY.match(written)
                or float(f"{value:.5g}") == float(f"{value:.12g}")
            ):
                return float(f"{value:.14g}")
            fine = min(step, 10.0 ** np.floor(np.log10(abs(value)) - 1))
            return float(f"{way * np.ceil(way * value / fine) * fine:.12g}")

        return end(span[0], low, 1), end(span[1], high, -1)

    def parameters_with(self, given: Values) -> dict[str, Numbers]:
        found: dict[str, Numbers] = {}
        for name, variable in self.variables.items():
            if variable.value is not None:
                found[name] = given[name] if name in given else self.amount_with(name, variable.value, found)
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
        smooth = tuple(
            Equation(bridged(e.left, self.series), bridged(e.right, self.series)) for e in relation.equations
        )
        scales = {name: variable.scale for name, variable in self.variables.items() if variable.scale}
        return Problem(closed(Relation(smooth, relation.ranges)), shown, scales, self.series)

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
            if variable.observed:
                self.span(name, variable.observed)
        for name in self._mentioned():
            if name:
                self.resolve(name)
        for name, (low, _) in self.relation.ranges.items():
            if self.variables[name].scale == "log" and low <= 0:
                raise ChartError(f"a logarithmic axis has no zero, and {name} starts at {low:g}; start it above zero")
        for mark in spec.marks:
            if bool(mark.at) + bool(mark.maximum) + bool(mark.minimum) != 1:
                raise ChartError("each of [[marks]] needs just one of at, maximum and minimum")
        return self

    def _mentioned(self) -> Iterable[str]:
        spec = self.spec
        yield from (*spec.order, *(name for pair in spec.pairs for name in pair))
        for axes in self.panels:
            yield from (axes.x, *several(axes.y), axes.top, axes.right, *axes.families, *axes.bars, *axes.ranges)
        for mark in spec.marks:
            yield from (*mark.at, mark.maximum, mark.minimum)
        for number in spec.printed:
            yield from (*number.given, number.maximum, number.minimum)
        for names in (*(spec.examples or ()), *(p.of for p in spec.points), *(line.ranges for line in spec.lines)):
            yield from names
        yield from (band.of for band in spec.bands)


@lru_cache(maxsize=64)  # a model is made anew for each override
def _table(name: str, keys: TableKeys) -> Tabulated:
    if isinstance(keys, Callee):
        return cast(Tabulated, keys.function)
    if not (keys.rows or keys.columns or keys.values):
        return Table(name, keys.points, keys.interpolation)
    if keys.points or keys.interpolation != "smooth":
        raise ChartError(f"table {name} has rows and columns, so it takes no points and no interpolation")
    values = [[np.nan if value == "" else value for value in row] for row in keys.values]
    return TwoWayTable(name, keys.rows, keys.columns, values)


def _is_warm(variable: Variable) -> bool:
    """Whether its range shows it to be a temperature: differences seldom start at 100 kelvins."""
    low = variable.range[0] if variable.range else 0
    return bool(re.search(r"(?<!delta_)(deg|°)[CF]", low)) if isinstance(low, str) else low >= 100


def beyond(table: Table) -> str:
    return f"goes beyond the table {table.name}, which covers {table.low:g} to {table.high:g} and is not extrapolated"
