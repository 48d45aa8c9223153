"""Reads a two-way table from a CSV file or a workbook, as a chart."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from nomograms import limits
from nomograms.data.cells import Numerals, Row, both_readings, is_number, is_quantity
from nomograms.data.datafile import Source, sources_in
from nomograms.data.headers import IN_BRACKETS, bare_unit
from nomograms.errors import ChartError, quoted, warn
from nomograms.formula.names import name_for, symbol_for
from nomograms.formula.tables.grid import TwoWayTable
from nomograms.formula.units.reading import Units
from nomograms.model.chartfile.schema import FORMAT, Spec, TableKeys, Variable
from nomograms.model.interpret import draft
from nomograms.model.quantities import parts_of, plain_text, unit_of
from nomograms.model.request import Request
from nomograms.wording import Words

_EMPTY = re.compile(r"[-–—−.…*]*|n/?a|nan", re.IGNORECASE)
_NAMED = re.compile(r"([^=]+?)\s*=\s*(.+)")  # a heading such as T = 20
_WITH_A_UNIT = (
    r"(.*\S), *([^\s/]+/\([^()/]*\))",  # k, W/(m K); but in Flow, Q/(l/s) the brackets hold the unit
    rf"(.*?)\s*{IN_BRACKETS}",
    r"(.*\S), *(\S+)",
)
_FOOTNOTE = re.compile(r"(.*?[0-9¼-¾⅐-⅞]) ?([¹²³⁴-⁹ᵃᵇᶜᵈᵉ*†‡§]+⁾?|⁽.{1,2}⁾|[(\[][0-9a-z]{1,2}[)\]]|[a-z]\))")
_TITLE_ROWS = 50


class Heading(NamedTuple):
    words: str
    unit: str = ""

    @staticmethod
    def of(text: str, below: str = "") -> "Heading":
        """`below` is its cell in a row of units. The heading may repeat that unit, but not contradict it."""
        text, below = (plain_text(" ".join(cell.split())) for cell in (text, below))
        found = next(filter(None, (re.fullmatch(form, text) for form in _WITH_A_UNIT)), None)
        if not found:
            return Heading(text, below)
        own, other, units = bare_unit(found[2]), bare_unit(below), Units()
        if not below or own == other:
            return Heading(*found.groups())
        if not (own and other and units.converts(own, other)):  # words, as in Flow (peak)
            return Heading(text, below)
        if not math.isclose(units.conversion(own, other)(1.0), 1):
            raise ChartError(f"the heading {quoted(text)} has {quoted(other)} under it; give one unit")
        return Heading(found[1], below)


class _Entries(NamedTuple):
    headings: list[Heading]  # of the rows, the columns and the entries
    cells: list[tuple[Row, str, str, str]]  # likewise, with the row of the file
    title: str = ""


def open_table(path: Path, find: str | None, given: Collection[str]) -> Request:
    rows = _rows(path)
    start = _start(rows)
    if start is None:
        raise ChartError(
            f"{path} holds no two-way table: it needs numbers along the top and down the side, or three columns of them"
        )
    rows = _without_remarks(path, rows, start)
    headings, cells, title = (_wide if _is_wide(rows, start) else _long)(path, rows, start)
    numerals, found = Numerals(text for _, *texts in cells for text in texts), dict[tuple[float, float], float]()
    if numerals.either_way:
        warn(f"{path}: {numerals.either_way} may mean {both_readings(numerals.either_way)}, and is read as the first")
    names, units = _names(path, headings), [{bare_unit(heading.unit)} - {""} for heading in headings]
    for row, *texts in cells:
        try:
            texts = [_without_footnote(path, row, text) for text in texts]
            numbers = [
                (np.nan, "") if i == 2 and _EMPTY.fullmatch(text) else numerals.quantity(text, names[i])
                for i, text in enumerate(texts)
            ]
            for name, own, (_, unit) in zip(names, units, numbers):
                own |= {unit} - {""} if not any(_is_same_unit(unit, other) for other in own) else set()
                if len(own) > 1:
                    both = " and with ".join(map(quoted, sorted(own)))
                    raise ChartError(f"{name} is given both with {both}; use one unit, and no footnote marks")
            (x, _), (y, _), (z, _) = numbers
            if found.setdefault((x, y), z) != z and not np.isnan(z):
                raise ChartError(f"it has a second entry for {names[0]} = {x:g} and {names[1]} = {y:g}; keep one")
        except ChartError as error:
            raise ChartError(f"{path}, row {row.number}: {error}") from None
    _note_stray_units(path, names, headings, cells)
    return _chart(path, names, [Heading(h.words, next(iter(own), "")) for h, own in zip(headings, units)], found, title)


def _without_footnote(path: Path, row: Row, cell: str) -> str:
    """Return a cell without the mark of a footnote after its number, with a note. 10² is a power, and 4² is not."""
    marked = _FOOTNOTE.fullmatch(cell)
    if not marked or not is_number(marked[1]):
        return cell
    parts = parts_of(cell)
    if parts and not parts.rest and not parts.raised:
        return cell
    warn(f"{path}, row {row.number}: {quoted(cell)} is read as {marked[1]}, and {marked[2]} as the mark of a footnote")
    return marked[1]


def _note_stray_units(
    path: Path, names: Sequence[str], headings: Sequence[Heading], cells: Sequence[tuple[Row, str, str, str]]
) -> None:
    """Warn where a variable has its unit from a letter after only a few of its numbers."""
    for place, (name, heading) in enumerate(zip(names, headings), 1):
        texts = {str(cell[place]) for cell in cells if is_quantity(str(cell[place]))}
        marked = sorted(text for text in texts if unit_of(text) and not _FOOTNOTE.fullmatch(text))
        if marked and not heading.unit and len(marked) < len(texts) / 2:
            warn(f"{path}: the unit of {name} is taken from {quoted(marked[0])}; if that marks a footnote, remove it")


def _is_same_unit(one: str, other: str) -> bool:
    units = Units()
    return bool(one) and units.converts(one, other) and math.isclose(units.conversion(one, other)(1.0), 1)


def _rows(path: Path) -> list[Row]:
    """Of the sheet, or with the separator, that gives the most numbers."""

    def count(source: Source) -> int:
        rows = islice(source.rows(start_only=True), 4 * _TITLE_ROWS)
        return sum(sum(map(is_quantity, row.cells)) for row in rows if len(row.cells) > 2)

    sources = sources_in(path)
    best = max(sources, key=count) if sources[0].name else max(sources[:4], key=count)
    best = best if count(best) else max(sources, key=count)
    if others := [source.name for source in sources if source.name and source is not best and count(source)]:
        warn(f"{path}: the sheet {quoted(best.name)} is read, and not {quoted(', '.join(others))}")
    rows = [row for row in best.rows() if any(row.cells)]
    starts = [next(i for i, cell in enumerate(row.cells) if cell) for row in rows]
    margin = min((i for i, row in zip(starts, rows) if sum(map(is_quantity, row.cells)) > 1), default=0)
    ends = [max(i for i, cell in enumerate(row.cells) if cell) + 1 for row in rows]
    return [Row(row.number, row.cells[min(margin, start) : end]) for row, start, end in zip(rows, starts, ends)]


def _head(cell: str) -> str:
    found = _NAMED.fullmatch(cell)
    return found[2] if found else cell


def _start(rows: Sequence[Row]) -> int | None:
    """The first row that has numbers beyond its first cell."""
    numbers = (sum(is_quantity(_head(cell)) for cell in row.cells[1:]) for row in rows[:_TITLE_ROWS])
    return next((i for i, count in enumerate(numbers) if count >= 2), None)


def _without_remarks(path: Path, rows: Sequence[Row], start: int) -> list[Row]:
    """Less each column, beyond the first, that has words and no number."""
    has_units = start > 1 and len(rows[start - 2].cells) > 3  # then the header is a row further up
    head = start - 2 if has_units else max(start - 1, 0)
    used = {0} | {i for row in rows[start:] for i, cell in enumerate(row.cells) if is_quantity(_head(cell))}
    remarks: dict[int, str] = {}
    for row in rows[head:]:
        remarks = {i: cell for i, cell in enumerate(row.cells) if cell and i not in used} | remarks
    if remarks:
        warn(f"{path}: a column without numbers is left out: {quoted(', '.join(remarks.values()))}")
    kept = ([cell for i, cell in enumerate(row.cells) if i not in remarks] for row in rows[head:])
    return [*rows[:head], *(Row(row.number, cells) for row, cells in zip(rows[head:], kept))]


def _is_wide(rows: Sequence[Row], start: int) -> bool:
    return not is_quantity(rows[start].cells[0]) or len(rows[start].cells) > 3


def _body(path: Path, rows: Sequence[Row], width: int) -> list[Row]:
    found = []
    for row in rows:
        if len(row.cells) > width:
            raise ChartError(f"{path}, row {row.number}: it has more cells than the head of the table")
        if is_quantity(_head(row.cells[0])):
            found.append(row)
        elif sum(map(is_quantity, row.cells[1:])) and not row.cells[0]:
            raise ChartError(f"{path}, row {row.number}: it has entries, and no value at its side")
        else:
            warn(f"{path}, row {row.number}: it does not start with a number, and is left out: {quoted(row.cells[0])}")
    return found


def _wide(path: Path, rows: Sequence[Row], start: int) -> _Entries:
    (corner, *heads), above = rows[start].cells, rows[:start]
    if is_quantity(corner):
        raise ChartError(
            f"{path}, row {rows[start].number}: the corner of the table must be empty or hold names, as T \\ RH; "
            "or give three columns"
        )
    if odd := [head for head in heads if head and not is_quantity(_head(head))]:
        raise ChartError(
            f"{path}, row {rows[start].number}: {quoted(odd[0])}, over a column of entries, is not a number"
        )
    body = _body(path, rows[start + 1 :], len(heads) + 1)
    side, top = [
        *re.split(
            r"\s*\\\s*|\s+/\s+|(?<=[)\]])/|^(?=$)" if re.search(r"[\\(\[]| / ", corner) else "/", corner, maxsplit=1
        ),
        "",
    ][:2]
    if above and len(above[-1].cells) > 1:  # a name over the numbers, and perhaps one over the side
        side, top, above = side or above[-1].cells[0], top or next(filter(None, above[-1].cells[1:])), above[:-1]
    side, top = (
        words or (found[1] if (found := _NAMED.fullmatch(cell)) else "")
        for words, cell in ((side, body[0].cells[0] if body else ""), (top, heads[0]))
    )
    titles = [" ".join(filter(None, row.cells)).lstrip("# ") for row in above]
    # The line that has a unit names the entries; or else the last does.
    named = max(reversed(titles), key=lambda line: bool(Heading.of(line).unit), default="")
    titles = [line for line in titles if line != named]
    if titles[1:]:
        warn(f"{path}: this line above the table is not used: {quoted(titles[1])}")
    cells = [
        (row, _head(row.cells[0]), _head(head), row.cell(i))
        for row in body
        for i, head in enumerate(heads, 1)
        if head or row.cell(i)
    ]
    headings = [Heading.of(side), Heading.of(top), Heading.of(named)]
    return _Entries(headings, cells, titles[0] if titles else "")


def _long(path: Path, rows: Sequence[Row], start: int) -> _Entries:
    first = next((i for i, row in enumerate(rows[:start]) if is_quantity(row.cells[0])), start)
    heads = [row.cells for row in rows[:first]]
    units = heads.pop() if heads[1:] and len(heads[-2]) == 3 and 1 < len(heads[-1]) <= 3 else []
    header = heads.pop() if heads and len(heads[-1]) == 3 else [""] * 3
    try:
        headings = [Heading.of(words, unit) for words, unit in zip(header, [*units, *[""] * 3])]
    except ChartError as error:
        raise ChartError(f"{path}: {error}") from None
    body = _body(path, rows[first:], 3)

    def places(order: Sequence[int]) -> int:
        return math.prod(len({row.cell(i) for row in body}) for i in order[:2])

    # The entries are the last column, unless only the other two can be the side and the top.
    order = next(
        (own for own in ((0, 1, 2), (1, 2, 0), (0, 2, 1)) if 0 <= places(own) - len(body) <= len(body)), (0, 1, 2)
    )
    if order[2] != 2:
        warn(f"{path}: the entries are taken to be column {order[2] + 1}")
    cells = [(row, row.cell(order[0]), row.cell(order[1]), row.cell(order[2])) for row in body]
    return _Entries([headings[i] for i in order], cells, " ".join(map(" ".join, heads)).lstrip("# "))


def _names(path: Path, headings: Sequence[Heading]) -> list[str]:
    """A heading of one word is the name. Of several it is the last if that is a symbol, or else they are joined."""
    names: list[str] = []
    for (words, _), usual in zip(headings, "xyz"):
        last = words.rpartition(" ")[2]
        name = name_for(last if len(last) <= 2 else words)
        names.append(
            name
            if name and len(name) <= 24 and name not in names
            else next(n for n in (usual, *"uvw") if n not in names)
        )
    if not all(heading.words for heading in headings):
        warn(
            f"{path}: the side, the top and the entries are called {', '.join(names)}; --label and --unit describe them"
        )
    return names


def _chart(
    path: Path, names: list[str], headings: list[Heading], found: Mapping[tuple[float, float], float], title: str
) -> Request:
    rows, columns = (sorted({place[i] for place in found}) for i in (0, 1))
    limits.at_most(max(len(rows), len(columns)), limits.LIST_ITEMS, f"rows or columns in {path}")
    if min(len(rows), len(columns)) < 2 or len(found) < 0.25 * len(rows) * len(columns):
        raise ChartError(
            f"{path}: its entries do not make a table of two or more rows and columns; for scattered points use fit"
        )
    values = [[found.get((x, y), np.nan) for y in columns] for x in rows]
    keys = TableKeys(
        rows=tuple(rows),
        columns=tuple(columns),
        values=tuple(tuple("" if np.isnan(z) else z for z in row) for row in values),
    )
    variables = {
        name: Variable(
            label="" if words in (name, symbol_for(name)) else words.removesuffix(f" {name}"),
            symbol=symbol_for(name),
            unit=unit,
            range=span,
        )
        for name, (words, unit), span in zip(names, headings, [(rows[0], rows[-1]), (columns[0], columns[-1]), None])
    }
    called = next(name for name in ("f", "g", "h", "table") if name not in names)
    formula = f"{names[2]} = {called}({names[0]}, {names[1]})"
    source = {"en": f"Interpolated in {path.name}.", "fr": f"Interpolé dans {path.name}."}
    spec = Spec(
        format=FORMAT,
        title=title,
        formula=formula,
        variables=variables,
        tables={called: keys},
        source=cast(Words, source),
    )
    request = Request(spec, path)
    model = draft(request)
    for x, y, printed, expected in cast(TwoWayTable, model.tables[called]).misprints():
        warn(
            f"{path}: the entry {printed:g} for {names[0]} = {x:g} and {names[1]} = {y:g} breaks the pattern and "
            f"may be a misprint; its neighbours suggest {expected:g}. It is drawn as it stands"
        )
    return request
