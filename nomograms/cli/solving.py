"""The command that solves a chart, for one case or for a table of them."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms.cli import arguments as a
from nomograms.cli.console import as_json, say, tell
from nomograms.support.errors import ChartError, holding_notes, recording_notes, warn

if TYPE_CHECKING:
    from nomograms.data.batch.cases import SolvedTable
    from nomograms.model.model import Model


@click.command()
@a.chart
@a.json
@click.option("--table", type=a.PATH, metavar="FILE", help="Solve every row of a CSV file or workbook.")
@a.output("Where to write the solved table: .csv or .xlsx.")
@a.naming
def solve(
    chart: str,
    settings: Sequence[str],
    json: bool,
    table: Path | None,
    output: Path | None,
    **naming: Any,
) -> None:
    """Solve for whichever variables are missing."""
    from nomograms.model.interpret import interpret
    from nomograms.model.settings import is_range, is_series
    from nomograms.model.values import typed_values
    from nomograms.solving import solve as solving

    # A variable may have both a range or series, and a value.
    bounds = [word for word in settings if is_range(text := word.partition("=")[2]) or is_series(text)]
    values = a.settings_of([word for word in settings if word not in bounds])
    if table:
        from nomograms.data.batch.cases import SolvedTable
        from nomograms.data.files.writing import require_table_name

        a.keep_apart(output, table, chart)
        require_table_name(output)
        with recording_notes() as notes:
            solved = SolvedTable(
                a.request_of(chart, a.settings_of(bounds), values=values, **naming), table, values, naming["decimal"]
            )
            _note_meanings(solved.model, ())
        sys.exit(_print_table(solved, output, json, notes))
    if output:
        raise ChartError("-o is where --table is written; give both, or neither")
    with recording_notes() as notes:
        request = a.request_of(chart, a.settings_of(bounds), values=values, **naming)
        model = interpret(request, values)
        solutions = solving.solve(model, typed_values(model, values))
        _note_meanings(model, {model.resolve(key) for key in values})
    if json:
        (points,) = _points(model, [solutions])
        as_json({"solutions": _for_json(model, solutions)} | points | _units_and_assumptions(model, notes))
        return
    given = {*map(model.resolve, values), *model.parameters}
    asked: dict[str, list[str]] = {name: [] for name in model.variables}
    for key, units in (*request.units.items(), *request.also.items()):
        asked[model.resolve(key)] += units
    for row in solutions:
        answers = [_told(model, name, row, asked[name]) for name in row if name in model.variables.keys() - given]
        say(", ".join(answers) or "the values agree")


def _note_meanings(model: "Model", given: Collection[str]) -> None:
    """Say what each answer of a risk score or a fitted model is, since a name such as risk leaves it open."""
    from nomograms.model.chartfile.schema import in_language

    hidden = {name for name, variable in model.variables.items() if variable.hidden}
    subtitle = in_language(model.spec.subtitle, "en")
    for equation in model.written:
        name = equation.subject
        if name not in model.variables or name in given:
            continue
        # A score goes by way of a hidden sum, even where it has too few predictors for points.
        sources = set(equation.names) - {name}
        is_of_score = model.spec.kind == "points" or (bool(sources) and sources <= hidden)
        label = in_language(model.variables[name].label, "en")
        if is_of_score and label and name not in hidden:
            warn(f"{name} is: {label}. {subtitle}".strip())


def _points(model: "Model", cases: Sequence[Sequence[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Return the key "points" for the first solution of each case; or no key, if the chart is no points chart."""
    import numpy as np

    if model.spec.kind != "points":
        return [{} for _ in cases]
    from nomograms.constructions.scores.point_numbers import PointNumbers

    try:
        with holding_notes():
            numbers = PointNumbers(model)
    except ChartError:  # it can be solved, though it cannot be drawn
        return [{"points": None} for _ in cases]
    keys: list[dict[str, Any]] = []
    for solutions in cases:
        # With another value of a parameter, the sheet and its points would be different.
        is_on_sheet = solutions and all(solutions[0][name] == value for name, value in model.parameters.items())
        points = numbers.of_cases(solutions[0]) if is_on_sheet else None
        keys.append({"points": points if points and np.isfinite(list(points.values())).all() else None})
    return keys


def _for_json(model: "Model", solutions: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return solutions in the units for programs, without the rounding errors in their last digits."""
    from nomograms.model.values import for_programs

    rows = [for_programs(model, solution) for solution in solutions]
    return [{name: _tidied(value) for name, value in row.items()} for row in rows]


def _tidied(value: float | str | None) -> float | str | None:
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _units_and_assumptions(model: "Model", notes: Sequence[str]) -> dict[str, Any]:
    from nomograms.model.values import units_for_programs

    return {"units": units_for_programs(model), "assumptions": list(notes)}


def _told(model: "Model", name: str, row: dict[str, Any], asked: Sequence[str]) -> str:
    """Return one answer as it is printed: in its own unit, that of its scale, and any further ones `asked` for."""
    from nomograms.formula.units.spellings import PURE_NUMBER

    variable = model.variables[name]
    text = f"{name} = {row[name]:.6g} {'' if variable.unit in PURE_NUMBER else variable.unit}".strip()
    for unit in filter(None, [variable.graduated, *(unit for unit in variable.also if unit in asked)]):
        text += f" = {model.conversion(name, unit, outward=True)(row[name]):.6g} {unit}"
    if name not in model.series:
        return text
    labels = {member.value: member.label for member in model.series[name]}
    below, above = (labels.get(row[f"{name} {side}"]) for side in ("below", "above"))
    if variable.categorical:
        return f"{name} = {below}" if below == above else f"{name} is {_between(below, above)}"
    if below and above:
        return f"{text} ({below})" if below == above else f"{text} (between {below} and {above})"
    return f"{text} (above the greatest, {below})" if below else f"{text} (below the least, {above})"


def _between(below: str | None, above: str | None) -> str:
    return f"between {below} and {above}" if below and above else f"beyond {below or above}"


def _print_table(solved: "SolvedTable", output: Path | None, json: bool, notes: Sequence[str]) -> int:
    """Write a solved table, and return the exit status."""
    if json:
        cases = []
        for case, points in zip(solved.cases, _points(solved.model, [case.solutions for case in solved.cases])):
            cases.append({"solutions": _for_json(solved.model, case.solutions), "note": case.note} | points)
        as_json({"cases": cases} | _units_and_assumptions(solved.model, notes))
    if output or not json:
        a.write_table(solved.rows(), output)
    failed = [case for case in solved.cases if not case.solutions]
    for case in failed[:20]:
        tell(f"{solved.source.file.path}, row {case.row.number}: {case.note}")
    if failed:
        tell(f"{len(failed)} of {len(solved.cases)} rows could not be solved")
    return int(bool(failed))
