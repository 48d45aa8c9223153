"""Finds the table in a file, and makes a chart of it whose formulas call tables."""

import math
from collections.abc import Collection, Sequence
from itertools import count, islice
from pathlib import Path
from typing import Literal

import numpy as np
from msgspec.structs import replace

from nomograms.data.files.cells import Numerals, Row, both_readings, is_quantity
from nomograms.data.files.datafile import Source, sources_in
from nomograms.data.sources.tables.columns import Column, column_of
from nomograms.data.sources.tables.headings import names_for
from nomograms.data.sources.tables.layouts import listing_of
from nomograms.data.sources.tables.listing import Listing, with_numbers_for_words
from nomograms.formula.parsing.names import spelling, symbol_for
from nomograms.formula.tables.grid import GridTable, starts_near_zero
from nomograms.formula.tables.misprints import misprints
from nomograms.model.chartfile.schema import FORMAT, Spec, TableKeys, Variable
from nomograms.model.interpret import draft
from nomograms.model.request import Request
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, unknown, warn

_ROWS_TO_JUDGE_BY = 200
_SEPARATORS_WITHOUT_SPACES = 4  # spaces also part the words of a title, so they are tried last
# Scattered measurements turn at two entries in three, and a tabulated function at few.
_MOST_TURNS = 1 / 3
_LEAST_FILL_FOR_A_PATTERN = 0.8  # of the cells; with fewer, the neighbours are too far off to expose a misprint
_LEAST_IN_A_LINE = 2.5  # entries, on average, in the lines along which a ragged table is interpolated


def open_table(path: Path, find: str | None = None, given: Collection[str] = (), decimal: str | None = None) -> Request:
    """Return the chart of a table. With a column to `find`, it leaves out the other results that are not `given`."""
    listing = with_numbers_for_words(path, listing_of(path, _rows(path), find))
    names = names_for(listing.headings)
    if not all(heading.words for heading in listing.headings):
        warn(f"{path}: its variables are called {', '.join(names)}; --label and --unit describe them")
    numerals = Numerals((cell for row in listing.rows for cell in row.cells), decimal)
    if numerals.either_way:
        warn(f"{path}: {numerals.either_way} may mean {both_readings(numerals.either_way)}, and is read as the first")
    given = [name for name in names if any(spelling(key, [name]) for key in given)]
    places = _places_wanted(path, listing, names, find, given)
    columns = {place: column_of(path, listing, place, names[place], numerals) for place in places}
    inputs = [columns[place] for place in listing.inputs]
    others = [column for place, column in columns.items() if place not in listing.inputs]
    constants = [column for column in others if len(others) > 1 and _is_constant(column) and column.name != find]
    results = [column for column in others if all(column is not constant for constant in constants)]
    _require_a_table(path, inputs, results, is_asked_for=bool(find or given))
    if len(results) == 1 and not find and names.index(results[0].name) < max(listing.inputs):
        warn(f"{path}: the entries are taken to be column {names.index(results[0].name) + 1}")
    is_one_of_several = len(listing.headings) - len(inputs) - len(constants) > 1
    if is_one_of_several and len(results) == 1:
        needed = {*given, find, *(column.name for column in _arguments_of(results[0], inputs))}
        inputs = [column for column in inputs if column.name in needed]
    request = Request(_spec(path, listing, inputs, results, constants), path)
    _note_misprints(path, request, inputs)
    return request


def _rows(path: Path) -> list[Row]:
    """Return the rows of the sheet, or with the separator, that gives the most numbers; without an empty margin."""

    def numbers_in(source: Source, least_cells: int = 3) -> int:
        rows = islice(source.rows(start_only=True), _ROWS_TO_JUDGE_BY)
        return sum(sum(map(is_quantity, row.cells)) for row in rows if len(row.cells) >= least_cells)

    def rank(source: Source) -> tuple[int, int]:
        return _is_even(source) * numbers_in(source, 2), numbers_in(source)

    sources = sources_in(path)
    best = max(sources if sources[0].name else sources[:_SEPARATORS_WITHOUT_SPACES], key=rank)
    best = best if any(rank(best)) else max(sources, key=rank)
    if others := [source.name for source in sources if source.name and source is not best and numbers_in(source)]:
        warn(f"{path}: the sheet {quoted(best.name)} is read, and not {quoted(', '.join(others))}")
    rows = [row for row in best.rows() if any(row.cells)]
    starts = [next(i for i, cell in enumerate(row.cells) if cell) for row in rows]
    margin = min((start for start, row in zip(starts, rows) if sum(map(is_quantity, row.cells)) > 1), default=0)
    ends = [max(i for i, cell in enumerate(row.cells) if cell) + 1 for row in rows]
    return [Row(row.number, row.cells[min(margin, start) : end]) for row, start, end in zip(rows, starts, ends)]


