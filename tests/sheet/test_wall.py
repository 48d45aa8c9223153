"""Large sheets, sheets that are read from afar, small figures and strips."""

import math
from dataclasses import replace
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pytest
from handbook import ROWS, hazen
from readback import Sheet, faults, off_line

from nomograms import ChartError, ChartWarning, from_formula, load
from nomograms.reading.check import check
from nomograms.sheet.compose import compose
from nomograms.sheet.options import Options
from nomograms.solving.for_check import ChartSolver
from nomograms.support import catalogue

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
DIGIT_MM = 0.676 * 25.4 / 72  # the height of a digit, for each point of type


def scene_of(name, **options):
    return compose(load(name)._model, Options(**options)).passed().scene


def numbers(scene):
    """The size and place of each number, by its owner."""
    found = {}
    for text in scene.texts:
        if (label := scene.labels[text.label]).role:
            found.setdefault(label.role.owner, {}).setdefault(text.label, (text.size, label.rect[:2]))
    return {owner: list(own.values()) for owner, own in found.items()}


@pytest.mark.parametrize(("name", "paper"), [("pellis", "A0"), ("van-muyden", "A1"), ("hazen-williams", "A1")])
def test_main_numbers_read_from_two_metres_and_the_rest_are_no_smaller_than_the_key(name, paper):
    scene = scene_of(name, paper=paper)
    found, small_print = (
        numbers(scene),
        next(text.size for text in scene.texts if "slips" in text.text),
    )
    for key in (
        *(s.key for s in scene.scales if not (s.unit or s.turning or "beside" in s.key)),
        *(f.key for f in scene.families),
    ):
        sizes = np.array([size for size, _ in found[key]])
        assert 3 <= (sizes * DIGIT_MM >= 2 * 4.7).sum() < len(sizes) / 2, key
    assert min(size for own in found.values() for size, _ in own) >= small_print


def test_every_point_and_every_tile_of_a_grid_has_numbers_for_all_its_lines():
    scene = scene_of("pellis", paper="A0")
    found, axes = numbers(scene), [scale for scale in scene.scales if scale.key.endswith("panel 1")]
    low, high = (end(np.concatenate([axis.spine for axis in axes]), axis=0) for end in (np.min, np.max))
    for key in (axes[0].key, axes[1].key, scene.families[0].key):
        places = np.array([place for owner in (key, f"{key} again") for _, place in found.get(owner, ())])
        for point in product(*np.linspace(low + 80, high - 80, 25).T):
            assert np.hypot(*(places - point).T).min() < 130
            assert (np.abs(places - point) < [93, 136]).all(axis=1).any()  # the window of an A4 tile


def test_a_long_scale_is_named_again_along_its_length():
    scene = scene_of("hazen-williams", paper="A0")
    for scale in (scale for scale in scene.scales if not scale.turning and not scale.unit):
        names = np.array(
            [text[:2] for text in scene.texts if text.text == scale.name and abs(text.x - scale.spine[0, 0]) < 60]
        )
        assert all(np.hypot(*(names - point).T).min() < 200 for point in np.linspace(*scale.spine, 20))


def test_a_wrong_number_inside_a_grid_fails_the_check():
    plate = compose(load("arnon-lake")._model, Options(paper="A1"))
    labels = plate.scene.labels
    wrong = next(
        t for t in plate.scene.texts if "15" in t.text and labels[t.label].role and labels[t.label].role.part == "grid"
    )
    scene = replace(
        plate.scene,
        texts=tuple(t._replace(text=t.text.replace("15", "14")) if t is wrong else t for t in plate.scene.texts),
    )
    assert "stands on no grid line" in check(scene, ChartSolver(plate.captions.model)).faults[0]


