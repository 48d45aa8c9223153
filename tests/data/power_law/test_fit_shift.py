"""The rating equation Q = a·(h − h₀)^b."""

from pathlib import Path

import numpy as np
import pytest
from readback import Sheet, faults
from scipy import optimize

import nomograms
from nomograms import ChartError, ChartWarning

DEPTHS = np.geomspace(0.3, 7.5, 12)
FLOWS = 30 * DEPTHS**2.2 * np.random.default_rng(1).lognormal(0, 0.02, 12)


@pytest.fixture
def fit(cli):
    def run(shift, *words):
        rows = [f"{depth + shift},{flow}\n" for depth, flow in zip(DEPTHS, FLOWS)]
        Path("gaugings.csv").write_text("Stage (m),Q (m3/s)\n" + "".join(rows))
        return cli("fit", "gaugings.csv", "--x", "Stage", "--y", "Q", "--shift", *words)

    return run


@pytest.mark.parametrize("shift", [1.5, 0, -0.8, -20, 1506.492])
def test_the_fit_is_that_of_a_general_solver_whatever_the_datum(fit, shift):
    def log_flow(depth, log_a, zero, b):
        return log_a + b * np.log(depth - zero)

    (log_a, zero, b), covariance = optimize.curve_fit(log_flow, DEPTHS, np.log(FLOWS), p0=(3.4, 0.01, 2.2))
    margins = 2.2622 * np.sqrt(np.diag(covariance))
    result = fit(shift, "--json")
    law = result.json
    assert (law["coefficient"], law["exponent"]) == pytest.approx((np.exp(log_a), b), rel=1e-5)
    assert law["shift"] == pytest.approx(shift + zero, abs=1e-5)
    assert law["exponent_interval"] == pytest.approx([b - margins[2], b + margins[2]], rel=1e-4)
    assert np.ptp(law["shift_interval"]) == pytest.approx(2 * margins[1], rel=0.01)
    assert not result.err


@pytest.mark.parametrize("exponent", [None, 1.5])
@pytest.mark.parametrize("gap", [1e-5, 0.3, 40])
def test_an_exact_law_is_recovered_however_near_the_shift_lies(gap, exponent):
    depths = gap + np.linspace(0, 4, 9)
    law = nomograms.fit(100 + depths, 5 * depths**1.5, shift=True, exponent=exponent)
    assert (law.coefficient, law.exponent) == pytest.approx((5, 1.5), rel=1e-5)
    assert law.shift == pytest.approx(100, abs=1e-5 * gap)


def test_the_intervals_hold_the_true_values_19_times_in_20():
    random = np.random.default_rng(2)
    held = []
    for _ in range(200):
        law = nomograms.fit(DEPTHS + 1.5, 30 * DEPTHS**2.2 * random.lognormal(0, 0.01, 12), shift=True)
        intervals = law.coefficient_interval, law.shift_interval, law.exponent_interval
        held.append([low < true < high for (low, high), true in zip(intervals, (30, 1.5, 2.2))])
    # Three standard deviations of a binomial share are 0.046.
    assert np.mean(held, axis=0) == pytest.approx([0.95] * 3, abs=0.046)


@pytest.mark.parametrize("flows", [np.exp(DEPTHS), np.exp(DEPTHS**2 / 9)], ids=["exponential", "steeper"])
def test_points_with_no_best_shift_are_refused(flows):
    with pytest.raises(ChartError, match=r"no best shift.*try fixing the exponent$"):
        nomograms.fit(DEPTHS, flows, shift=True)


def test_a_shift_far_below_the_points_is_noted_as_loose():
    flows = (DEPTHS + 20) ** 2 * np.random.default_rng(3).lognormal(0, 0.02, 12)
    with pytest.warns(ChartWarning, match="determine the shift only loosely"):
        law = nomograms.fit(DEPTHS, flows, shift=True)
    assert law.shift_interval[0] < -20 < law.shift_interval[1] < DEPTHS.min()


def test_what_a_shift_cannot_do_is_refused(fit):
    assert "but not both" in fit(1.5, "--offset").err
    assert "above the shift" in fit(1.5, "--extend", 1, "-o", "a.pdf").err
    with pytest.raises(ChartError, match="at least 3 different values"):
        nomograms.fit([1, 2, 2], [1, 4, 4.1], shift=True)
    with pytest.raises(ChartError, match="point 1: y = 0 is zero or negative"):
        nomograms.fit([1, 2, 3, 4], [0, 1, 4, 9], shift=True)


@pytest.mark.parametrize("shift", [-2, 1506.492])
def test_the_sheet_and_its_file_give_the_law(fit, shift):
    result = fit(shift, "--extend", round(shift + 9), "-o", "rating.pdf", "--json")
    assert (result.status, result.err) == (0, "")
    sheet = Sheet("rating.pdf")
    assert "Shift: " in sheet.text
    assert faults(sheet) == []
    fit(shift, "-o", "rating.toml")
    lowest_flow = FLOWS[0] - result.json["residuals"][0]
    assert nomograms.load("rating.toml").solve(Stage=shift + 0.3)[0]["Q"] == pytest.approx(lowest_flow, rel=1e-3)
