"""The charts that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "charts" if (_PACKAGE / "charts").is_dir() else _PACKAGE.parent / "charts"


def names() -> list[str]:
    """In the order of contents.txt; any that it does not list come last."""
    listed = (FOLDER / "contents.txt").read_text("utf-8").split()
    return list(dict.fromkeys([*listed, *sorted(path.stem for path in FOLDER.glob("*.toml"))]))


def path_of(name: str) -> Path:
    return FOLDER / f"{name}.toml"
