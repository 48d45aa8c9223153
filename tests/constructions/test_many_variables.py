"""Binary scales, nets and coaxial charts."""

import math

import numpy as np
import pytest
from corpus import rows
from fluids.friction import Colebrook
from fluids.open_flow import V_Manning
from handbook import ROWS
from measuring import measured

from nomograms import ChartError, ChartWarning, from_formula, load
from nomograms.sheet.compose import compose
from nomograms.sheet.options import Options

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
CORPUS = {row.name: row for row in rows()}
KUTTER = "V = (23 + 1/n + 0.00155/S)/(1 + (23 + 0.00155/S)*n/sqrt(R))*sqrt(R*S)"
SAMPLES = {"binary": "coil", "net": "blend", "coaxial": "coil"}


def plate_of(chart, **options):
    return compose(chart._model, Options(**options)).passed()


def words_of(plate):
    return "".join(text.text for text in plate.scene.texts).replace(" ", "")


@pytest.mark.parametrize(
    ("name", "construction"),
    [
        ("Bazin-Chezy", "binary"),
        ("Trapezoidal channel normal depth", "binary"),
        ("AASHTO 1993 flexible pavement", "binary"),
        ("Lame thick cylinder", "binary"),
        ("Amortised loan", "binary"),
        ("Two-liquid blend", "net"),
        ("Star altitude", "net"),
        ("Siggaard-Andersen alignment", "net"),
    ],
)
@pytest.mark.long(quick=3)
def test_formulas_that_do_not_come_apart_are_exact_and_read_well(name, construction):
    report = plate_of(CORPUS[name].chart()).report
    assert (report.construction, report.allowed_error_mm) == (construction, 0.05)
    assert max(error["share"] for error in report.answer_error.values()) <= 1.5


def test_a_net_that_is_fitted_states_its_miss():
    plate = plate_of(from_formula(KUTTER, n=(0.01, 0.04), R=(0.1, 5), S=(0.0001, 0.01)), kind="net")
    assert 0 < plate.report.max_error_mm <= plate.drawn.plan.miss <= 0.2
    assert "Approximatechart" in words_of(plate)


def test_the_key_says_what_is_entered_twice():
    assert "yisenteredtwice" in words_of(plate_of(load("open-channel")))
    assert "entered" not in words_of(plate_of(ROWS["wave"].chart()))


def test_a_chart_that_needs_more_paper_names_a_size_that_will_do():
    chart = ROWS["wave"].chart()
    with pytest.warns(ChartWarning, match=r"draw it on A\d") as notes:
        measured(chart)
    paper = str(notes[-1].message).partition("draw it on ")[2][:2]
    assert plate_of(chart, paper=paper).report.answer_error["z"]["share"] <= 1.5


def test_eight_variables_are_worked_out_in_panels():
    ranges = dict(zip("abcdpqr", [(1, 3), (1, 4), (1, 5), (1, 3), (1, 2), (1, 5), (1, 4)]))
    chart = from_formula("z = (a*b + c)/(d + a*p) + sqrt(q*r + b)", **ranges)
    assert plate_of(chart, kind="coaxial", paper="A2").report.construction == "coaxial"


def test_an_implicit_formula_is_drawn_where_a_pair_splits_off():
    chart = from_formula(
        "1/sqrt(f) = -2*log10(k/(3.7*D) + 2.51/(Re*sqrt(f)))", k="1e-5..0.003", D="0.05..2", Re="1e4..1e7"
    )
    assert len(plate_of(chart, kind="coaxial").drawn.plan.insets) == 2


def test_a_refusal_names_the_variable_that_stands_in_the_way():
    with pytest.raises(ChartError, match=r"the scale of y would turn back on itself near y = 1\.5[5-9]"):
        ROWS["wave"].chart().check(kind="chain")


@pytest.mark.parametrize(("across", "lines"), [("r", "h"), ("h", "r")])
def test_a_file_says_which_pair_forms_a_grid_and_which_way_round(chart_file, across, lines):
    row = ROWS["coil"]
    chart = load(chart_file(f'formula = "{row.formula}"\npairs = [["{across}", "{lines}"]]'), **row.ranges)
    scene = plate_of(chart).scene
    assert [family.name for family in scene.families] == [lines]
    assert np.ptp(next(scale.spine for scale in scene.scales if scale.name == across)[:, 1]) == 0


def test_a_whole_formula_may_be_the_pair(chart_file):
    text = 'formula = "Q = 2*a*b^2; Q = V*D^2"\npairs = [["D", "V"]]'
    scene = plate_of(load(chart_file(text), a=(1, 10), b=(1, 5), D=(1, 4))).scene
    assert [family.name for family in scene.families] == ["V"]


