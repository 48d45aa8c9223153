"""Units, names, angles, series, conditions and open ends, given without a chart file."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from readback import Sheet, distance, faults

from nomograms import ChartError, ChartWarning, from_formula, load

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
CUTTING = ["v = π D n/1000", "D=3..500mm", "n=20..5000rpm"]
PIPES = ["Q = pi/4*(DN/1000)^2*v", "DN=50,65,80,100,150"]


@pytest.fixture
def drawn(cli):
    def draw(*words):
        result = cli("draw", *words, "-o", "chart.pdf")
        assert result.status == 0, result.err
        sheet = Sheet("chart.pdf")
        assert faults(sheet) == []
        return sheet, {label.text for label in sheet.labels}, result.err

    return draw


def test_one_line_gives_a_named_sheet_and_show_writes_it_out(cli, drawn):
    words = [
        *CUTTING,
        "--label",
        "D=Work diameter",
        "--label",
        "v=cutting speed",
        "--unit",
        "v=m/min",
        "--unit",
        "v=ft/min",
    ]
    sheet, labels, notes = drawn(*words)
    assert {"Cutting speed", "mm", "rpm", "m/min", "ft/min"} <= labels
    assert (notes.count("note:"), "the constant 1000 converts" in notes) == (1, True)
    assert "Work diameter, 3 to 500 mm" in sheet.text
    Path("chart.toml").write_text(cli("show", *words).out, "utf-8")
    load("chart.toml").save("again.pdf")
    chart = from_formula(CUTTING[0], D="3..500mm", n="20..5000rpm")
    chart.labelled({"D": "Work diameter", "v": "cutting speed"}, {"v": ["m/min", "ft/min"]}).save("python.pdf")
    assert Path("again.pdf").read_bytes() == Path("python.pdf").read_bytes() == Path("chart.pdf").read_bytes()


@pytest.mark.parametrize(
    ("words", "unit"),
    [
        (["v = π D n/1000", "D=100mm", "n=500rpm"], "m/min"),
        (["Q = pi*D^2/4*v", "D=0.1m", "v=2m/s"], "m^3/s"),
        (["f = 1/(2π√(L C))", "L=1H", "C=2F"], "Hz"),
        (["s = F/A", "F=5N", "A=2mm^2"], "MPa"),
        (["D = S*T/60", "S=12knot", "T=30min"], "nmi"),
        (["R = V/I", "V=5V", "I=2mA"], "kohm"),
        (["T = 0.161*V/S", "V=50m^3", "S=80m^2"], ""),
        (["h = v^2/(2*9.81)", "v=3m/s"], ""),
        (["A = 0.007184*W^0.425*H^0.725", "W=70kg", "H=180cm"], ""),
        (["y = a + b", "a=1m", "b=2s"], ""),
    ],
)
def test_the_answers_unit_is_worked_out_only_where_the_formula_is_sound(cli, words, unit):
    assert cli("solve", *words, "--json").json["units"][words[0].split()[0]] == unit


def test_a_declared_unit_of_another_dimension_gets_a_note(cli):
    result = cli("solve", "Q = A*v", "A=2m^2", "v=3m/s", "--unit", "Q=kg")
    assert (result.out, "check the formula" in result.err) == ("Q = 6 kg\n", True)


def test_a_unit_never_redeclares_a_variable(cli):
    assert cli("solve", "y = 2*D", "D=4in", "--unit", "D=mm").out.startswith("y = 203.2")
    assert cli("solve", "y = 2*D", "D=1..9", "D=4in").status == 2
    assert cli("solve", "hazen-williams", "C=130mm", "D=1", "J=0.01").status == 2
    assert cli("solve", "y = 2*r", "r=5%").out == "y = 0.1\n"
    assert cli("solve", "y = 100*(1 + r%)", "r=5%").out == "y = 105\n"


@pytest.mark.parametrize("ranges", [["L=1e-7..0.1H", "C=1e-12..1e-5F"], ["L=100nH..100mH", "C=1pF..10uF"]])
def test_scales_take_the_prefixes_of_the_trade(drawn, ranges):
    sheet, _, _ = drawn("f = 1/(2π√(L C))", *ranges, "--example", "L=10uH,C=4.7nF")
    words = {re.sub("[µμ]", "u", label.text): label.centre for label in sheet.labels}
    assert {"10 uH", "1 mH", "100 pF", "1 nF", "1 MHz", "10 kHz"} <= words.keys()
    assert "4.7 nF" in sheet.text


def test_an_angle_is_graduated_in_degrees_and_keeps_its_numbers(cli, drawn):
    _, labels, _ = drawn("sin(a) = n*sin(b)", "a=5..90deg", "n=1.1..2.4", "--example", "a=30,n=1.5")
    assert {"5°", "30°", "90°"} <= labels
    assert re.search(r"b ?= 19\.\d+°", Sheet("chart.pdf").text)
    assert from_formula("y = sin(a)", a="5..90deg").solve(y=0.5)[0]["a"] == pytest.approx(math.pi / 6)
    assert from_formula("s = r*a", a="5..90deg").solve(r=2, a="90deg")[0]["s"] == pytest.approx(math.pi)


@pytest.mark.parametrize(
    "formula", ["y = tan(a*pi/180)", "y = tan(a°)", "y = tan(45 + a/2 - 30)", "y = tan(a - 10° + 10°)"]
)
def test_a_formula_that_wants_degrees_gets_them(cli, formula):
    assert cli("solve", formula, "a=30deg", "--json").json["solutions"][0]["y"] == pytest.approx(3**-0.5)


@pytest.mark.parametrize(
    ("formula", "given", "expected"),
    [
        ("cos(x) = -tan(a) tan(b)", {"a": 0.9, "b": 0.4}, [math.acos(-math.tan(0.9) * math.tan(0.4))]),
        ("sin(x) = a", {"a": -0.5}, [-math.pi / 6]),
        ("b = x/2; a = tan(2*b)", {"a": 1}, [math.pi / 4]),
        ("a = sin(x)*cos(x)", {"a": 0.25}, [math.pi / 12]),
    ],
)
def test_an_angle_takes_its_principal_value(formula, given, expected):
    with pytest.warns(ChartWarning, match="principal"):
        assert [row["x"] for row in from_formula(formula).solve(**given)] == pytest.approx(expected)


def test_a_range_says_otherwise_and_many_turns_get_a_note(cli):
    assert from_formula("sin(x) = a", x="90..270deg").solve(a=0.5)[0]["x"] == pytest.approx(5 * math.pi / 6)
    assert "a=0..90deg" in cli("check", "y = sin(a)", "a=0..90").err
    assert "deg" not in cli("check", "y = sin(a)", "a=0..6.3").err


def test_a_series_is_marked_only_at_its_members_as_they_were_typed(drawn):
    sheet, labels, _ = drawn("E = log2(N^2/t)", "N=1.4,2.0,2.8,4", "t=1/4000,1/2000,1/1000,1/60")
    assert {"1/4000", "1/60", "2.0", "2.8"} <= labels
    at = next(label.centre for label in sheet.labels if label.text == "1/2000")
    spine = min((s.points for s in sheet.strokes if s.length > 30), key=lambda points: distance(points, at[None])[0])
    assert (
        sum(
            s.length < 4 and not s.dashed and len(s.points) == 2 and distance(spine, s.points[:1])[0] < 0.01
            for s in sheet.strokes
        )
        == 4
    )
    assert re.search(r"N ?= (1.4|2.0|2.8|4) and t ?= 1/(4000|2000|1000|60),", sheet.text)


@pytest.mark.parametrize("kind", ["alignment", "intersection"])
def test_named_members_are_printed_and_solved_by_name(cli, drawn, kind):
    words = ["c = (140 - age)*sex", "sex=male:1,female:0.85"]
    sheet, _, _ = drawn(*words, "age=20..90", "--kind", kind)
    assert sheet.text.count("female") >= 2
    assert cli("solve", *words, "age=40", "sex=female").out == "c = 85\n"
    assert "did you mean 'female'" in cli("solve", *words, "age=40", "sex=femal").err
    Path("cases.csv").write_text("age,sex\n40,Female\n40,male\n")
    assert cli("solve", *words, "--table", "cases.csv").out.split()[1:] == ["40,Female,85,", "40,male,100,"]


def test_a_discrete_unknown_comes_with_the_members_either_side(cli):
    assert cli("solve", *PIPES, "Q=0.006", "v=1").out == "DN = 87.4039 (between 80 and 100)\n"
    (found,) = cli("solve", *PIPES, "Q=0.1", "v=1", "--json").json["solutions"]
    assert (found["DN"], found["DN below"], found["DN above"]) == (pytest.approx(356.8248), 150, None)
    (found,) = from_formula(PIPES[0], DN=[50, 65, 80, 100]).solve(Q=np.array([0.001, 0.006]), v=1)
    assert found["DN above"].tolist() == [50, 100]
    assert "not a member" in cli("check", *PIPES, "v=0.5..3", "--example", "DN=70,v=1").err


@pytest.mark.parametrize("text", ["1,5", "1,000,000", "1,5mm", "5,5,7", "1,,2", "a:1,2"])
def test_what_may_not_be_a_series_is_refused(text):
    with pytest.raises(ChartError, match=r"comma|series"):
        from_formula("y = 2*x", x=text)


def test_a_bare_condition_becomes_a_choice_with_a_scale(drawn):
    _, labels, notes = drawn("c = (140 - age)*w*(0.85 if female else 1)", "age=20..90", "w=30..120")
    assert ({"no", "yes"} <= labels, "female=no:0,yes:1" in notes) == (True, True)


def test_no_rain_gives_no_runoff():
    chart = from_formula("Q = (P - 0.2*S)^2/(P + 0.8*S) if P > 0.2*S else 0; S = 1000/CN - 10", P=(0, 12), CN=(40, 100))
    assert chart.solve(P=np.array([0, 1.9, 12]), CN=50)[0]["Q"].tolist() == pytest.approx([0, 0, 5])
    assert chart.check().passed


@pytest.mark.parametrize(
    "formula",
    [
        '"y = 1 if x < 2 else 3 if x < 5 else 4"',
        '"y = f(x)"\ntables.f = { points = [[0, 1], [2, 3], [5, 4], [8, 4]], interpolation = "step" }',
    ],
)
def test_jumps_are_drawn_where_they_are(drawn, chart_file, formula):
    sheet, _, _ = drawn(chart_file(f"formula = {formula}"), "x=0..8", "y=0..5", "--example", "none")
    pieces = sorted(
        (s.points for s in sheet.strokes if s.colour[2] > s.colour[0] + 50), key=lambda points: points[0, 0]
    )
    ends = np.array([points[[0, -1]] for points in pieces]) - pieces[0][0]
    assert ends[..., 0] / ends[-1, 1, 0] * 8 == pytest.approx(np.array([[0, 2], [2, 5], [5, 8]]), abs=0.002)
    assert ends[..., 1] / ends[-1, 1, 1] * 3 == pytest.approx(np.array([[0, 0], [2, 2], [3, 3]]), abs=0.002)


def test_no_straight_scale_bridges_a_jump():
    with pytest.raises(ChartError, match="would jump at 5"):
        from_formula("z = y*(x if x < 5 else 2*x)", x=(1, 10), y=(1, 5)).check(kind="parallel")


def test_an_open_end_stands_where_the_limit_is(drawn):
    sheet, _, _ = drawn("1/f = 1/u + 1/v", "u=50..inf", "v=50..200", "--kind", "parallel", "--example", "none")
    end = max((label.centre for label in sheet.labels if label.text == "∞"), key=lambda centre: centre[1])
    ticks = sheet.scales("u")["u"].numbered
    assert end[1] == pytest.approx(2 * ticks[100][1] - ticks[50][1], abs=1)
    assert from_formula("1/f = 1/u + 1/v", u="50..inf").solve(f=49.99999, v=50)[0]["u"] == pytest.approx(
        2.5e8, rel=1e-4
    )
    with pytest.raises(ChartError, match="does not level off"):
        from_formula("y = a*b", a=(1, math.inf), b=(1, 9)).check()


def test_an_answer_without_bound_is_cut_at_a_round_value(drawn):
    _, _, notes = drawn("y = z/(5 - x)", "x=0..5", "z=1..2")
    assert re.search(r"cut at [125]0*;", notes)


@pytest.mark.parametrize(
    ("formula", "middle"),
    [
        ("A = b*h; V = A*L", lambda b, h: b * h),
        ("A = b + h; V = A*L", lambda b, h: b + h),
        ("A = b + h; V = A + L", lambda b, h: b + h),
    ],
)
def test_an_intermediate_result_has_a_graduated_scale(drawn, formula, middle):
    sheet, _, _ = drawn(formula, "b=1..10", "h=1..5", "L=2..50", "--example", "none")
    scales = sheet.scales("bhA")
    b, h = scales["b"].numbered[4], scales["h"].numbered[2]
    # A result that is carried has two scales, of which the first is read.
    twins = [sheet.ruler(spine).numbered for spine in sheet.spines()]
    points = [twin[middle(4, 2)] for twin in twins if max(twin, default=0) == max(scales["A"].numbered)]
    (x0, y0), (x1, y1), (x, y) = b, h, min(points, key=lambda point: abs(point[0] - (b[0] + h[0]) / 2))
    assert y == pytest.approx(y0 + (y1 - y0) * (x - x0) / (x1 - x0), abs=0.02)


def test_a_result_of_one_variable_stands_on_the_back_of_its_scale(drawn):
    sheet, _, _ = drawn("A = D^2; Q = A*v*k", "D=1..10", "v=1..5", "k=1..3", "--example", "none")
    places = {label.text: label.centre for label in sheet.labels if label.size > 11.5}
    spine = min(sheet.spines(), key=lambda points: abs(points[0, 0] - (places["A"][0] + places["D"][0]) / 2))
    short, long = sorted((sheet.ruler(spine, side).numbered for side in (1, -1)), key=max)
    assert long[4] == pytest.approx(short[2], abs=0.01)


def test_an_intermediate_result_shares_a_scale_that_is_undefined_past_its_end():
    dew_point = "Td = 243.12*g/(17.62 - g); g = ln(RH/100) + 17.62*T/(243.12 + T)"
    report = from_formula(dew_point, T=(-10, 45), RH=(10, 100)).check()
    assert (report.construction, report.passed, set(report.answer_error)) == ("parallel", True, {"Td", "g"})


def test_lines_may_end_where_the_formula_is_zero_over_zero():
    exchanger = from_formula("E = (1 - exp(-N (1 - C)))/(1 - C exp(-N (1 - C)))", N=(0, 5), C=(0, 1))
    assert exchanger.check().passed


def test_a_result_that_only_steps_with_two_variables_is_refused_for_that():
    with pytest.raises(ChartError, match="moves only in steps"):
        from_formula("n = floor(L/s) + 1", L=(1, 20), s=(1, 4)).check()
