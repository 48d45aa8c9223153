"""The chart that is chosen reads well, and is finished."""

import math
import re
import warnings
from itertools import pairwise

import numpy as np
import pytest
from corpus import rows
from measuring import measured
from readback import Sheet, distance, faults

from nomograms import ChartWarning, from_formula, load
from nomograms.sheet.compose import compose
from nomograms.sheet.options import Options

CORPUS = {row.name: row for row in rows()}
DECIBELS = "L = 10 log10(10^(L1/10) + 10^(L2/10))"
ANNUITY = "F = ((1 + r/100)^y - 1)/(r/100)"


def checked(chart, **look):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", ChartWarning)
        report = measured(chart, **look)
    assert report.passed
    return report, " ".join(str(note.message) for note in notes)


@pytest.fixture
def drawn(tmp_path):
    def draw(chart, **look):
        with warnings.catch_warnings(action="ignore", category=ChartWarning):
            chart.save(tmp_path / "chart.pdf", **look)
        sheet = Sheet(tmp_path / "chart.pdf")
        assert faults(sheet) == []
        return sheet

    return draw


@pytest.mark.parametrize(
    "name", ["Adding decibels", "Francis weir", "Success-run reliability", "Depth of field", "Belt tension"]
)
@pytest.mark.long(quick=2)
def test_formulas_whose_first_exact_chart_is_poor_meet_the_target(name):
    report, _ = checked(CORPUS[name].chart())
    assert max(error["share"] for error in report.answer_error.values()) <= 0.6


def test_the_runners_up_are_estimated_as_they_would_be_measured():
    chart = from_formula(DECIBELS, L1=(60, 100), L2=(60, 100))
    others = {other["construction"]: other["answer_error"]["L"]["share"] for other in chart.check().runners_up}
    assert others["parallel"] == pytest.approx(chart.check(kind="parallel").answer_error["L"]["share"], rel=0.4)
    assert others["parallel"] > 2
    assert chart.check(kind="alignment").construction != "intersection"


@pytest.mark.parametrize("formula", ["c = a*b", "a*b - c = 0", "c = a^3/sqrt(b)", "c = a + b/50"])
def test_a_monomial_or_a_plain_sum_gives_parallel_scales(formula):
    assert checked(from_formula(formula, a=(1, 19), b=(1, 19)))[0].construction == "parallel"


def test_a_range_for_the_answer_lengthens_the_scales():
    chart = from_formula("V = I*R", I=(0.001, 10), R=(1, 1e5))
    whole, notes = checked(chart)
    low, high = re.search(r"V=(\S+)\.\.(\S+)", notes).groups()
    assert 0.001 < float(low) < float(high) < 1e6
    part, _ = checked(from_formula("V = I*R", I=(0.001, 10), R=(1, 1e5), V=(1, 100)))
    assert part.reading_error_percent["V"] < 0.6 * whole.reading_error_percent["V"]


def test_where_nothing_reaches_the_target_a_note_gives_paper_that_does():
    report, notes = checked(CORPUS["Psychrometer"].chart())
    assert report.answer_error["RH"]["share"] > 0.6
    larger, _ = checked(CORPUS["Psychrometer"].chart(), paper=re.search(r"draw it on (A\d)", notes)[1])
    assert larger.answer_error["RH"]["share"] <= 0.6


@pytest.mark.parametrize(
    ("formula", "x", "y"), [("z = x+2.7*y^2/x^2", (10, 500), (1, 10)), ("z = sqrt(x^2+y^2)", (1, 100), (2, 3))]
)
@pytest.mark.long(quick=1)
def test_a_variable_that_hardly_matters_is_named(drawn, formula, x, y):
    assert re.search(r"y hardly matters.* y=\d", checked(from_formula(formula, x=x, y=y))[1])
    assert (
        max(map(float, re.findall(r"([\d.]+) %", drawn(from_formula(formula, x=x, y=y), kind="alignment").text))) < 100
    )


def test_a_term_that_turns_back_is_folded_onto_the_other_side(drawn):
    sheet = drawn(from_formula("z = (x - 3)^2 + y", x=(0, 10), y=(0, 40)), example=[])
    spine = min(sheet.spines(), key=lambda points: points[0, 0])
    one, five = (
        min((n.centre for n in sheet.labels if n.value == v), key=lambda c: distance(spine, c[None])[0]) for v in (1, 5)
    )
    assert one[1] == pytest.approx(five[1], abs=0.2)
    assert (one[0] - spine[0, 0]) * (five[0] - spine[0, 0]) < 0


def test_several_answers_from_one_input_stand_side_by_side(drawn):
    sheet = drawn(from_formula("A = r^2; C = 3*r", r=(1, 10)), example=[])
    first, area, round_, again = (
        sheet.ruler(spine).numbered for spine in sorted(sheet.spines(), key=lambda p: p[0, 0])
    )
    assert [area[4][1], round_[6][1], again[2][1]] == pytest.approx([first[2][1]] * 3, abs=0.01)


def test_smiths_circles_are_round(drawn):
    chart = from_formula("u = (r^2+x^2-1)/((r+1)^2+x^2); v = 2*x/((r+1)^2+x^2)", r=(0, 10), x=(-10, 10))
    points = np.concatenate([s.points for s in drawn(chart, example=[]).strokes if s.colour[2] > s.colour[1] + 30])
    radii = np.hypot(
        *(points - [points[:, 0].min() + np.ptp(points[:, 1]) / 2, np.mean([points[:, 1].min(), points[:, 1].max()])]).T
    )
    assert radii.max() == pytest.approx(np.ptp(points[:, 1]) / 2, abs=0.5)


