"""From a catalogue name, a path or a formula to a Model, with the user's ranges and values laid over it."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from nomograms import catalogue, limits
from nomograms.errors import ChartError, unknown, warn
from nomograms.files import read_text
from nomograms.formula.calls import CALLS
from nomograms.formula.functions import SYNONYMS
from nomograms.formula.names import factors_of, spelling, taken_apart
from nomograms.formula.pasted import formulas_in, is_spreadsheet, plain
from nomograms.formula.tokens import LOWERED
from nomograms.model.chartfile.schema import FORMAT, Axes, Callee, Spec, Variable, several
from nomograms.model.chartfile.toml import parse_spec, written
from nomograms.model.model import Model, is_part
from nomograms.model.naming import declared, note_many_turns, with_units_worked_out
from nomograms.model.settings import set_to, unit_in
from nomograms.model.usual import with_usual_meanings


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


def open_formula(text: str, given: Collection[str] = ()) -> Model:
    """The names that are given a range or a value settle what could be read two ways, as πD or gamma(1 + x)."""
    limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
    names = [name for name in given if not is_part(name)]
    parts = formulas_in(text)
    if not any(map(is_spreadsheet, parts)) and any(plain(part, names) != part for part in parts):
        text = "; ".join(plain(part, names).strip() for part in parts)
    text = _with_products_apart(text, names)
    special = [name for name in names if "π" in name != "π" or name.lower() in (*CALLS, "else", "phi")]
    own = {
        name: Variable()
        for name in special
        if re.search(rf"(?<![^\W\d]){re.escape(name)}\b", text) or "π" in name in text
    }
    return Model(Spec(format=FORMAT, formula=text, variables=own)).validated()


def _with_products_apart(text: str, names: Sequence[str]) -> str:
    """In PV = nRT, if P is given a range and occurs nowhere else, it is a factor."""
    words = set(re.findall(r"[^\W\d]\w*", text.translate(LOWERED).replace("π", " ")))
    stems = {re.sub(r"[0-9]+$", "", word) for word in words}
    lost = [name for name in names if name.isalpha() and not spelling(name, words | stems)]
    for word in sorted(word for word in stems if word.isalpha() and word not in (*names, *CALLS, *SYNONYMS, "pi")):
        parts = factors_of(word, names)
        if len(parts) > 1 and set(parts) & set(lost) and sum(part not in names for part in parts) <= 1:
            warn(f"{word} is read as the product {'*'.join(parts)}")
            text = taken_apart(text, word, parts)
    return text


def overridden(model: Model, given: Mapping[str, Any]) -> Model:
    """Ranges and values replace the file's. What belongs only to the chart as its author had it drops out."""
    if not given:
        return model
    model = with_declarations(model, given)
    variables = dict(model.variables)
    for key, setting in given.items():
        variables[model.resolve(key)] = set_to(model, model.resolve(key), setting)
    spec = replace(model.spec, variables=variables)
    fixed = {name: variable.value for name, variable in variables.items() if variable.value is not None}
    named = {model.resolve(key) for key in given}
    if fixed.keys() != model.parameters.keys() or any(
        model.amount(n, fixed[n]) != model.parameters[n] for n in named & fixed.keys()
    ):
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


def with_declarations(model: Model, given: Mapping[str, Any]) -> Model:
    """With a variable for each part of the formula that is given, and the units that come with ranges and values."""
    taken = {"".join(name.split()) for name in model.variables}
    parts = [key.strip() for key in given if is_part(key) and "".join(key.split()) not in taken]
    variables = model.variables | dict.fromkeys(parts, Variable())
    for key in (key for key in given if key.strip() not in parts):
        variables[model.resolve(key)] = declared(model, model.resolve(key), unit_in(given[key]))
    if variables == model.variables:
        return model
    kept = tuple(model.resolve(key) for key in given if key.strip() not in parts)
    wider = Model(replace(model.spec, variables=variables), model.name, model.folder, (*model.kept, *kept)).validated()
    return with_declarations(wider, {key: given[key] for key in given if key.strip() in parts})


def ready_to_draw(model: Model) -> Model:
    note_many_turns(model)
    return ready_for(model, list(model.relation.ranges), as_ranges=True)


def ready_for(model: Model, given: Collection[str], as_ranges: bool = False) -> Model:
    """With the usual meanings and the units that follow, now that it is known which variables are given."""
    model = with_usual_meanings(model, given, as_ranges)
    return model if model.folder else with_units_worked_out(model, [*given, *model.series] if as_ranges else given)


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
        spec, kind=kind, axes=tuple(kept), bands=bands, order=(), pairs=(), spacing=(), determinant=(),
        examples=None, marks=(), lines=lines, points=(),
    )  # fmt: skip


def chart_file_of(model: Model, kind: str | None = None, title: str | None = None) -> str:
    model = ready_to_draw(model)
    spec = model.spec
    if any(isinstance(keys, Callee) for keys in spec.tables.values()):
        raise ChartError("a chart file holds no code, so a chart of a Python function cannot be saved as one")
    text = written(replace(spec, variables=model.variables, kind=kind or spec.kind, title=title or spec.title))
    parse_spec(text)  # what is written must open again
    return text
