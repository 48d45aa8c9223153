"""Solving a chart: which roots count, what to warn of, and why there is none."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from nomograms.formula.algebra.expression import Values
from nomograms.formula.algebra.series import either_side
from nomograms.formula.domain.ranges import spread
from nomograms.formula.roots.bracketing import lowest
from nomograms.formula.roots.principal_angle import repeats_in
from nomograms.formula.roots.relation import EVERYWHERE, Solution
from nomograms.formula.tables.grid import GridTable
from nomograms.formula.tables.one_way import Tabulated
from nomograms.model.chartfile.schema import in_language
from nomograms.model.jumps import jumps_in_solution
from nomograms.model.model import Model
from nomograms.model.overrides import overridden
from nomograms.model.values import with_level_names
from nomograms.solving.between_names import nearest_names, without_invented
from nomograms.solving.piecewise import Piecewise, ungoverned
from nomograms.support.arrays import Array, Numbers
from nomograms.support.catalogue import TABLE_SUFFIXES
from nomograms.support.errors import ChartError, warn

Case = dict[str, Any]  # the value of every variable: floats if floats were given, else arrays


def solve(model: Model, known: Values) -> list[Case]:
    """Return every solution, each with every variable and parameter. Arrays have nan where a case has no such root."""
    parameters = {name: value for name, value in known.items() if name in model.parameters and np.ndim(value) == 0}
    model = overridden(model, with_level_names(model, parameters))
    solutions = solutions_of(model, known)
    for caution in dict.fromkeys(text for solution in solutions for text in cautions(model, solution)):
        warn(caution)
    for name in (name for name in model.relation.names if name not in known and name not in model.relation.ranges):
        if any(repeats_in(e, name) for e in model.relation.equations if set(e.names) - known.keys() == {name}):
            warn(f"{name} takes its principal value; give it a range to get the others")
    for name, members in model.series.items():
        if name in known and np.any(np.not_equal(*either_side(members, known[name])) & np.isfinite(known[name])):
            warn(f"the value of {name} is not in its series: {', '.join(member.label for member in members)}")
    return [solution | neighbours(model, solution, known) for solution in solutions]


def neighbours(model: Model, solution: Values, given: Collection[str]) -> Case:
    """For each discrete variable that was solved for, the members either side; None or nan where there is none."""
    found: Case = {}
    for name in (name for name in model.series if name not in given):
        for side, value in zip(("below", "above"), either_side(model.series[name], solution[name])):
            found[f"{name} {side}"] = value if value.ndim else None if np.isnan(value) else float(value)
    return found


def solutions_of(model: Model, given: Values, want: Collection[str] | None = None) -> list[Case]:
    """Roots within the chart's ranges; for a case with none, roots beyond those that are not strict."""
    known = {**given, **model.parameters_with(given)}
    try:
        shape = np.broadcast_shapes(*map(np.shape, known.values()))
    except ValueError:
        raise ChartError("the arrays given have shapes that do not match") from None
    moving, loose = _moving(model, known), model.relation.unbounded().ranges
    relation = Piecewise.of(model, {**model.relation.ranges, **{name: loose[name] for name in moving}})
    if shape:
        return _of_arrays(model, relation, known, shape, moving)
    model.require_within_tables(known)
    found = relation.solve(known, want)
    if not found:
        raise ChartError(_why_none(model, relation, given, known))
    real = without_invented(model, found, known)
    if not real:
        raise ChartError(nearest_names(model, found))
    return [_in_order(model, known | {name: float(v[0]) + 0.0 for name, v in row.items()}) for row in real]


def _of_arrays(
    model: Model, relation: Piecewise, known: Values, shape: tuple[int, ...], moving: Mapping[str, list[Numbers]]
) -> list[Case]:
    """A case that has no solution is blanked with nan."""
    flat = {name: np.broadcast_to(v, shape).reshape(-1) if np.ndim(v) else v for name, v in known.items()}
    cases = int(np.prod(shape))
    found = without_invented(model, relation.solve(flat), known) if cases else []
    rows = [{name: _each(value, cases).reshape(shape) for name, value in row.items()} for row in found]
    unknowns = [name for name in relation.formula.names if name not in known]
    if not unknowns:
        agree = np.isfinite(*rows[0].values()) if rows else np.zeros(shape, bool)
        return [_in_order(model, _blanked(known, agree))]
    for name, (low, high) in moving.items():
        if model.variables[name].strict and name in unknowns:
            rows = [_blanked(row, (row[name] >= low) & (row[name] <= high)) for row in rows]
    if not rows:
        rows = [{name: np.full(shape, np.nan) for name in unknowns}]
    return [_in_order(model, {**known, **row}) for row in rows]


def _blanked(values: Values, keep: Array) -> Solution:
    return {name: np.where(keep, value, np.nan) for name, value in values.items()}


def _each(value: Array, cases: int) -> Array:
    """A result that no array bears on is repeated for every case."""
    return value if len(value) == cases else np.repeat(value, cases)


