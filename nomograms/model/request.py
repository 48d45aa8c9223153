"""What the user asked for, before any of it is given a meaning."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from nomograms.model.chartfile.schema import FORMAT, Points, Spec
from nomograms.model.chartfile.toml import parse_spec
from nomograms.support import catalogue, limits
from nomograms.support.errors import ChartError, unknown
from nomograms.support.files import read_text
from nomograms.support.phrases import Words


@dataclass(frozen=True)
class Request:
    """A formula or a chart file, with the ranges, values and options that are laid over it.

    The keys of the mappings are the variables' names as the user spelt them.
    """

    spec: Spec
    path: Path | None = None  # of the chart file or the table that it was read from
    is_typed: bool = False  # whether the formula is text from a user, in which the given names settle what is a name
    settings: Mapping[str, Any] = field(default_factory=dict)  # ranges, series and the values of parameters
    labels: Mapping[str, Words] = field(default_factory=dict)
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the variable's own, and then further graduations
    also: Mapping[str, Sequence[str]] = field(default_factory=dict)  # further graduations
    formula_units: str | None = None
    points: Points | None = None  # measurements to lay over the chart


class Column(NamedTuple):
    """Stands for a variable's value where a table has one in each row."""

    unit: str = ""
    is_filled: bool = True  # an empty column only says in which unit the answer is wanted


def locate(name: str | os.PathLike[str]) -> Path:
    """Return the path of a chart file, or of the catalogue's chart of that name."""
    if isinstance(name, str) and name in catalogue.names():
        return catalogue.path_of(name)
    if isinstance(name, str) and not os.path.isfile(name) and not name.lower().endswith(".toml") and os.sep not in name:
        raise ChartError(f"{unknown('chart', name, catalogue.names())} (a formula needs '=', and a file its path)")
    return Path(name)


def request_for_file(name: str | os.PathLike[str]) -> Request:
    """Return the request for a chart file as it stands."""
    path = locate(name)
    text = read_text(path, limits.CHART_FILE_BYTES)
    try:
        return Request(parse_spec(text), path)
    except ChartError as error:
        raise ChartError(f"{path}: {error}") from None


def request_for_formula(text: str) -> Request:
    """Return the request for a formula with nothing else given."""
    limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
    return Request(Spec(format=FORMAT, formula=text), is_typed=True)
