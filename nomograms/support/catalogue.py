"""The charts that come with the package."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "charts" if (_PACKAGE / "charts").is_dir() else _PACKAGE.parent / "charts"
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")  # a file so named is a two-way table, and no chart file


def names() -> list[str]:
    """In the order of contents.txt; any that it does not list come last."""
    listed = (FOLDER / "contents.txt").read_text("utf-8").split()
    return list(dict.fromkeys([*listed, *sorted(path.stem for path in FOLDER.glob("*.toml"))]))


def path_of(name: str) -> Path:
    return FOLDER / f"{name}.toml"


def located(chart: str | os.PathLike[str]) -> Path:
    """The file that a catalogue name or a path stands for."""
    return path_of(chart) if isinstance(chart, str) and chart in names() else Path(chart)