def _is_even(source: Source) -> bool:
    """Return whether no cell holds a semicolon or a tab between numbers, as it would if decimal commas were cut at."""
    rows = islice(source.rows(start_only=True), _ROWS_TO_JUDGE_BY)
    return not any(cell[:1].isdigit() and (";" in cell or "\t" in cell) for row in rows for cell in row.cells)


def _places_wanted(
    path: Path, listing: Listing, names: Sequence[str], find: str | None, given: Collection[str]
) -> list[int]:
    if not find:
        return list(range(len(names)))
    by_words = {heading.words: name for heading, name in zip(listing.headings, names)}
    wanted = spelling(find, names) or by_words.get(find)
    if not wanted:
        raise ChartError(f"{path}: {unknown('column', find, names)}")
    places = [place for place, name in enumerate(names) if place in listing.inputs or name in (wanted, *given)]
    # An input is found from a result, so one must stay.
    return places if len(places) > len(listing.inputs) else list(range(len(names)))


def _is_constant(column: Column) -> bool:
    return bool((column.values == column.values[0]).all())


def _require_a_table(path: Path, inputs: Sequence[Column], results: Sequence[Column], is_asked_for: bool) -> None:
    """Refuse scattered measurements, through which a table would zigzag."""
    counts = [len(np.unique(column.values)) for column in inputs]
    if min(counts) < 2 or not results:
        raise ChartError(f"{path}: its entries do not make a table of two or more rows and columns")
    numeric = [column for column in inputs if not column.levels]
    is_scattered = False
    if len(inputs) == 1 and numeric:
        order = np.argsort(inputs[0].values)
        turns = [_share_of_turns(column.values[order]) for column in results]
        # Three columns are more often two inputs and a result, unless the user shows otherwise.
        is_scattered = min(turns) > _MOST_TURNS or (
            len(results) == 2 and (not is_asked_for or max(turns) > _MOST_TURNS)
        )
    elif len(numeric) > 1:
        cases = len(inputs[0].values)
        lines = [len(set(zip(*(other.values for other in inputs if other is not own)))) for own in numeric]
        is_scattered = cases < math.prod(counts) / 2 and cases < _LEAST_IN_A_LINE * min(lines)
    if is_scattered:
        raise ChartError(
            f"{path}: its entries do not make a table of rows and columns; for scattered points use fit, "
            f"or for one column against {inputs[0].name}, name it with --find"
        )


def _share_of_turns(values: np.ndarray) -> float:
    rises = np.diff(values[np.isfinite(values)])
    turns = int((rises[:-1] * rises[1:] < 0).sum())
    return turns / len(values) if turns > 2 else 0


def _spec(
    path: Path,
    listing: Listing,
    inputs: Sequence[Column],
    results: Sequence[Column],
    constants: Sequence[Column],
) -> Spec:
    taken = [column.name for column in (*inputs, *results, *constants)]
    limits.at_most(len(results), limits.FORMULAS, f"columns of results in {path} (name one with --find)")
    numbered = (f"f{number}" for number in count(1))
    letters = (name for name in (*("fgh" if len(results) == 1 else ""), *islice(numbered, 99)) if name not in taken)
    formulas, tables = [], {}
    variables: dict[str, Variable] = {}
    for result, letter in zip(results, letters):
        arguments = _arguments_of(result, inputs) if len(results) > 1 else inputs
        tables[letter] = _table_keys(path, listing.rows, arguments, result)
        formulas.append(f"{result.name} = {letter}({', '.join(column.name for column in arguments)})")
        variables |= {column.name: _as_input(column, is_alone=len(inputs) == 1) for column in arguments}
    variables |= {column.name: _described(column) for column in results}
    variables |= {column.name: _as_constant(column) for column in constants}
    return Spec(
        format=FORMAT,
        title=listing.title,
        formula=formulas[0] if len(formulas) == 1 else tuple(formulas),
        variables=variables,
        tables=tables,
        source={"en": f"Interpolated in {path.name}.", "fr": f"Interpolé dans {path.name}."},
    )


