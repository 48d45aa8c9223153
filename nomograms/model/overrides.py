"""Lays other ranges and values over a model. Its formulas and units keep their meaning."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from nomograms.formula.parsing.names import spelling
from nomograms.model.chartfile.schema import Axes, Spec, several
from nomograms.model.model import Model
from nomograms.model.settings import set_to
from nomograms.support.errors import warn


def overridden(model: Model, given: Mapping[str, Any]) -> Model:
    """Return the model with these ranges and values. What belongs only to the chart as its author had it drops out."""
    if not given:
        return model
    source = model.in_formula_units
    changed = {source.resolve(key): set_to(source, source.resolve(key), setting) for key, setting in given.items()}
    spec = replace(source.spec, variables=source.variables | changed)
    fixed = {name: variable.value for name, variable in spec.variables.items() if variable.value is not None}
    has_other_parameters = fixed.keys() != source.parameters.keys()
    if has_other_parameters or any(
        source.amount(name, fixed[name]) != source.parameters[name] for name in changed.keys() & fixed.keys()
    ):
        spec = _without_originals(spec)
    # An axis that the file set apart from its variable's range must follow a new range.
    panels = []
    for axes in source.panels:
        ranges = {key: span for key, span in axes.ranges.items() if source.resolve(key) not in changed}
        panels.append(replace(axes, ranges=ranges))
    spec = replace(spec, axes=tuple(panels))
    return model.with_spec(_rearranged(spec, set(fixed)) if has_other_parameters else spec)


def _without_originals(spec: Spec) -> Spec:
    """Return the spec without what holds only for its author's parameters."""
    return replace(
        spec,
        printed=(),
        marks=tuple(mark for mark in spec.marks if not mark.original),
        points=tuple(points for points in spec.points if not points.original),
        notes=tuple(note for note in spec.notes if not note.original),
    )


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
