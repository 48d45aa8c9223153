import subprocess
import sys

import pypdfium2 as pdfium
import pytest
from handbook import ROWS
from tampering import variants

from nomograms import load
from nomograms.support import catalogue
from nomograms.testing import plate_test


@pytest.mark.parametrize("name", catalogue.names())
@plate_test()
def test_plate_matches_its_baseline(name):
    return load(name)


USERS_TEST = """
import pytest
from nomograms.testing import plate_test

@pytest.mark.parametrize("name", ["same", "digit", "tick"])
@plate_test()
def test_plate(name, request):
    return "same.pdf" if request.config.getoption("--mpl-generate-path") else f"{name}.pdf"
"""


@pytest.mark.parametrize(("paper", "pages_before"), [("A4", 0), ("A0", 0), ("A4", 2)])
@pytest.mark.long(quick=1)
def test_the_comparison_fails_for_one_digit_and_for_one_tick(tmp_path, paper, pages_before):
    variants(ROWS["hazen"].chart(), tmp_path, paper)
    first = (tmp_path / "same.pdf").read_bytes()
    for path in tmp_path.glob("*.pdf"):
        bound = pdfium.PdfDocument.new()
        for page in [first] * pages_before + [path.read_bytes()]:
            bound.import_pages(pdfium.PdfDocument(page))
        bound.save(path)
    (tmp_path / "test_mine.py").write_text(USERS_TEST)

    def pytest_says(*words):
        return subprocess.run(
            [sys.executable, "-m", "pytest", "-rA", *words], cwd=tmp_path, capture_output=True, text=True
        ).stdout

    pytest_says("--mpl-generate-path=baseline")
    said = pytest_says("--mpl")
    for outcome, name in (("PASSED", "same"), ("FAILED", "digit"), ("FAILED", "tick")):
        assert f"{outcome} test_mine.py::test_plate[{name}]" in said
    assert said.count("Image files did not match") >= 2
