"""Writes a model as a chart file."""

from msgspec.structs import replace

from nomograms.model.chartfile.schema import Callee
from nomograms.model.chartfile.toml import parse_spec, written
from nomograms.model.model import Model
from nomograms.support.errors import ChartError


def chart_file_of(model: Model, kind: str | None = None, title: str | None = None) -> str:
    """Return the text of a chart file that means the same. What was assumed about a typed formula is stated in it."""
    spec = model.spec
    if any(isinstance(keys, Callee) for keys in spec.tables.values()):
        raise ChartError("a chart file holds no code, so a chart of a Python function cannot be saved as one")
    formula_units = spec.formula_units or (None if model.path else model.evident_sort)
    text = written(replace(spec, formula_units=formula_units, kind=kind or spec.kind, title=title or spec.title))
    parse_spec(text)  # what is written must open again
    return text
