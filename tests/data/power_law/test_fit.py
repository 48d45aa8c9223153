"""A power law of one input, with or without an offset."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pint
import pytest
from readback import Sheet, faults
from scipy import optimize, stats

import nomograms
from nomograms import ChartError

LAKE = "Q,z\n3.5,1534.0\n3.0,1526.6\n2.5,1520.5\n2.0,1515.4\n1.5,1511.5\n1.4,1510.8\n1.2,1509.6\n1.0,1509.0\n"


def fit(cli, content, *words, y="h"):
    Path("data.csv").write_text(content, "utf-8")
    return cli("fit", "data.csv", "--x", "Q", "--y", y, "--json", *words)


def test_the_fit_of_schmidhausers_lake(cli):
    found = fit(cli, LAKE, "--exponent", 2, "--offset", "--extend", 4.14, "-o", "fit.pdf", y="z").json
    assert (found["offset"], found["coefficient"]) == pytest.approx((1506.49, 2.240), abs=0.005)
    assert max(map(abs, found["residuals"])) == pytest.approx(0.27, abs=0.005)
    sheet = Sheet("fit.pdf")
    assert "z = 1545" in sheet.text
    assert {s.dashed for s in sheet.strokes if s.colour == (0, 90, 150)} == {True, False}
    assert faults(sheet) == []


def test_a_free_exponent_with_an_offset_is_recovered(cli):
    found = fit(
        cli, "Q,h\n" + "".join(f"{q},{7 - 0.3 * q**1.7}\n" for q in range(1, 9)), "--offset", "-o", "fit.pdf"
    ).json
    assert (found["offset"], found["coefficient"], found["exponent"]) == pytest.approx((7, -0.3, 1.7), rel=1e-6)


@pytest.mark.parametrize(("exponent", "holds"), [(2, True), (1.85, False)])
def test_the_square_law_is_tested_by_the_interval_of_the_exponent(cli, exponent, holds):
    q = np.geomspace(0.2, 6, 12)
    h = 0.27 * q**exponent * (1 + 0.01 * np.random.default_rng(3).standard_normal(12))
    found = fit(cli, "Q,h\n" + "".join(f"{a},{b}\n" for a, b in zip(q, h))).json
    (slope, _), covariance = np.polyfit(np.log(q), np.log(h), 1, cov=True)
    assert found["exponent_interval"] == pytest.approx(
        slope + np.array([-2.2281, 2.2281]) * math.sqrt(covariance[0, 0]), abs=1e-5
    )
    assert found["square_law"] is holds


def test_fit_takes_arrays_columns_or_a_file(tmp_path):
    x, y = [1, 2, 4, 8], [3.1, 11.8, 49, 190]
    (tmp_path / "flow.csv").write_text("Q,h\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y)))
    slope, level = np.polyfit(np.log(x), np.log(y), 1)
    for found in (
        nomograms.fit(x, np.array(y)),
        nomograms.fit(x=x, y=y),
        nomograms.fit({"Q": x, "h": y}, x="Q", y="h"),
        nomograms.fit(tmp_path / "flow.csv", x="Q", y="h"),
    ):
        assert (found.exponent, found.coefficient, found.points) == pytest.approx((slope, np.exp(level), 4))
        assert found.square_law


def test_a_fit_keeps_its_units_and_draws():
    units = pint.UnitRegistry()
    chart = nomograms.fit([1, 2, 4] * units("m^3/s"), [3, 12, 48] * units.m).chart(extend=6)
    assert chart.solve(x="5000 L/s")[0]["y"] == pytest.approx(75)
    assert chart.check().passed


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (([1, 2, 3], [1, 2]), "x has 3 values and y has 2"),
        (([1, 2, 3], [1, np.nan, 2]), "point 2: y is missing"),
        (([1, 2, 3], np.ma.array([1, 2, 3], mask=[0, 0, 1])), "point 3: y is missing"),
        (([1, -2, 3], [1, 2, 3]), "point 2: x = -2"),
        (([[1, 2]], [1, 2]), "sequence of numbers"),
        (("flow.csv", "Q"), "two of its columns"),
        (({"Q": [1], "h": [1]}, "Q", "H"), "did you mean 'h'"),
    ],
)
def test_bad_measurements_are_named(data, message):
    with pytest.raises(ChartError, match=message):
        nomograms.fit(*data)


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (6, 2.447), (30, 2.042), (100_000, 1.960)])
def test_the_interval_has_the_students_t_of_the_tables(freedom, t):
    x = np.geomspace(1, 10, freedom + 2)
    y = x**2 * np.random.default_rng(1).lognormal(0, 0.01, len(x))
    low, high = nomograms.fit(x, y).exponent_interval
    standard_error = stats.linregress(np.log(x), np.log(y)).stderr
    assert (high - low) / 2 / standard_error == pytest.approx(t, abs=6e-4)


def test_the_intervals_with_an_offset_are_those_of_a_general_solver():
    x = np.linspace(0, 50, 11)
    y = 32 - 0.008 * x**2 + np.random.default_rng(2).normal(0, 0.1, 11)
    best, covariance = optimize.curve_fit(lambda x, c, a, n: c + a * x**n, x, y, p0=(32, -0.008, 2))
    margins = 2.306 * np.sqrt(np.diag(covariance))
    law = nomograms.fit(x, y, offset=True)
    assert (law.offset, law.coefficient, law.exponent) == pytest.approx(best, rel=1e-5)
    assert law.coefficient_interval == pytest.approx((best[1] - margins[1], best[1] + margins[1]), rel=1e-4)
    assert law.exponent_interval == pytest.approx((best[2] - margins[2], best[2] + margins[2]), rel=1e-4)


def test_one_input_has_its_exponent_by_name_too(cli):
    law = fit(cli, "Q,h\n1,3\n2,12\n3,27").json
    assert law["exponents"] == {"Q": pytest.approx(2)}
    assert law["exponent_intervals"] == {"Q": pytest.approx([2, 2])}
    assert (law["shift"], law["shift_interval"], law["assumptions"]) == (0, None, [])
    assert fit(cli, "Q,h\n1,3\n2,12\n3,27", "--exponent", "Q=2").json["coefficient"] == pytest.approx(3)


def test_a_tuple_may_be_the_key_of_one_column():
    table = {("run", "Q"): [1, 2, 3], ("run", "h"): [3, 12, 27]}
    assert nomograms.fit(table, x=("run", "Q"), y=("run", "h")).exponent == pytest.approx(2)


def test_extend_without_a_drawing_is_noted(cli):
    (note,) = fit(cli, "Q,h\n1,3\n2,12\n3,27", "--extend", 5).json["assumptions"]
    assert "nothing is drawn without -o" in note


def test_a_constant_is_fitted_but_not_drawn():
    law = nomograms.fit([1, 2, 3], [2, 2, 2])
    assert (law.coefficient, law.exponent) == pytest.approx((2, 0))
    with pytest.raises(ChartError, match="y is the same at every point"):
        law.chart()


def test_a_column_without_a_unit_is_drawn_without_a_note(cli):
    result = fit(cli, "Q (L/s),h\n1,3\n2,12\n3,27", "-o", "fit.svg")
    assert (result.status, result.err) == (0, "")


def test_scipy_is_imported_only_to_fit():
    script = "import sys, nomograms.api, nomograms.cli; nomograms.load('pellis').check(); print('scipy' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert result.stdout.strip() == "False"
