"""Which column holds which variable, and in what unit."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from nomograms.formula.parsing.names import lettered
from nomograms.formula.units.reading import Units
from nomograms.model.quantities import plain_text

# A unit in brackets may have brackets of its own, as (W/(m K)); (m/s)/(km) is in none.
IN_BRACKETS = r"[(\[]((?:[^()\[\]]|[(\[][^()\[\]]*[)\]])*)[)\]]"
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]]", re.DOTALL)
_BEFORE_A_UNIT = re.compile(r" (?:in|en) | ?[_/,] ?| ")
_NO_UNIT = ("-", "–", "1")


class Column(NamedTuple):
    place: int
    unit: str


class Wanted(NamedTuple):
    aliases: Sequence[str] = ()
    unit: str | None = None  # what its values will be converted to; None if any unit will do


def bare_unit(cell: str) -> str:
    """A cell of the row under the header, as (mm) or mm."""
    found = re.fullmatch(IN_BRACKETS, cell)
    unit = found[1].strip() if found else cell
    return "" if unit in _NO_UNIT else unit


@dataclass(frozen=True)
class Headers:
    wanted: Mapping[str, Wanted]
    units: Units

    def columns(self, header: Sequence[str]) -> list[tuple[str, Column]]:
        """Each variable's best matches: its exact name; another case or an alias; a name with a unit after it."""
        found: list[tuple[int, str, Column]] = []
        for place, cell in enumerate(header[:500]):
            cell = plain_text(" ".join(cell[:200].lstrip("#").split()))
            if cell:
                found += [(rank, name, Column(place, unit)) for rank, name, unit in self._match(cell)]
        best = {name: min(rank for rank, other, _ in found if other == name) for _, name, _ in found}
        return [(name, column) for rank, name, column in found if rank == best[name]]

    def _match(self, cell: str) -> list[tuple[int, str, str]]:
        parts = _BRACKETED.fullmatch(cell)
        stem, unit = (parts[1].strip(), parts[2].strip()) if parts else (cell, "")
        unit = "" if unit in _NO_UNIT else unit
        exact = self._named(stem, str) or self._named(cell, str)
        if names := exact or self._named(stem, str.casefold):
            return [(0 if exact else 1, names[0], unit)] if stem and len(names) == 1 else []
        for stem, unit in _with_units(cell):
            names = self._named(stem, str) or self._named(stem, str.casefold)
            if len(names) == 1 and self.suits(unit, names[0]):
                return [(2, names[0], unit)]
        return []

    def _named(self, text: str, fold: Callable[[str], str]) -> list[str]:
        def same(name: str) -> bool:
            return fold(lettered(name)) == fold(lettered(text)) or fold(name) == fold(text)

        return [n for n, wanted in self.wanted.items() if any(map(same, (n,) if fold is str else (n, *wanted.aliases)))]

    def suits(self, unit: str, name: str) -> bool:
        """Tells the unit in d_mm from the subscript in d_max."""
        target = self.wanted[name].unit
        if not re.match(r"[^\W\d]|[%‰°\"]|1/", unit):
            return False
        return self.units.knows(unit) if target is None else self.units.converts(unit, target)


def _with_units(cell: str) -> Iterator[tuple[str, str]]:
    """Each way of reading d_mm, d/mm, "d, mm" or Q_m3_s."""
    for gap in list(_BEFORE_A_UNIT.finditer(cell))[:6]:
        stem, unit = cell[: gap.start()], cell[gap.end() :]
        yield stem, unit
        if "_" in gap[0]:
            yield stem, re.sub(r"_(?:per_)?|(?<=3)p?(?=[shd]$)", "/", unit)
