"""A power law of several inputs, and its nomogram."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from readback import Sheet, faults

import nomograms
from nomograms import ChartError, ChartWarning

D = np.repeat([50.0, 100, 200, 400, 600], 4)
J = np.array([[0.5, 2, 10, 40], [1, 4, 20, 40], [0.5, 3, 8, 30], [0.7, 2, 5, 15], [0.5, 1, 3, 10]]).ravel()
EXACT = 1.1e-5 * D**2.63 * J**0.54
Q = EXACT * np.random.default_rng(1).lognormal(0, 0.03, len(D))
PIPES = {"D": D, "J": J, "Q": Q}


@pytest.fixture
def fit(cli):
    rows = [f"{d},{j},{q}\n" for d, j, q in zip(D, J, Q)]
    Path("pipes.csv").write_text("D (mm),J (m/km),Q (L/s)\n" + "".join(rows))

    def run(*words):
        return cli("fit", "pipes.csv", "--x", "D", "--x", "J", "--y", "Q", *words)

    return run


def regression(values, *inputs):
    """Return statsmodels' fit of the logarithms."""
    statsmodels = pytest.importorskip("statsmodels.api")
    return statsmodels.OLS(np.log(values), statsmodels.add_constant(np.log(np.column_stack(inputs)))).fit()


def test_the_constants_and_their_intervals_are_those_of_statsmodels(fit):
    expected = regression(Q, D, J)
    intervals = expected.conf_int()
    result = fit("--json")
    law = result.json
    assert law["exponents"] == pytest.approx({"D": expected.params[1], "J": expected.params[2]})
    assert law["exponent_intervals"] == {"D": pytest.approx(intervals[1]), "J": pytest.approx(intervals[2])}
    assert law["coefficient"] == pytest.approx(np.exp(expected.params[0]))
    assert law["coefficient_interval"] == pytest.approx(np.exp(intervals[0]))
    assert law["scatter"] == pytest.approx(np.sqrt(expected.scale))
    assert law["residuals"] == pytest.approx(Q - np.exp(expected.fittedvalues))
    assert (law["exponent"], law["square_law"], law["points"], result.err) == (None, None, 20, "")
    assert "{:.5g} to {:.5g}".format(*intervals[2]) in fit().out


def test_a_fixed_exponent_leaves_the_others_to_be_fitted(fit):
    expected = regression(Q / J**0.54, D)
    law = fit("--exponent", "J=0.54", "--json").json
    assert law["exponents"] == pytest.approx({"D": expected.params[1], "J": 0.54})
    assert law["exponent_intervals"] == {"D": pytest.approx(expected.conf_int()[1]), "J": None}
    law = fit("--exponent", "J=0.54", "--exponent", "D=2.63", "--json").json
    assert law["coefficient"] == pytest.approx(1.1e-5 * np.exp(np.log(Q / EXACT).mean()))


def test_four_inputs_of_an_exact_law_are_recovered():
    a, b, c, d = np.random.default_rng(2).uniform(1, 9, (4, 12))
    law = nomograms.fit({"a": a, "b": b, "c": c, "d": d, "y": 7 * a * b**2 / c * d**0.3}, x=list("abcd"), y="y")
    assert law.exponents == pytest.approx({"a": 1, "b": 2, "c": -1, "d": 0.3})
    assert law.chart().solve(a=2, b=3, c=6, d=4)[0]["y"] == pytest.approx(21 * 4**0.3)


def test_columns_may_be_given_by_number(cli):
    Path("bare.csv").write_text("1.0,1,3\n2,1,12\n1,4,6\n3,9,81\n")
    words = "fit", "bare.csv", "--x", 1, "--x", 2, "--y", 3
    assert cli(*words, "--json").json["exponents"] == pytest.approx({"1": 2, "2": 0.5})
    assert cli(*words).out.startswith("y = 3 * x1^2 * x2^0.5, from 4 points")


def test_the_headings_of_a_data_frame_give_names_and_units():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"Pipe diameter (mm)": D, "gamma": J, "Flow [L/s]": EXACT})
    law = nomograms.fit(frame, x=frame.columns[:2], y="Flow [L/s]")
    assert law.exponents == pytest.approx({"Pipe diameter (mm)": 2.63, "gamma": 0.54})
    chart = law.chart()
    assert (chart.units["Pipe_diameter"], chart.units["Flow"]) == ("mm", "L/s")
    assert chart.check().passed


