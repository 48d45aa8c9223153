"""`answer_error` against slips worked out by hand, or simulated on the PDF."""

import math
import re

import numpy as np
import pytest
from handbook import ROWS, hazen
from readback import Sheet

from nomograms import from_formula
from nomograms.reading.slips import Site, spreads
from nomograms.scene.steps import Step


@pytest.fixture
def pdf(tmp_path):
    return tmp_path / "plate.pdf"


def test_on_logarithmic_scales_three_slips_add_by_their_levers(pdf):
    ROWS["hazen"].chart().save(pdf)
    sheet = Sheet(pdf)
    ticks = {name: ruler.numbered for name, ruler in sheet.scales("DJQ").items()}
    per_e = {n: math.dist(t[min(t)], t[max(t)]) / math.log(max(t) / min(t)) for n, t in ticks.items()}
    expected = 25 * math.hypot(2.63 / per_e["D"], 0.54 / per_e["J"], 1 / per_e["Q"])
    error = ROWS["hazen"].chart().check().answer_error["Q"]
    assert (error["median"], error["p90"], error["relative"]) == (*[pytest.approx(expected, rel=0.01)] * 2, True)

    d, j = (np.geomspace(*span, 200) for span in ((0.05, 2), (0.0001, 0.1)))
    spread = np.ptp(np.quantile(np.log(hazen(d[:, None], j)), [0.05, 0.95]))
    assert error["share"] == pytest.approx(expected / spread, rel=0.03)
    stated = re.search(r"With slips of 0.25 mm, Q ?is within ([\d.]+) % in nine cases of ten", sheet.text)
    assert expected <= float(stated[1]) < 1.1 * expected


def test_a_chain_adds_up_its_steps():
    report = from_formula("y = a + b + c + d", **dict.fromkeys("abcd", (-5, 5))).check()
    named = math.hypot(*report.reading_error_absolute.values())  # each variable counts for itself in a sum
    assert not report.answer_error["y"]["relative"]
    assert 1.05 * named < report.answer_error["y"]["p90"] < 2 * named  # and the turning lines come on top


def test_on_a_straight_curve_the_slips_are_of_two_axes_and_the_line():
    report = from_formula("y = 2*x", x=(-5, 5), y=(-10, 10)).check(kind="curves")
    x, y = (report.reading_error_absolute[name] for name in "xy")
    assert report.answer_error["y"]["p90"] == pytest.approx(math.sqrt(2) * math.hypot(2 * x, y), rel=0.01)


def test_in_a_family_of_straight_lines_the_slip_across_them_counts():
    report = from_formula("y = x + z", x=(-5, 5), z=(-5, 5)).check(kind="intersection")
    assert report.answer_error["y"]["p90"] == pytest.approx(
        math.hypot(*report.reading_error_absolute.values()), rel=0.03
    )


def test_every_answer_has_its_error(cli):
    found = cli("check", "V = I*R; P = V*I", "I=0.1..10", "R=1..100", "--json").json["answer_error"]
    assert {name: tuple(error) for name, error in found.items()} == dict.fromkeys(
        "VP", ("median", "p90", "relative", "share")
    )


def test_the_nearer_of_two_scales_has_the_longer_lever():
    """A straightedge from x = 0 to x = 100 is read at x = 20, so four fifths of a slip at x = 0 show there."""
    up = np.array([[0.0, 1.0]])
    sites = {key: Site(np.array([[x, 0.0]]), up, np.ones(1)) for key, x in {"near": 0, "far": 100, "read": 20}.items()}
    slips = {"near": np.ones(1), "far": np.zeros(1), "read": np.zeros(1)}
    assert spreads([Step("join", ("near", "far"), "read")], sites, slips)["read"] == pytest.approx([0.8])
