"""The check fails a sheet that reads wrong, whatever its construction."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from handbook import ROWS

from nomograms import ChartError, from_formula, load
from nomograms.geometry.frame import Frame
from nomograms.geometry.scale import Scale
from nomograms.layout.canvas import numbering
from nomograms.model.chartfile.kinds import KINDS
from nomograms.reading.check import check
from nomograms.sheet.compose import compose
from nomograms.sheet.options import Options
from nomograms.solving.for_check import ChartSolver
from nomograms.support import plane

SAMPLES = {
    "single": "celsius",
    "concurrent": "resistors",
    "parallel": "hazen",
    "n": "distance",
    "chain": "box",
    "curved": "quadratic",
    "fitted": "annuity",
    "points": "gas",
    "binary": "coil",
    "net": "blend",
    "coaxial": "coil",
    "intersection": "hazen",
    "curves": "celsius",
}
every_kind = pytest.mark.parametrize("kind", [kind.name for kind in KINDS])


@cache
def plate_of(kind):
    return compose(ROWS[SAMPLES[kind]].chart()._model, Options(kind=kind))


def passes(plate, **changes):
    found = check(replace(plate.scene, **changes), ChartSolver(plate.captions.model))
    return found.error <= plate.report.allowed_error_mm and not found.faults and not found.overlaps


def is_part(mark, *parts):
    return getattr(mark, "role", None) and mark.role.part in parts


def with_paths(scene, line, paths):
    return tuple(replace(line, paths=tuple(paths)) if shape is line else shape for shape in scene.shapes)


def numbers_by_owner(scene):
    """The runs of text that are whole numbers of each scale and family."""
    found = {}
    for text in scene.texts:
        if is_part(label := scene.labels[text.label], "number") and text.text[-1].isdigit():
            found.setdefault(label.role.owner, []).append(text)
    return found


@every_kind
def test_an_honest_sheet_passes(kind):
    assert plate_of(kind).report.construction == kind
    assert passes(plate_of(kind))


@every_kind
def test_any_tick_moved_a_tenth_of_a_millimetre_fails(kind):
    plate, random = plate_of(kind), np.random.default_rng(1)
    lines = [shape for shape in plate.scene.shapes if is_part(shape, "tick")]
    for line in (lines[i] for i in random.permutation(len(lines))[:8]):
        paths, i = list(line.paths), random.integers(len(line.paths))
        paths[i] = paths[i] + 0.1 * plane.left_of(plane.unit(paths[i][1] - paths[i][0]))
        assert not passes(plate, shapes=with_paths(plate.scene, line, paths)), (line.role, paths[i])


@every_kind
@pytest.mark.parametrize("what", [("text",), ("x", "y")])
def test_two_numbers_swapped_fail(kind, what):
    plate = plate_of(kind)
    for texts in numbers_by_owner(plate.scene).values():
        a = texts[len(texts) // 2]
        b = next(text for text in reversed(texts) if text.text != a.text)
        swap = {id(one): one._replace(**{k: getattr(other, k) for k in what}) for one, other in ((a, b), (b, a))}
        assert not passes(plate, texts=tuple(swap.get(id(text), text) for text in plate.scene.texts))


@every_kind
@pytest.mark.parametrize("part", ["spine", "tick", "grid", "line"])
def test_a_missing_line_fails(kind, part):
    plate = plate_of(kind)
    lines = [shape for shape in plate.scene.shapes if is_part(shape, part)]
    assert lines or (part in ("grid", "line") and not plate.drawn.frames)
    for line in lines[:1] + lines[2:3] + lines[-1:]:
        paths = line.paths[1:] if part == "tick" else ()
        shapes = [shape for shape in with_paths(plate.scene, line, paths) if shape.paths]
        assert not passes(plate, shapes=tuple(shapes)), line.role


@pytest.mark.parametrize("kind", ["binary", "net", "coaxial", "intersection"])
def test_a_line_of_a_family_moved_a_fifth_of_a_millimetre_fails(kind):
    plate = plate_of(kind)
    for family in plate.scene.families:
        lines = [shape for shape in plate.scene.shapes if is_part(shape, "line") and shape.role.owner == family.key]
        line = lines[len(lines) // 2]
        shift = 0.2 * plane.left_of(plane.unit(line.paths[-1][-1] - line.paths[0][0]))
        assert not passes(plate, shapes=with_paths(plate.scene, line, [path + shift for path in line.paths])), (
            family.key
        )


def test_a_curve_that_stops_short_fails():
    plate = plate_of("curves")
    (line,) = (shape for shape in plate.scene.shapes if is_part(shape, "line"))
    start, end = line.paths[0][[0, -1]]
    assert not passes(plate, shapes=with_paths(plate.scene, line, [np.array([start, start + 0.9 * (end - start)])]))


@every_kind
def test_a_scale_slid_with_all_its_marks_fails(kind):
    plate = plate_of(kind)
    scene, scale = plate.scene, next(scale for scale in plate.scene.scales if not scale.turning)
    dx, dy = shift = 3 * plane.unit(scale.spine[-1] - scale.spine[0])
    own = {i for i, label in enumerate(scene.labels) if label.role and label.role.owner == scale.key}
    found = check(
        replace(
            scene,
            shapes=tuple(
                replace(s, paths=tuple(p + shift for p in s.paths))
                if getattr(s, "role", None) and s.role.owner == scale.key
                else s
                for s in scene.shapes
            ),
            texts=tuple(t._replace(x=t.x + dx, y=t.y + dy) if t.label in own else t for t in scene.texts),
            labels=tuple(
                a._replace(rect=a.rect._replace(x=a.rect.x + dx, y=a.rect.y + dy), anchor=a.anchor + shift)
                if i in own
                else a
                for i, a in enumerate(scene.labels)
            ),
            scales=tuple(s._replace(spine=s.spine + shift) if s is scale else s for s in scene.scales),
        ),
        ChartSolver(plate.captions.model),
    )
    assert found.error > 0.3


@pytest.mark.parametrize("name", ["pellis", "moody", "du-bois-power"])
def test_axes_drawn_three_millimetres_out_fail(name, monkeypatch):
    true = Frame.edge

    def slid(frame, upright, far=False):
        return true(frame, upright, far).mapped(lambda points: points + np.array([0 if upright else 3, 0]))

    monkeypatch.setattr(Frame, "edge", slid)
    assert load(name).check().max_error_mm > 1


@every_kind
@pytest.mark.long(quick=4)
def test_every_number_doubled_fails(kind, monkeypatch):
    """The formulas of some are homogeneous, so that only the ends of the scales betray it."""
    true = numbering.numeral
    monkeypatch.setattr(numbering, "numeral", lambda value, *rest: true(2 * value, *rest))
    assert not ROWS[SAMPLES[kind]].chart().check(kind=kind).passed


@every_kind
@pytest.mark.long(quick=3)
def test_a_second_unit_half_as_large_again_fails(kind, monkeypatch, chart_file):
    """On the back of a scale, on the far edge of a grid, or on a side scale."""
    row, true = ROWS[SAMPLES[kind]], Scale.in_unit
    text = f'formula = "{row.formula}"\nvariables.{next(iter(row.ranges))} = {{ unit = "m", also = ["ft"] }}'
    chart = load(chart_file(text), **row.ranges)
    assert chart.check(kind=kind).passed
    monkeypatch.setattr(Scale, "in_unit", lambda s, unit, c: true(s, unit, replace(c, factor=1.5 * c.factor)))
    assert chart.check(kind=kind).max_error_mm > 1


def test_a_named_mark_or_a_bar_out_of_place_fails():
    for name in ("hazen-williams", "du-bois-sembrancher"):
        plate = compose(load(name)._model, Options())
        line = next(shape for shape in plate.scene.shapes if is_part(shape, "pointer"))
        assert not passes(plate, shapes=with_paths(plate.scene, line, [line.paths[0] + 0.1]))


def test_labels_that_overlap_fail():
    plate = plate_of("parallel")
    twice = plate.scene.labels[3]._replace(rect=plate.scene.labels[3].rect.grown(0.1, 0.1), role=None)
    assert not passes(plate, labels=(*plate.scene.labels, twice))


def test_a_fault_is_named_and_nothing_is_written(monkeypatch, tmp_path):
    true = numbering.numeral
    monkeypatch.setattr(numbering, "numeral", lambda value, *rest: true({3: 4, 4: 3}.get(value, value), *rest))
    with pytest.raises(ChartError, match="the numbers on the ticks of a are out of order"):
        from_formula("c = a*b", a=(1, 10), b=(10, 90)).save(tmp_path / "chart.pdf")
    assert not list(tmp_path.iterdir())


def test_a_number_that_has_strayed_to_another_scales_tick_fails():
    plate = plate_of("concurrent")
    scene = plate.scene
    tips = np.array([path[1] for s in scene.shapes if is_part(s, "tick") and s.role.owner == "R" for path in s.paths])
    own = [i for i, label in enumerate(scene.labels) if is_part(label, "number") and label.role.owner == "R1"]
    i = min(own, key=lambda i: scene.labels[i].rect.distances(tips).min())
    rect = scene.labels[i].rect
    dx, dy = tips[rect.distances(tips).argmin()] - rect[:2]
    moved = replace(
        scene,
        texts=tuple(t._replace(x=t.x + dx, y=t.y + dy) if t.label == i else t for t in scene.texts),
        labels=tuple(
            a._replace(rect=rect._replace(x=rect.x + dx, y=rect.y + dy), on_leader=False) if j == i else a
            for j, a in enumerate(scene.labels)
        ),
    )
    assert "a number of R1 stands at another scale's tick" in check(moved, ChartSolver(plate.captions.model)).faults