def test_a_pair_that_does_not_act_together_is_refused(chart_file):
    chart = load(
        chart_file('formula = "z = sin(a*b) + c*a^2 + b/c + d^a"\npairs = [["c", "d"]]'),
        **dict.fromkeys("abcd", (1, 1.2)),
    )
    with pytest.raises(ChartError, match="c and d do not act on the rest through one result"):
        chart.check(kind="binary")


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("look", [{"size": "150x150mm"}, {"theme": "mono", "lang": "fr", "paper": "A2"}])
@pytest.mark.long(quick=2)
def test_figures_themes_and_french(kind, look):
    assert plate_of(ROWS[SAMPLES[kind]].chart(), kind=kind, **look).report.construction == kind


@pytest.mark.parametrize("kind", SAMPLES)
def test_series_and_marks_are_printed(kind, chart_file):
    text = """formula = "c = x*a + (1 - x)*b"
    variables.a = { range = [10, 100], marks = [{ at = 42, label = "Brine" }] }
    variables.b.range = [10, 100]
    variables.x.series = { lean = 0.2, even = 0.5, rich = 0.8 }"""
    words = words_of(plate_of(load(chart_file(text)), kind=kind))
    assert "Brine" in words
    assert all(words.count(member) > 1 for member in ("lean", "even", "rich"))  # once is the key's


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.long(quick=3)
def test_random_formulas_end_in_a_true_chart(seed):
    random = np.random.default_rng(seed)
    names = list("abcdg"[: 3 + seed % 3])
    parts = [str(random.choice(["{}", "{}", "{}^2", "sqrt({})", "ln(1 + {})"])).format(n) for n in (*names, "a")]
    while len(parts) > 1:
        parts = list(random.permutation(parts))
        parts[:2] = [str(random.choice(["({} + {})", "{}*{}", "{}/({})", "sqrt({} + 2*{})"])).format(*parts[:2])]
    chart = from_formula(f"z = {parts[0]}", **{name: (1, int(random.choice([3, 5, 10]))) for name in names})
    assert plate_of(chart, paper="A3").report.answer_error["z"]["share"] < 5


def test_pipe_sizing_agrees_with_fluids():
    for D, J, k in ((0.3, 0.005, 0.1), (0.06, 0.08, 4), (1.8, 0.0006, 0.02)):
        (found,) = load("pipe-sizing").solve(D=D, J=J, k=k)
        V = found["V"]
        assert Colebrook(V * D / 1.31e-6, k / 1000 / D) * V**2 / (2 * 9.81 * D) == pytest.approx(J, rel=1e-9)
        assert found["Q"] == pytest.approx(V * math.pi * D**2 / 4)
        assert load("pipe-sizing").solve(Q=found["Q"], J=J, k=k)[0]["D"] == pytest.approx(D)


def test_the_open_channel_agrees_with_fluids_either_way():
    area, perimeter = (3 + 6.6) / 2 * 1.2, 3 + 2 * math.hypot(1.2, 1.8)
    flow, given = area * V_Manning(area / perimeter, 0.001, 0.025), {"b": 3, "z": 1.5, "S": 0.001, "n": 0.025}
    assert load("open-channel").solve(y=1.2, **given)[0]["Q"] == pytest.approx(flow)
    assert load("open-channel").solve(Q=flow, **given)[0]["y"] == pytest.approx(1.2)


def kutter_velocity(d, n, S):
    """Ganguillet and Kutter's formula in feet, with its slope term at S = 0.001."""
    radius, term = d / 48, 41.65 + 0.00281 / 0.001
    return (term + 1.811 / n) / (1 + term * n / math.sqrt(radius)) * math.sqrt(radius * S)


@pytest.mark.parametrize(("d", "S"), [(4, 0.02), (8, 0.01), (12, 0.004), (24, 0.001), (40, 0.00012)])
def test_babbitts_kutter_plate_gives_the_discharge_and_nearly_the_velocity(d, S):
    chart, area = load("babbitt-kutter"), math.pi * (d / 24) ** 2
    assert chart.solve(d=d, n=0.017, S=S)[0]["Q"] == pytest.approx(area * kutter_velocity(d, 0.017, S), rel=1e-4)
    (usual,) = chart.solve(d=d, n=0.015, S=S)
    assert usual["d0"] == pytest.approx(d, rel=1e-4)
    assert usual["V"] == pytest.approx(kutter_velocity(d, 0.015, S), rel=0.02)


@pytest.mark.parametrize(
    ("name", "order", "rising"),
    [("babbitt-hazen-williams", "Q d C V", "Q d"), ("babbitt-kutter", "Q n d0 S V", "Q d0")],
)
def test_babbitts_plates_keep_his_arrangement(name, order, rising):
    scales = sorted((s for s in plate_of(load(name)).scene.scales if not s.turning), key=lambda s: s.spine[:, 0].mean())
    assert [scale.name for scale in scales] == order.split()
    assert [scale.name for scale in scales if scale.spine[-1, 1] > scale.spine[0, 1]] == rising.split()


@pytest.mark.long
def test_a_line_with_a_corner_is_not_taken_for_an_error_on_a_large_sheet():
    chart = from_formula("Z = sqrt(R^2 + (XL - XC)^2)", R=(0, 100), XL=(0, 100), XC=(0, 100))
    assert chart.check(kind="binary", paper="A0", distance="2m").passed
