"""All that reading may know of the formula."""

from collections.abc import Collection, Iterator, Mapping
from typing import Protocol

from nomograms.support.arrays import Array

Table = Mapping[str, Array]  # solutions, with a column for each variable


class Solver(Protocol):
    @property
    def signed(self) -> Collection[str]:
        """The variables that can be zero."""

    def scattered(self) -> Table:
        """Solutions from all over the ranges, their corners included."""

    def typical(self) -> Table:
        """Solutions for given values spread evenly, or evenly in the logarithm where a range is wide."""

    def completed(self, known: Table) -> Table:
        """Every solution in range for each case."""

    def in_unit(self, name: str, unit: str, values: Array) -> Array:
        """From a variable's own unit."""

    def along(
        self, formula: str | None, fixed: Table, near: Table, spans: Mapping[str, tuple[float, float]]
    ) -> Iterator[Table]:
        """Solutions that share the `fixed` values and one of the two `near` ones, with the other in its span."""