def test_a_straightedge_on_the_sheet_gives_the_law(fit):
    assert fit("-o", "pipes.pdf").status == 0
    sheet = Sheet("pipes.pdf")
    scales = sheet.scales(["D", "J", "Q"])
    start, end = scales["D"].point(200), scales["J"].point(5)
    share = (scales["Q"].point(10)[0] - start[0]) / (end[0] - start[0])
    expected = np.exp(regression(Q, D, J).params @ np.log([np.e, 200, 5]))
    assert scales["Q"].value(start + share * (end - start)) == pytest.approx(expected, rel=0.01)
    assert "Fitted to 20 points" in sheet.text
    assert faults(sheet) == []


def test_the_saved_chart_takes_numbers_in_the_units_of_the_columns(fit):
    assert fit("-o", "pipes.html").status == fit("-o", "pipes.toml").status == 0
    spec = tomllib.loads(Path("pipes.toml").read_text("utf-8"))
    assert spec["formula_units"] == "as-given"
    assert spec["variables"]["D"] == {"unit": "mm", "range": [50, 600]}
    expected = np.exp(regression(Q, D, J).params @ np.log([np.e, 200, 5]))
    assert nomograms.load("pipes.toml").solve(D="0.2m", J=5)[0]["Q"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--x D", "the input D is given twice"),
        ("--x Q", "x and y must be different columns"),
        ("--y J", "--y is given more than once"),
        ("--offset", "--offset works with one input"),
        ("--shift", "--shift works with one input"),
        ("--extend 900 -o a.pdf", "--extend prolongs the curve of one input"),
        ("--exponent 2", "say whose exponent is fixed"),
        ("--exponent j=2", "did you mean 'J'"),
        ("--exponent J=half", "cannot read the exponent"),
        ("--exponent J=1 --exponent J=2", "give each exponent once"),
        ("--exponent J=1 --exponent 2", "give each exponent once"),
    ],
)
def test_no_option_is_dropped_in_silence(fit, words, cause):
    result = fit(*words.split())
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize(
    ("third", "cause"),
    [
        (np.full(20, 130.0), "A is 130 at every point"),
        ([float(f"{area:.4g}") for area in np.pi * D**2 / 4], "the inputs D, A vary together"),
        (D * J, "the inputs D, J, A vary together"),
    ],
)
def test_an_input_that_adds_nothing_is_refused_unless_its_exponent_is_fixed(third, cause):
    table = {**PIPES, "A": third, "Q": EXACT * third}
    with pytest.raises(ChartError, match=cause):
        nomograms.fit(table, x=["D", "J", "A"], y="Q")
    law = nomograms.fit(table, x=["D", "J", "A"], y="Q", exponent={"A": 1})
    assert law.exponents == pytest.approx({"D": 2.63, "J": 0.54, "A": 1})


def test_inputs_that_nearly_vary_together_are_noted():
    slopes = 1000 / D * np.random.default_rng(3).lognormal(0, 0.05, 20)
    with pytest.warns(ChartWarning, match="D, J vary almost together"):
        nomograms.fit({"D": D, "J": slopes, "Q": D**2 * slopes}, x=["D", "J"], y="Q")


def test_an_input_with_no_effect_is_noted():
    with pytest.warns(ChartWarning, match="do not show that Q depends on J"):
        nomograms.fit({"D": D, "J": J, "Q": D**2 * Q / EXACT}, x=["D", "J"], y="Q")


def test_too_few_points_are_refused_and_just_enough_are_noted():
    with pytest.raises(ChartError, match="at least 3 points, and there are 2"):
        nomograms.fit({"D": [1, 2], "J": [1, 3], "Q": [1, 5]}, x=["D", "J"], y="Q")
    with pytest.warns(ChartWarning, match="only as many points as unknowns"):
        law = nomograms.fit({"D": [1, 2, 1], "J": [1, 1, 4], "Q": [3, 12, 6]}, x=["D", "J"], y="Q")
    assert law.exponent_intervals == {"D": None, "J": None}