def _arguments_of(result: Column, inputs: Sequence[Column]) -> list[Column]:
    """Return the inputs that a result depends on. A column that restates one input in other units has only that one."""
    for column in inputs:
        pairs = set(zip(column.values, np.nan_to_num(result.values)))
        if len(pairs) == len(set(column.values)):
            return [column]
    return list(inputs)


def _described(column: Column) -> Variable:
    words, unit = column.heading
    name = column.name
    label = "" if words in (name, symbol_for(name)) else words.removesuffix(f" {name}")
    return Variable(label=label, symbol=symbol_for(name), unit=unit)


def _as_input(column: Column, is_alone: bool) -> Variable:
    if column.levels:
        return replace(_described(column), series=dict(column.levels), categorical=True)
    heads = np.unique(column.values)
    variable = replace(_described(column), range=(float(heads[0]), float(heads[-1])))
    return replace(variable, scale="linear") if is_alone and starts_near_zero(heads) else variable


def _as_constant(column: Column) -> Variable:
    """Return a column that has one value throughout, as a parameter that can have no other."""
    level = f"{column.values[0]:.10g}"
    return replace(_described(column), series={level: float(column.values[0])}, categorical=True, value=level)


def _table_keys(path: Path, rows: Sequence[Row], arguments: Sequence[Column], result: Column) -> TableKeys:
    entries: dict[tuple[float, ...], float | Literal[""]] = {}
    for case, row in enumerate(rows):
        key = tuple(float(column.values[case]) for column in arguments)
        value = float(result.values[case])
        if np.isnan(value):
            entries |= {} if result.is_blank[case] or key in entries else {key: ""}
        elif entries.get(key, "") in ("", value):
            entries[key] = value
        else:
            place = " and ".join(f"{column.name} = {_shown(column, case)}" for column in arguments)
            raise ChartError(f"{path}, row {row.number}: it has a second entry for {place}; keep one")
    heads = [sorted(set(column.values.tolist())) for column in arguments]
    discrete = tuple(place for place, column in enumerate(arguments, 1) if column.levels)
    if len(heads) == 2 and not discrete and len(entries) == len(heads[0]) * len(heads[1]):
        limits.at_most(max(map(len, heads)), limits.LIST_ITEMS, f"rows or columns in {path}")
        values = tuple(tuple(entries[row, column] for column in heads[1]) for row in heads[0])
        return TableKeys(rows=tuple(heads[0]), columns=tuple(heads[1]), values=values)
    # The table must reach as far as the variables' ranges, even where its last line is blank.
    for axis, column in enumerate(arguments):
        for end in {heads[axis][0], heads[axis][-1]} - {key[axis] for key in entries}:
            case = int(np.flatnonzero(column.values == end)[0])
            entries[tuple(float(own.values[case]) for own in arguments)] = ""
    limits.at_most(len(entries), limits.TABLE_CELLS, f"entries in {path}")
    return TableKeys(entries=tuple((*key, value) for key, value in entries.items()), discrete=discrete)


def _shown(column: Column, case: int) -> str:
    names = {code: level for level, code in column.levels.items()}
    return names.get(column.values[case], f"{column.values[case]:g}")


def _note_misprints(path: Path, request: Request, inputs: Sequence[Column]) -> None:
    for table in draft(request).tables.values():
        if not isinstance(table, GridTable) or not table.arity == len(inputs) == 2 or table.discrete:
            continue
        if table.has_jumps or np.isfinite(table.printed).mean() < _LEAST_FILL_FOR_A_PATTERN:
            continue
        for row, column, printed, expected in misprints(table):
            warn(
                f"{path}: the entry {printed:g} for {inputs[0].name} = {row:g} and {inputs[1].name} = {column:g} "
                f"breaks the pattern and may be a misprint; its neighbours suggest {expected:g}. "
                "It is drawn as it stands"
            )
