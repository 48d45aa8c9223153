import subprocess
import sys

import pytest
from handbook import ROWS
from tampering import variants

from nomograms import catalogue, load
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


@pytest.mark.parametrize("paper", ["A4", "A0"])
def test_the_comparison_fails_for_one_digit_and_for_one_tick(tmp_path, paper):
    variants(ROWS["hazen"].chart(), tmp_path, paper)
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
