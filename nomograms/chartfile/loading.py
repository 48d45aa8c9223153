"""From a catalogue name, a path or a formula to a Model, with the user's ranges and values laid over it."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from nomograms import catalogue, limits
from nomograms.arrays import Numbers
from nomograms.chartfile.model import Model
from nomograms.chartfile.schema import FORMAT, Axes, Spec, Variable, several
from nomograms.chartfile.toml import parse_spec
from nomograms.errors import ChartError, quoted, unknown, warn
from nomograms.files import read_text
from nomograms.formula.names import spelling
from nomograms.formula.ranges import checked
from nomograms.formula.units import split_quantity


def locate(name: str | os.PathLike[str]) -> Path:
    if isinstance(name, str) and name in catalogue.names():
        return catalogue.path_of(name)
    if isinstance(name, str) and not os.path.isfile(name) and not name.lower().endswith(".toml") and os.sep not in name:
        raise ChartError(f"{unknown('chart', name, catalogue.names())} (a formula needs '=', and a file its path)")
    return Path(name)


def open_chart(name: str | os.PathLike[str]) -> Model:
    path = locate(name)
    text = read_text(path, limits.CHART_FILE_BYTES)
    try:
        return Model(parse_spec(text), path.stem, path.parent).validated()
    except ChartError as error:
        raise ChartError(f"{path}: {error}") from None


def open_formula(text: str, given: Iterable[str] = ()) -> Model:
    """πD is a product, unless it is among the names that are given a range or a value."""
    limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
    own = {name: Variable() for name in given if "π" in name != "π" and name in text}
    return Model(Spec(format=FORMAT, formula=text, variables=own)).validated()


def is_range(given: Any) -> bool:
    return ".." in given if isinstance(given, str) else isinstance(given, tuple | list)


def value_of(model: Model, name: str, given: Any) -> Numbers:
    """A number, an array, text such as "4in", or a pint quantity, in the variable's unit."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        if not model.units.knows(f"{given.units:D}"):  # it is defined in the user's own registry
            given = given.to_root_units()
        return model.conversion(name, f"{given.units:D}")(np.asarray(value_of(model, name, given.magnitude)))
    if isinstance(given, np.ndarray) and (hasattr(given, "unit") or hasattr(given, "units")):
        raise ChartError(f"{name} carries the unit of another library; give a pint quantity, or plain numbers")
    if isinstance(given, list | tuple) and any(hasattr(item, "units") for item in given):
        return np.array([value_of(model, name, item) for item in given])
    if isinstance(given, str):
        return model.amount(name, given)
    try:
        if given is None or np.iscomplexobj(given):
            raise TypeError
        value = np.asarray(given.astype(float).filled(np.nan) if hasattr(given, "filled") else given, float)
    except (TypeError, ValueError, OverflowError):
        raise ChartError(f"{name} must be a number, an array or a quantity, not {quoted(given)}") from None
    return value if value.ndim else model.amount(name, float(value))


def values_of(model: Model, given: Mapping[str, Any]) -> dict[str, Numbers]:
    return {model.resolve(key): value_of(model, model.resolve(key), value) for key, value in given.items()}


def _ends(model: Model, name: str, given: Any) -> tuple[float, float]:
    ends = given.split("..") if isinstance(given, str) else list(given)
    if len(ends) != 2 or (isinstance(given, str) and "..." in given):
        raise ChartError(f"the range of {name} needs two ends, as {name}=1..10")
    if isinstance(given, str):
        with suppress(ChartError):  # an end may be an expression
            if not split_quantity(ends[0])[1] and (unit := split_quantity(ends[1])[1])[:1] not in "*/^+-":
                ends[0] += " " + unit  # in 2..12in the unit belongs to both ends
    low, high = (value_of(model, name, end) for end in ends)
    if np.ndim(low) or np.ndim(high):
        raise ChartError(f"the range of {name} needs two numbers")
    return checked(name, float(low), float(high))


def overridden(model: Model, given: Mapping[str, Any]) -> Model:
    """Ranges and values replace the file's. What belongs only to the chart as its author had it drops out."""
    if not given:
        return model
    variables = dict(model.variables)
    for key, setting in given.items():
        name = model.resolve(key)
        if is_range(setting):
            variables[name] = replace(variables[name], range=_ends(model, name, setting), value=None, strict=True)
        elif np.ndim(value := value_of(model, name, setting)):
            raise ChartError(f"give {name} one value, or a range as (low, high)")
        else:
            variables[name] = replace(variables[name], range=None, value=float(value))
    spec = replace(model.spec, variables=variables)
    fixed = {name: variable.value for name, variable in variables.items() if variable.value is not None}
    named = {model.resolve(key) for key in given}
    if fixed.keys() != model.parameters.keys() or any(fixed[n] != model.parameters[n] for n in named & fixed.keys()):
        own = {key: tuple(x for x in getattr(spec, key) if not x.original) for key in ("marks", "points", "notes")}
        spec = replace(spec, printed=(), **own)
    # An axis that the file set apart from its variable's range must follow a new range.
    panels = [
        replace(a, ranges={k: v for k, v in a.ranges.items() if model.resolve(k) not in named}) for a in model.panels
    ]
    spec = replace(spec, axes=tuple(panels))
    if fixed.keys() != model.parameters.keys():
        spec = _rearranged(spec, set(fixed))
    return model.with_spec(spec)


def _rearranged(spec: Spec, fixed: set[str]) -> Spec:
    """With other variables free than the file had, its layout no longer applies."""
    kept = [
        Axes(
            x=axes.x,
            y=several(axes.y)[0],
            scale=axes.scale,
            ranges={k: v for k, v in axes.ranges.items() if k == axes.x},
        )
        for axes in several(spec.axes)[:1]
        if axes.y and not any(spelling(name, fixed) for name in (axes.x, several(axes.y)[0]))
    ]
    same_axes = kept and len(several(spec.axes)) == 1
    lines = tuple(line for line in spec.lines if same_axes or line.governs)  # one that governs is part of the formula
    if spec.marks or spec.points or lines != spec.lines:
        warn("with other variables free than in the chart file, its marks, extra lines and points are left out")
    kind = spec.kind if kept else "curves" if spec.kind in ("curves", "intersection") else None
    bands = tuple(band for band in spec.bands if not spelling(band.of, fixed))
    return replace(
        spec, kind=kind, axes=tuple(kept), bands=bands, order=(), spacing=(), determinant=(), examples=None,
        marks=(), lines=lines, points=(),
    )  # fmt: skip
