"""Python does what the commands do."""

import doctest

import pypdfium2 as pdfium
import pytest
from handbook import ROWS
from tampering import variants

import nomograms
import nomograms.api
import nomograms.chart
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


@pytest.mark.parametrize("module", [nomograms.chart, nomograms.api])
def test_the_examples_in_docstrings_hold(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(module)
    assert (failed, tried > 0) == (0, True)
