"""The charts that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "charts" if (_PACKAGE / "charts").is_dir() else _PACKAGE.parent / "charts"


def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def path_of(name: str) -> Path:
    return FOLDER / f"{name}.toml"
