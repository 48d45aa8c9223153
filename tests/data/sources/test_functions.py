"""Charts of Python functions."""

import math
from functools import partial

import fluids
import numpy as np
import pytest
from readback import Sheet, off_line

from nomograms import ChartError, from_function

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")


def Q(D, J, C=130):
    return 0.2785 * C * math.pow(D, 2.63) * math.pow(J, 0.54)


def test_a_wrapped_monomial_gets_parallel_scales_that_read_true(tmp_path):
    chart = from_function(Q, D=(0.05, 2), J=(0.0001, 0.1))
    assert chart.check().construction == "parallel"
    chart.save(tmp_path / "q.pdf")
    scales = Sheet(tmp_path / "q.pdf").scales("QDJ")
    for d, j in ((0.2, 0.01), (1, 0.001), (0.5, 0.05)):
        assert off_line(scales["D"].point(d), scales["J"].point(j), scales["Q"].point(Q(d, j))) < 0.02


def test_it_is_solved_for_any_argument():
    chart = from_function(Q, D=(0.05, 2), J=(0.0001, 0.1), C=100)
    assert chart.solve(Q=Q(0.4, 0.003, 100), J=0.003)[0]["D"] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("function", "ranges", "construction"),
    [
        (fluids.Reynolds, {"V": (0.1, 10), "D": (0.01, 1), "nu": (1e-7, 1e-4)}, "chain"),
        (lambda a, b: a * b / (a + b), {"a": (1, 100), "b": (1, 100)}, "concurrent"),
        (lambda x, /: np.sqrt(x) + 1, {"x": (0, 9)}, "single"),
        (partial(Q, C=90), {"D": (0.1, 1), "J": (0.001, 0.1)}, "parallel"),
    ],
)
@pytest.mark.long(quick=2)
def test_its_structure_is_found_from_its_values(function, ranges, construction):
    report = from_function(function, **ranges).check()
    assert (report.construction, report.passed) == (construction, True)


def test_an_argument_that_is_no_number_is_passed_on():
    chart = from_function(fluids.friction_factor, Re=(1e4, 1e7), eD=(1e-5, 0.01), Method="Haaland")
    haaland = (-1.8 * math.log10((0.001 / 3.7) ** 1.11 + 6.9 / 1e5)) ** -2
    assert chart.solve(Re=1e5, eD=0.001)[0]["friction_factor"] == pytest.approx(haaland)


def test_a_function_that_takes_arrays_but_mixes_their_cases_is_called_case_by_case():
    def top(a, b):
        return a * np.max([b, b * 0 + 2])

    a, b = np.linspace(1, 5, 30), np.linspace(1, 4, 30)
    assert from_function(top, a=(1, 5), b=(1, 4)).solve(a=a, b=b)[0]["top"] == pytest.approx(a * np.maximum(b, 2))


def test_a_function_that_always_fails_is_refused_with_its_own_error():
    with pytest.raises(ChartError, match="ZeroDivisionError"):
        from_function(lambda x, y: 1 / 0, x=(1, 2), y=(1, 2))


def test_an_unknown_argument_is_named():
    with pytest.raises(ChartError, match="'Dia'"):
        from_function(Q, Dia=(1, 2), J=(1, 2))


def test_no_chart_file_is_written_of_it(tmp_path):
    with pytest.raises(ChartError, match="holds no code"):
        from_function(Q, D=(0.05, 2), J=(0.0001, 0.1)).save(tmp_path / "q.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_a_function_whose_arguments_do_not_come_apart_is_refused_with_one_to_fix():
    with pytest.raises(ChartError, match=r"a, b, c meet in one function.*fix one variable"):
        from_function(lambda a, b, c: np.sqrt(a * b + c * c) + a * c, a=(1, 10), b=(1, 5), c=(1, 4)).check()
