"""Python does what the commands do."""

import numpy as np
import pint
import pypdfium2 as pdfium
import pytest
from handbook import ROWS
from tampering import variants

import nomograms
from nomograms import ChartError


def test_diff_names_the_changed_label(tmp_path):
    variants(ROWS["hazen"].chart(), tmp_path, "A4")
    found = nomograms.diff(str(tmp_path / "same.pdf"), tmp_path / "digit.pdf", output=tmp_path / "changes.png")
    ((change,),) = (page.changes for page in found.pages)
    assert (found.same, found.page_counts, change.removed, change.added) == (False, (1, 1), ["0.3"], ["0.8"])
    assert (tmp_path / "changes.png").exists()
    assert nomograms.diff(ROWS["hazen"].chart(), tmp_path / "same.pdf").same
    with pytest.raises(ChartError, match="overwrite an input"):
        nomograms.diff(tmp_path / "same.pdf", tmp_path / "digit.pdf", output=tmp_path / "same.pdf")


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


def test_an_atlas_takes_names_and_charts_and_stops_at_a_bad_one(tmp_path):
    path = tmp_path / "atlas.pdf"
    found = nomograms.atlas(path, ["arnon-lake", ROWS["hazen"].chart()])
    assert (found.pages, found.titles[1]) == (len(pdfium.PdfDocument(path)), "Nomogram for Q")
    before = path.read_bytes()
    with pytest.raises(ChartError, match="pelis"):
        nomograms.atlas(path, ["arnon-lake", "pelis"])
    assert list(nomograms.atlas(path, ["arnon-lake", "pelis"], keep_going=True).left_out) == ["pelis"]
    assert path.read_bytes() == before


def test_verify_tells_a_wrong_record(chart_file):
    text = 'formula = "y = 2*x"\nprinted = [{{ what = "y", value = "{}", find = "y", given.x = 2 }}]'
    assert nomograms.load(chart_file(text.format("4.0"))).verify().passed
    found = nomograms.load(chart_file(text.format("4.2"))).verify()
    assert (found.passed, found.values[0].computed, found.values[0].status) == (False, pytest.approx(4), "differs")
