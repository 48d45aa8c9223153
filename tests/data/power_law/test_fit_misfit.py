"""A law that misses its own data says so, and a good one does not."""

from pathlib import Path

import numpy as np
import pytest
from readback import Sheet

import nomograms
from nomograms import ChartError

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")

X = np.geomspace(0.3, 7.5, 12)
NOISE = np.random.default_rng(1).lognormal(0, 0.02, 12)
RATING = X + 1.5, 30 * X**2.2 * NOISE


@pytest.mark.parametrize(
    ("data", "options", "advice"),
    [
        (RATING, {}, "use --shift: "),
        (RATING, {"offset": True}, "use --shift in place of --offset: "),
        ((X, 1500 + 2 * X**2), {}, "use --offset: "),
        ((X, 20 + 2 * X**3), {"shift": True, "exponent": 3}, "use --offset in place of --shift: "),
        ((X, X**4 * NOISE**2), {"offset": True}, "leave out --offset: "),
        ((X, X**1.5 * NOISE), {"exponent": 2}, "For a better fit, leave out --exponent: "),
        ((X, X * np.exp(-X / 2)), {}, "The points bend away from the law"),
        ((X, 2 + np.sin(X)), {}, "No other form"),
        ((X, np.exp(X)), {"offset": True}, "where 1.34986 was measured"),
        ((X, X**2 * NOISE * np.where(X[0] == X, 10, 1)), {}, "at x = 0.3 it gives"),
        ((X, X**2 * NOISE * np.where(X[5] == X, 2, 1)), {}, "without this one, so check it"),
        ((X, X * NOISE**50), {}, "No other form"),
    ],
)
def test_a_bad_fit_is_noted_with_what_would_help(data, options, advice):
    (note,) = nomograms.fit(*data, **options).assumptions
    assert note.startswith("the law misses its own data badly")
    assert advice in note


def test_a_sum_is_not_passed_off_as_a_product():
    a, b = np.random.default_rng(2).uniform(1, 9, (2, 20))
    (note,) = nomograms.fit({"a": a, "b": b, "y": a**2 + b**2}, x=["a", "b"], y="y").assumptions
    assert "bend away" in note
    assert "--" not in note


@pytest.mark.parametrize("form", ["plain", "offset", "shift"])
def test_ordinary_scatter_seldom_gets_a_note(form):
    random = np.random.default_rng(3)
    noted = 0
    for points in (6, 12, 40):
        x = np.geomspace(0.3, 7.5, points)
        for scatter in [0.02, 0.05, 0.1] * 10:
            errors = random.normal(0, scatter, points)
            if form == "offset":  # a pump's curve, which ends near zero head
                law = nomograms.fit(x, 32 - 0.53 * x**2 + 5 * errors, offset=True)
            else:
                law = nomograms.fit(x + (form == "shift"), x**2.2 * np.exp(errors), shift=form == "shift")
            noted += bool(law.assumptions)
    assert noted <= 1


def test_a_refusal_offers_the_form_that_works():
    with pytest.raises(ChartError, match=r"use --shift, which gives y = 30 \* \(x - 1500\)\^2.2"):
        nomograms.fit(X + 1500, 30 * X**2.2)
    with pytest.raises(ChartError, match="can take it with --shift"):
        nomograms.fit(X - 1, 30 * X**2.2)


def test_the_note_reaches_the_terminal_the_json_and_the_sheet(cli):
    Path("data.csv").write_text("h,Q\n" + "".join(f"{h},{q}\n" for h, q in zip(*RATING)))
    result = cli("fit", "data.csv", "--x", "h", "--y", "Q", "--offset", "--json", "-o", "fit.pdf")
    assert "use --shift" in result.json["assumptions"][0]
    assert result.err == "".join(f"note: {note}\n" for note in result.json["assumptions"])
    assert "Caution: this law misses" in Sheet("fit.pdf").text
