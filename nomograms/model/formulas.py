"""A chart's formulas as they are written, and the variables that they have."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
from msgspec.structs import replace

from nomograms.formula.algebra.expression import Equation
from nomograms.formula.algebra.substitution import with_part
from nomograms.formula.parsing.parser import parse_equation, parse_expression
from nomograms.formula.parsing.pasted import formulas_in
from nomograms.formula.tables.grid import from_entries, from_rows
from nomograms.formula.tables.one_way import Table, Tabulated
from nomograms.model.chartfile.schema import Callee, Spec, TableKeys, Variable, several
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, unknown

_SIGNS = {"%": "%", "°": "deg"}  # the units that r% and φ° give their variables


def is_part(name: str) -> bool:
    """Return whether a variable's name is a piece of a formula, such as C/P."""
    return bool(re.search(r"[-+*/^()√·×²³|]|\w\s+\w", name))


def is_set(variable: Variable) -> bool:
    """Return whether a variable has a range, a series or a value."""
    return bool(variable.range or variable.series or variable.value is not None)


@dataclass(frozen=True)
class Formulas:
    """The parsed formulas of a chart."""

    written: tuple[Equation, ...]  # as they are printed
    in_variables: tuple[Equation, ...]  # with each part that is a variable, such as C/P, replaced by its name
    variables: dict[str, Variable]  # those declared, in their order, and then the formulas' other names
    tables: dict[str, Tabulated]


def parse_formulas(spec: Spec, kept: Collection[str] = ()) -> Formulas:
    """Return the formulas of a chart. The variables that are `kept` do not give way to a part that holds them."""
    tables = {name: _table(name, keys) for name, keys in spec.tables.items()}
    written = _written(spec, tables)
    in_variables = _with_parts(spec, written, tables, kept)
    return Formulas(written, in_variables, _variables(spec, written, in_variables), tables)


def _written(spec: Spec, tables: dict[str, Tabulated]) -> tuple[Equation, ...]:
    texts = [part for text in several(spec.formula) for part in formulas_in(text)]
    limits.at_most(len(texts), limits.FORMULAS, "formulas")
    declared = [name for name in spec.variables if not is_part(name)]
    used: list[str] = []
    equations = []
    for text in texts or [""]:
        equations.append(parse_equation(text, declared, tables, used))
        used += equations[-1].names
    limits.at_most(len({*declared, *used}), limits.VARIABLES, "variables")
    return tuple(equations)


def _with_parts(
    spec: Spec, written: tuple[Equation, ...], tables: dict[str, Tabulated], kept: Collection[str]
) -> tuple[Equation, ...]:
    equations = list(written)
    used = _names_in(written)
    wanted = [name for name, variable in spec.variables.items() if is_set(variable)]
    for name in spec.variables:
        if not is_part(name) or name in used:
            continue
        part = parse_expression(name, used, tables)
        for other in part.names or [name]:
            if other not in used:
                raise ChartError(f"{quoted(name)} is no part of the formula: {unknown('variable', other, used)}")
        equations = with_part(equations, name, part, [*wanted, *kept])
    return tuple(equations)


def _variables(spec: Spec, written: tuple[Equation, ...], in_variables: tuple[Equation, ...]) -> dict[str, Variable]:
    used = _names_in(in_variables)
    replaced = set(_names_in(written)) - set(used)
    for name, variable in spec.variables.items():
        is_spare_parameter = variable.value is not None and name.isidentifier()
        if name not in used and name not in replaced and not is_spare_parameter:
            raise ChartError(f"under [variables], not in the formula: {unknown('variable', name, used)}")
        if variable.categorical and not isinstance(variable.series, dict):
            raise ChartError(f"{name} is categorical, so it needs a series of names, as {{ low = 1, high = 2 }}")
        # A categorical variable keeps its names when it is held at one of them.
        has_series = bool(variable.series) and not (variable.categorical and variable.value is not None)
        if bool(variable.range) + has_series + (variable.value is not None) > 1:
            kinds = "a series and a range or value" if variable.series else "a range and a value"
            raise ChartError(f"{name} has both {kinds}; keep one")
    variables = {name: variable for name, variable in spec.variables.items() if name not in replaced}
    for name in used:
        variables.setdefault(name, Variable())
    for equation in written:
        for part in equation.residual.walk():
            name = part.args[0].text if part.op in _SIGNS and part.args[0].op == "name" else ""
            if name in variables and not variables[name].unit:
                variables[name] = replace(variables[name], unit=_SIGNS[part.op])
    return variables


def _names_in(equations: tuple[Equation, ...]) -> list[str]:
    return list(dict.fromkeys(name for equation in equations for name in equation.names))


@lru_cache(maxsize=64)  # the formulas are parsed anew for each call of solve
def _table(name: str, keys: TableKeys) -> Tabulated:
    if isinstance(keys, Callee):
        return cast(Tabulated, keys.function)
    forms = [keys.points, keys.rows or keys.columns or keys.values, keys.entries]
    if sum(map(bool, forms)) > 1 or (keys.discrete and not keys.entries):
        raise ChartError(f"table {name} takes points, or rows and columns, or entries; keep one of those")
    if not any(forms[1:]):
        return Table(name, keys.points, keys.interpolation)
    if keys.interpolation != "smooth":
        raise ChartError(f"table {name} has rows and columns or entries, so it takes no interpolation")
    numbers = [[np.nan if value == "" else value for value in row] for row in keys.entries or keys.values]
    if keys.entries:
        return from_entries(name, numbers, [place - 1 for place in keys.discrete])
    return from_rows(name, keys.rows, keys.columns, numbers)