def _moving(model: Model, known: Values) -> dict[str, list[Numbers]]:
    """The ends of those ranges, such as 0..H, that differ from case to case because a parameter is an array."""
    if not any(np.ndim(known[name]) for name in model.parameters):
        return {}
    spans = {
        name: [model.amount_with(name, end, known) for end in v.range]
        for name, v in model.variables.items()
        if v.range and max(map(abs, model.relation.ranges[name])) < EVERYWHERE
    }
    return {name: ends for name, ends in spans.items() if any(map(np.ndim, ends))}


def _in_order(model: Model, values: Values) -> Case:
    return {name: values[name] for name in sorted(model.variables, key=model.parameters.__contains__) if name in values}


def cautions(model: Model, solution: Values) -> Iterator[str]:
    def extremes(name: str) -> Array:
        values = np.ravel(solution.get(name, ()))
        return np.array([np.fmin.reduce(values), np.fmax.reduce(values)]) if values.size else values

    yield from jumps_in_solution(model, solution)
    moving, solution = _moving(model, solution), ungoverned(model, solution)
    for name, (low, high) in model.relation.ranges.items():
        is_bound = name not in moving and not model.variables[name].categorical
        outside = [value for value in extremes(name) if np.isfinite(value) and not model.relation.holds(name, value)]
        for value in outside[:1] if is_bound else ():
            yield f"{name} = {value:.6g} lies outside the chart's range, {low:g} to {high:g}"
            if validity := in_language(model.spec.validity, "en"):
                yield f"the chart's validity: {validity.replace('`', '')}"
    for band in model.spec.bands:
        name = model.resolve(band.of)
        low, high = model.span(name, band.range)
        values = np.ravel(solution.get(name, ()) if band.warn else ())
        for value in values[(values >= low) & (values < high)][:1]:
            yield f"{name} = {value:.6g} lies in the band “{in_language(band.label, 'en')}”, where the formula fails"


def _why_none(model: Model, relation: Piecewise, given: Values, known: Values) -> str:
    free = [name for name in given if name not in model.parameters]
    shown = {
        name: value if isinstance(value, str) else f"{value:g}"
        for name, value in with_level_names(model, given).items()
    }
    listed = ", ".join(f"{name} = {shown[name]}" for name in free) or "these values"
    for name in reversed([name for name in free if not model.variables[name].categorical]):
        others = {n: v for n, v in known.items() if n != name}
        with suppress(ChartError):
            for row in relation.unbounded().solve(others, [name])[:1]:
                return f"{listed} contradict each other: the others give {name} = {row[name][0]:.6g}; leave one out"
    for row in relation.unbounded().solve(known)[:1]:
        for name, value in row.items():
            if name and not model.variables[name].categorical and not relation.formula.holds(name, value[0]):
                low, high = relation.formula.ranges[name]
                return f"no solution in range for {listed}: {name} would be {value[0]:.6g}, outside {low:g}..{high:g}"
    causes = []
    with suppress(ChartError):
        for name in free:
            low, high = model.problem.ranges.get(name, (-np.inf, np.inf))
            if not low <= given[name] <= high:
                causes.append(f"on this chart {name} runs only from {low:.6g} to {high:.6g}")
    for table, argument in model.table_calls:
        if not set(argument.names) <= set(known):
            causes.append(f"the table {table.name} covers only {table.low:g} to {table.high:g}")
    if causes and any(map(_has_a_level_stretch, model.tables.values())):
        causes.append("where its entries are equal, no one value can be found from them")
    if model.table_calls and not causes:
        causes.append("the table has no entries there")
        if len(model.tables) > 1 and model.path and model.path.suffix.lower() in TABLE_SUFFIXES:
            causes.append("ask for one column alone with --find")
    cause = "; ".join(causes) or "the formula is undefined there, or no real value satisfies it"
    return f"no solution for {listed}: {cause}"


def _has_a_level_stretch(table: Tabulated) -> bool:
    return isinstance(table, GridTable) and table.arity == 1 and bool((np.diff(table.entries) == 0).any())


def extremum(model: Model, name: str, sign: int) -> Case:
    """The solution at which a variable is greatest (sign 1) or least (sign -1) along a curve."""
    problem = model.problem
    if problem.relation.freedom != 1 or name not in problem.relation.names:
        raise ChartError(f"a maximum or minimum of {name} needs a chart of curves, on which it varies with one other")
    (runner,) = problem.inputs

    def depth(value: Array) -> Array:
        found = [({runner: value} | row)[name] for row in problem.declared.solve({runner: value})]
        return np.nan_to_num(np.fmin.reduce([np.full(len(value), np.nan), *(-sign * v for v in found)]), nan=np.inf)

    trials = spread(problem.ranges[runner], np.linspace(0, 1, 201))
    i = int(depth(trials).argmin())
    best = lowest(depth, trials[[max(i - 1, 0)]], trials[[min(i + 1, 200)]])
    return max(solutions_of(model, {runner: float(best[0])}), key=lambda row: sign * row[name])