@pytest.mark.parametrize(
    ("name", "look", "metres"),
    [
        ("pellis", {"paper": "A0", "distance": "2m"}, 2),
        ("moody", {"paper": "A1", "distance": "6 ft"}, 1.83),
        ("hazen-williams", {"size": "338x190mm", "distance": 1}, 1),
    ],
)
@pytest.mark.long(quick=1)
def test_at_a_distance_every_number_is_legible(tmp_path, name, look, metres):
    load(name).save(tmp_path / "far.pdf", **look)
    sheet = Sheet(tmp_path / "far.pdf")
    assert min(label.size for label in sheet.labels) * DIGIT_MM >= 4.7 * metres
    assert faults(sheet) == []
    assert len(sheet.labels) < len(scene_of(name, **look | {"distance": None}).labels)


@pytest.mark.parametrize(
    ("distance", "cause"),
    [("far", "as a distance"), ("2 kg", "as a distance"), ("0", "above zero"), ("4m", "it needs about")],
)
def test_a_distance_that_will_not_do(cli, distance, cause):
    result = cli("draw", "c = a*b", "a=1..10", "b=1..10", "--distance", distance)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize("name", catalogue.names())
@pytest.mark.long(quick=4)
def test_every_plate_makes_a_small_figure(name):
    assert compose(load(name)._model, Options(size="85x85mm")).report.passed


def test_a_simpler_figure_says_what_it_leaves_out_and_is_true_for_that(tmp_path):
    with pytest.warns(ChartWarning, match=r"leaves out .*C \(held at 100\)"):
        load("babbitt-hazen-williams").save(tmp_path / "small.pdf", size="85x85mm")
    assert "Drawn for C = 100" in Sheet(tmp_path / "small.pdf").text
    with pytest.warns(ChartWarning, match="leaves out the scale of Q in L/s, .* the marks on C"):
        load("hazen-williams").check(size="85x85mm")


def test_two_variables_lie_along_a_strip(tmp_path):
    ROWS["celsius"].chart().save(tmp_path / "strip.pdf", size="290x50mm")
    sheet = Sheet(tmp_path / "strip.pdf")
    (spine,) = sheet.spines()
    assert np.ptp(spine, axis=0).tolist() == [pytest.approx(275, abs=8), 0]
    above, below = sheet.ruler(spine, 1), sheet.ruler(spine, -1)
    for celsius in (0, 50, 100):
        assert above.numbered[celsius][0] == pytest.approx(below.point(1.8 * celsius + 32)[0], abs=0.01)


@pytest.fixture
def ax():
    figure, ax = plt.subplots(figsize=(7, 9))
    yield ax
    plt.close(figure)


def test_marks_placed_by_value_lie_on_one_straightedge_and_on_the_printed_tick(ax):
    chart = ROWS["hazen"].chart()
    chart.draw(ax)
    a, b, c = np.transpose(chart.locate(ax, D=0.3, J=0.005, Q=hazen(0.3, 0.005)))
    assert off_line(a, b, c) < 0.01
    ticks = [path[0] for lines in ax.collections for path in lines.get_segments() if len(path) == 2]
    assert min(math.dist(a, foot) for foot in ticks) < 0.001
    assert len(chart.locate(ax, D=[0.1, 0.2, 1])[0]) == 3
    with pytest.raises(ChartError, match="D = 5 is off the chart"):
        chart.locate(ax, D=5)
    with pytest.raises(ChartError, match="has not been drawn"):
        ROWS["mass"].chart().locate(ax, W=70)


def test_an_angle_is_located_as_solve_takes_it(ax):
    chart = from_formula("h = L*sin(a)", L=(1, 10), a="10..80deg")
    chart.draw(ax)
    assert np.ravel(chart.locate(ax, a="30deg")) == pytest.approx(np.ravel(chart.locate(ax, a=[math.pi / 6])))


def test_on_a_grid_values_make_one_point(ax):
    chart = load("pellis")
    chart.draw(ax)
    assert np.ravel(chart.locate(ax, M=425, g=10)) == pytest.approx([10, 10])
