"""Points charts, read from their PDFs as a person would."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from browsing import opened
from handbook import FRAMINGHAM
from measuring import measured
from readback import Sheet, faults

from nomograms import ChartError, from_formula, load

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
PUBLISHED = {"age": 53, "TC": 161, "HDL": 55, "SBP": 125, "b": "treated", "smoker": "no", "diabetes": "yes"}


class Rows:
    """The level scales of a sheet, from the top."""

    def __init__(self, chart, folder):
        chart.save(folder / "points.pdf", kind="points", example=[])
        self.sheet = Sheet(folder / "points.pdf")
        level = [s.points for s in self.sheet.strokes if s.width > 0.16 and np.ptp(s.points[:, 1]) < 1e-3]
        feet = np.array([s.points[0] for s in self.sheet.strokes if 0.5 < s.length < 5])
        ticked = [line for line in level if (np.abs(feet[:, 1] - line[0, 1]) < 1e-3).sum() > 1 and line[0, 1] > 30]
        self.lines = sorted((np.sort(line, axis=0) for line in ticked), key=lambda line: -line[0, 1])

    def place(self, row, value):
        line = self.lines[row]
        if not isinstance(value, str):
            return self.sheet.ruler(line, 1).point(value)[0]
        (label,) = (word for word in self.sheet.labels if word.text == value and 0 < word.centre[1] - line[0, 1] < 6)
        return min(line[[0, -1], 0], key=lambda x: abs(x - label.centre[0]))

    def read(self, entered, even=None):
        """`even` gives a function of the answer that its scale is even in; the reading is then of that."""
        start, end = (self.place(0, points) for points in (0, 100))
        points = sum(100 * (self.place(row, value) - start) / (end - start) for row, value in entered.items())
        x, answers = self.place(-2, points), self.sheet.ruler(self.lines[-1], 1)
        if even:
            return np.interp(x, *np.transpose(sorted((at[0], even(v)) for v, at in answers.numbered.items())))
        return answers.value(np.array([x, self.lines[-1][0, 1]]))


def test_framinghams_published_case_is_solved_and_read_off_the_paper(chart_file, tmp_path):
    chart = load(chart_file(FRAMINGHAM))
    assert chart.solve(**PUBLISHED)[0]["risk"] == pytest.approx(15.6, abs=0.05)
    rows = Rows(chart, tmp_path)
    assert rows.read({1: 53, 2: 161, 3: 55, 5: 125, 6: "no", 7: "yes"}) == pytest.approx(15.6, abs=0.06)
    assert rows.sheet.text.index("untreated") < rows.sheet.text.index(" treated")
    assert max(line[:, 0].max() for line in rows.lines[1:-2]) == pytest.approx(rows.place(0, 100), abs=0.01)
    assert not faults(rows.sheet)


def test_the_web_page_adds_the_points_of_the_rows_that_apply(chart_file, browser, tmp_path):
    load(chart_file(FRAMINGHAM)).save(tmp_path / "page.html", kind="points")
    case = "#age=53&TC=161&HDL=55&SBP=125&smoker=0&diabetes=1&b="
    untreated = 100 * (1 - (1 - 0.1562) ** (125 ** (1.93303 - 1.99881)))
    for b, risk in ((1.99881, 15.62), (1.93303, untreated)):
        with opened(browser, tmp_path / "page.html", f"{case}{b}") as page:
            assert float(page.locator('input[name="risk"]').input_value()) == pytest.approx(risk, rel=0.002)


def test_a_term_that_turns_back_has_a_row_for_each_stretch(tmp_path):
    rows = Rows(from_formula("z = a + (b - 3)^2 + 2 c", a=(0, 10), b=(0, 7), c=(1, 4)), tmp_path)
    assert "0 to 3" in rows.sheet.text
    assert rows.read({1: 4, 2: 1, 4: 2}) == pytest.approx(4 + 4 + 4, abs=0.01)
    assert rows.read({1: 4, 3: 6, 4: 2}) == pytest.approx(4 + 9 + 4, abs=0.01)


def test_a_product_is_a_sum_of_logarithms(tmp_path):
    rows = Rows(from_formula("z = a*b^2/sqrt(c)", a=(1, 10), b=(2, 7), c=(1, 100)), tmp_path)
    assert rows.read({1: 4, 2: 3, 3: 20}) == pytest.approx(4 * 9 / math.sqrt(20), rel=0.002)


def sum_of(count):
    terms = " + ".join(f"{0.1 + i / 50:g}*x{i}" for i in range(count))
    return from_formula(f"p = 1/(1 + exp(15 - ({terms})))", **{f"x{i}": (0, 5) for i in range(count)})


def test_twenty_predictors_get_points_unasked_and_no_label_collides(tmp_path):
    chart = sum_of(20)
    assert chart.check().construction == "points"
    rows, values = Rows(chart, tmp_path), np.random.default_rng(0).integers(1, 5, 20)
    odds = rows.read(dict(enumerate(values, 1)), lambda p: math.log(p / (1 - p)))
    assert odds == pytest.approx((0.1 + np.arange(20) / 50) @ values - 15, abs=0.002)
    assert not faults(rows.sheet)


def test_the_scales_reach_the_greatest_and_the_least_sum(tmp_path):
    chart = from_formula("z = " + " + ".join(f"x{i}^2" for i in range(16)), **{f"x{i}": (1, 5) for i in range(16)})
    rows = Rows(chart, tmp_path)
    for x in (1, 5):
        assert rows.read(dict.fromkeys(range(1, 17), x)) == pytest.approx(16 * x * x, abs=0.1)
        assert chart.solve(**{f"x{i}": x for i in range(16)})[0]["z"] == pytest.approx(16 * x * x)


def test_the_ends_of_a_row_too_short_to_graduate_are_told_in_the_order_that_they_stand(tmp_path):
    rows = Rows(from_formula("z = a + b/100 - c/100", a=(0, 10), b=(11, 17), c=(21, 27)), tmp_path)
    assert "11 – 17" in rows.sheet.text
    assert "27 – 21" in rows.sheet.text


def test_more_are_refused():
    with pytest.raises(ChartError, match="20"):
        sum_of(21).check(kind="points")


@pytest.mark.parametrize("formula", ["z = a*b + c", "z = sin(a + b*c/9)"])
def test_variables_that_interact_are_named(formula):
    with pytest.raises(ChartError, match=r"(a and b|b and c) interact"):
        from_formula(formula, a=(0.1, 0.5), b=(1, 2), c=(1, 3)).check(kind="points")


def test_it_does_not_take_the_place_of_a_plain_chain():
    assert from_formula("z = a*b*c", a=(1, 10), b=(1, 10), c=(1, 10)).check().construction == "chain"


def test_it_takes_the_place_of_a_long_chain_that_reads_worse(chart_file):
    chart = load(chart_file(FRAMINGHAM))
    chosen, chain = measured(chart), measured(chart, kind="chain")
    assert chosen.construction == "points"
    assert chosen.answer_error["risk"]["p90"] < 0.7 * chain.answer_error["risk"]["p90"]


def test_the_points_as_numbers_are_those_on_the_paper(chart_file, tmp_path):
    chart = load(chart_file(FRAMINGHAM))
    rows = Rows(chart, tmp_path)
    start, end = rows.place(0, 0), rows.place(0, 100)

    def on_paper(row, value):
        return 100 * (rows.place(row, value) - start) / (end - start)

    row_of = {"age": 1, "TC": 2, "HDL": 3, "SBP": 5, "smoker": 6, "diabetes": 7}
    read = {name: on_paper(row, PUBLISHED[name]) for name, row in row_of.items()}
    assert chart.points(**PUBLISHED) == pytest.approx(read | {"total points": sum(read.values())}, abs=0.05)
    listed = chart.points()
    for name, row in row_of.items():
        for entry in listed[name]:
            is_untreated = entry.get("when") == {"b": "untreated"}
            assert entry["points"] == pytest.approx(on_paper(row - is_untreated, entry["value"]), abs=0.05)
    middle = listed["total points"][len(listed["total points"]) // 2]
    below = np.array([rows.place(-2, middle["points"]), rows.lines[-1][0, 1]])
    assert middle["answers"]["risk"] == pytest.approx(rows.sheet.ruler(rows.lines[-1], 1).value(below), rel=0.005)


SCORE = """
formula = "risk = 1/(1 + exp(5 - 0.05*age - sex))"
kind = "points"
[variables]
age = { range = [30, 80], label = "Age" }
sex = { series = { female = 0, male = 0.5 }, label = "Sex" }
"""


def test_many_cases_get_their_points_at_once(chart_file):
    chart = load(chart_file(SCORE))
    points = chart.points({"name": ["Ann", "Bob"], "sex": ["female", "male"], "age": [40, 75]})
    assert {name: values.tolist() for name, values in points.items()} == {
        "age": [20, 90],
        "sex": [0, 20],
        "total points": [20, 110],
    }
    with pytest.raises(ChartError, match="need a value for sex"):
        chart.points(age=40)
    with pytest.raises(ChartError, match="has no points"):
        from_formula("z = a*b + c", a=(1, 2), b=(1, 2), c=(1, 3)).points()


def test_json_has_the_points(cli, chart_file):
    path = chart_file(SCORE)
    Path("cases.csv").write_text("age,sex\n60,male\n")
    expected = {"age": 60, "sex": 20, "total points": 80}
    assert json.loads(cli("solve", path, "age=60", "sex=male", "--json").out)["points"] == expected
    assert json.loads(cli("solve", path, "--table", "cases.csv", "--json").out)["cases"][0]["points"] == expected
    listed = json.loads(cli("check", path, "--json").out)["points"]
    assert listed["sex"] == [{"value": "female", "points": 0}, {"value": "male", "points": 20}]
    assert {"value": 55, "points": 50} in listed["age"]


@pytest.mark.parametrize("kind", ["points", "parallel"])
def test_a_label_that_repeats_the_name_is_printed_once(chart_file, kind, tmp_path):
    load(chart_file(SCORE)).save(tmp_path / "sheet.pdf", kind=kind)
    text = Sheet(tmp_path / "sheet.pdf").text
    assert "Age" in text
    assert "age age" not in text.lower()
    assert "sex sex" not in text.lower()


def test_an_answer_that_dies_away_ends_at_a_ten_thousandth(tmp_path):
    chart = from_formula("S = 0.7^exp(0.5*a + 0.4*b + 0.3*c - 2)", a=(0, 8), b=(0, 8), c=(0, 6))
    rows = Rows(chart, tmp_path)
    assert min(rows.sheet.ruler(rows.lines[-1], 1).numbered) == 0.0001


def test_names_that_would_collide_stand_above_and_below_by_turns(tmp_path):
    levels = {"Retired": 0, "Civil servant": 1.9, "Seasonal worker": 2, "Factory worker": 2.15, "Shift worker": 2.3}
    rows = Rows(from_formula("risk = 1/(1 + exp(3 - 0.02 age - work))", age=(20, 80), work=levels), tmp_path)
    heights = {label.text: label.centre[1] - rows.lines[2][0, 1] for label in rows.sheet.labels}
    assert [np.sign(heights[name]) for name in levels] == [1, -1, 1, -1, 1]
    assert not faults(rows.sheet)