def test_clarks_form_gets_an_alignment_chart():
    chart = from_formula(CORPUS["Jackson-Moreland"].formula, G_A="0..inf", G_B="0..inf", K=(1, 20))
    report, _ = checked(chart)
    assert (report.construction, list(report.answer_error)) == ("fitted", ["K"])
    exact, _ = checked(from_formula("a*b*w^3 + (a + b)*w = 1 + w^5", a=(1, 3), b=(-3, -1)), kind="curved")
    assert exact.max_error_mm < 0.01


@pytest.mark.parametrize(
    ("formula", "kind", "low"),
    [("1/z = 1/x + 1/y", "concurrent", 1), ("z = (x-y)/(x+y)", "n", 0), ("z = 1/x + 1/y", "concurrent", 1)],
)
def test_where_scales_meet_each_number_is_nearest_to_its_own(formula, kind, low):
    assert checked(from_formula(formula, x=(low, 100), y=(low, 100)), kind=kind)[0].faults == []


@pytest.mark.parametrize("name", ["Francis weir", "Compound pendulum", "Z score", "LMTD", "Daugirdas Kt/V"])
@pytest.mark.long(quick=2)
def test_every_scale_begins_and_ends_with_a_number(name):
    for ruler in compose(CORPUS[name].chart()._model, Options()).drawn.rulers:
        assert {ruler.ticks[0].value, ruler.ticks[-1].value} <= ruler.printed, ruler.scale.key


def test_an_example_is_told_to_the_figures_that_can_be_read(drawn):
    assert "0.058 m" in drawn(load("van-muyden")).text  # 0.05835, on a chart good to 2 %
    assert re.search(r"f ?= 1 1[23]0 000\.", drawn(CORPUS["LC resonance"].chart(), example={"L": 1e-5, "C": 2e-9}).text)


def test_pierres_turning_lines_run_in_order_and_his_example_is_plain(drawn):
    sheet = drawn(load("pierre-diameter"))
    top = [label for label in sheet.labels if label.text in ("A", "B", "C", "E") and label.centre[1] > 100]
    assert [label.text for label in sorted(top, key=lambda label: label.centre[0])] == list("ABCE")
    assert not compose(load("pierre-diameter")._model, Options()).drawn.plan.price


def test_compound_interest_needs_no_number_carried(drawn):
    assert "same number" not in drawn(from_formula("A = P*(1 + r/100)^n", P=(100, 1e4), r=(1, 15), n=(1, 40))).text


def test_a_line_at_a_removable_singularity_is_drawn(chart_file):
    chart = load(chart_file(f'formula = "{ANNUITY}"\naxes = {{ x = "y", y = "F" }}'), r=(-4, 6), y=(2, 30))
    plate = compose(chart._model, Options())
    (path,) = next(paths for _, value, paths in plate.drawn.curves if value == 0)
    years, amounts = plate.drawn.frames[0].values(path)
    assert amounts == pytest.approx(years, rel=1e-3)  # with no interest, what was paid in
    assert plate.report.passed


def test_pelliss_millionth_line_has_its_number():
    plate = compose(load("pellis")._model, Options())
    roles = [label.role for label in plate.scene.labels if label.role and label.role.owner == "M, panel 1"]
    lines = [
        shape
        for shape in plate.scene.shapes
        if getattr(shape, "role", None) and shape.role[:2] == ("M, panel 1", "line")
    ]
    heaviest = [line.role.place for line in lines if line.width == max(other.width for other in lines)]
    assert len(heaviest) == 8  # 0.1 to a million
    assert set(heaviest[1:]) <= {role.place for role in roles}


def test_the_instructions_stand_in_one_column(drawn):
    steps = [n for n in drawn(load("hazen-williams")).labels if re.match(r"How to|\(\d\) J|For another", n.text)]
    assert len(steps) == 4
    assert all(abs(a.corners[:, 0].min() - b.corners[:, 0].min()) < 1 for a, b in pairwise(steps))


def test_a_fitted_charts_stated_miss_bounds_the_true_one_at_its_corners():
    plan = compose(from_formula(ANNUITY, r=(1, 15), y=(2, 50))._model, Options(paper="A1", kind="fitted")).drawn.plan
    worst = 0
    for r in np.linspace(1, 15, 57):
        for y in np.linspace(2, 50, 49):
            f = ((1 + r / 100) ** y - 1) / (r / 100)
            if plan.scale("F").span[0] <= f <= plan.scale("F").span[1]:
                (ax, ay), (bx, by), (cx, cy) = (plan.scale(n).point(v) for n, v in (("r", r), ("y", y), ("F", f)))
                worst = max(worst, abs((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)) / math.hypot(bx - ax, by - ay))
    assert worst <= plan.miss < 4 * worst + 0.003


@pytest.mark.parametrize("formulas", ["y = a*b; w = c*d", "y = 2*a; w = c*d", "y = 2*a; w = c^2"])
def test_formulas_with_nothing_in_common_are_refused(cli, formulas):
    result = cli("check", formulas, *(f"{name}=1..9" for name in "abcd" if name in formulas))
    assert (result.status, "draw them as separate charts" in result.err) == (2, True), result.err
