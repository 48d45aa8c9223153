"""What a program needs to read a sheet as finely as its formula: the scene's links, with their marks as patches.

A table is a list of quadratic patches. Each lists its 3 or 3 × 3 nodes, and each node its columns.
"""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from nomograms.scene.steps import Move

Table = list[list[list[float]]]


class Field(TypedDict):
    """A variable that can be typed."""

    name: str
    symbol: str
    label: str
    unit: str
    span: tuple[float, float]
    members: Sequence[tuple[str, float]]
    start: float | None


class Gauge(TypedDict):
    """The columns are a value and its x and y; for a family, the value, its level across the family, and 0."""

    shows: str
    on_paper: bool
    when: Mapping[str, float]  # the categories that a scale is for
    table: Table


class Lines(TypedDict):
    """The curve or surface on which the members of a link agree."""

    columns: list[str]  # keys: of a scale for its x or y, of a family for its level; in a net, x and y come first
    table: Table
    within: Mapping[str, tuple[float, float]]  # the ranges in which it holds
    unless: list[Mapping[str, tuple[float, float]]]  # and those in which other lines take over


class LiveLink(TypedDict):
    move: Move
    members: tuple[str, ...]
    needs: int
    lines: list[Lines]


class Live(TypedDict):
    name: str
    fields: list[Field]
    given: tuple[str, ...]
    gauges: dict[str, Gauge]
    links: list[LiveLink]
    key: list[tuple[str, str]]  # the headings and paragraphs of the small print
