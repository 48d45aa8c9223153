"""Variables whose values are names, and whose codes stay hidden."""

from pathlib import Path

import numpy as np
import pytest
from readback import Sheet

from nomograms import ChartError, ChartWarning, from_formula, load

STAGES = "{ '1' = 7001, '2' = 7002, '3' = 7004 }"


@pytest.fixture
def chart(chart_file):
    def write(levels=STAGES):
        stage = f"stage = {{ series = {levels}, categorical = true }}"
        return chart_file(f"formula = 'y = x*z*(stage - 7000)'\n[variables]\nx.range = [1, 9]\nz.value = 1\n{stage}")

    return write


def test_a_level_is_given_and_returned_by_name(chart):
    for stage in ("3", 3, 3.0):
        assert load(chart()).solve(x=2, stage=stage) == [{"x": 2, "stage": "3", "y": pytest.approx(8), "z": 1}]
    (found,) = load(chart()).solve(x=2, stage=np.array(["1", "3", None]))
    assert found["y"] == pytest.approx([2, 8, np.nan], nan_ok=True)
    assert found["stage"].tolist() == ["1", "3", None]


@pytest.mark.parametrize("stage", [7002, 2.5, "7002", np.array([7001, 7002])])
def test_a_code_is_never_accepted(chart, stage):
    with pytest.raises(ChartError, match="none of 1, 2, 3"):
        load(chart()).solve(x=2, stage=stage)


def test_a_code_is_never_shown(cli, chart):
    Path("cases.csv").write_text("x,stage,y\n2,2,\n2,,6\n2,,8\n")
    printed = [
        cli("solve", chart(), "x=2", "y=6").out,
        cli("solve", chart(), "x=2", "y=8").out,
        cli("solve", chart(), "--table", "cases.csv").out,
        cli("solve", chart(), "x=2", "y=6", "--json").out,
        cli("solve", chart(), "x=2", "y=6", "stage=1").err,
    ]
    assert printed[:2] == ["stage is between 2 and 3\n", "stage = 3\n"]
    assert printed[2].split("\n")[1:3] == ["2,2,4,", "2,,6,stage below: 2; stage above: 3"]
    for words in ([], ["stage=3", "z=1..5"]):
        assert cli("draw", chart(), *words, "-o", "chart.pdf").status == 0
        printed.append(Sheet("chart.pdf").text.replace("7000", ""))
    assert [text for text in printed if "700" in text] == []


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
def test_a_number_picks_the_band_that_holds_it(chart):
    banded = load(chart("{ '<10' = 7001, '10-20' = 7002, '20–30' = 7003, 'over 30' = 7004 }"))
    assert banded.solve(x=1, stage=np.array([-5, 10, 15, 30, 99]))[0]["y"] == pytest.approx([1, 2, 2, 3, 4])
    with pytest.warns(ChartWarning, match="both 10-20 and 20–30"):
        assert banded.solve(x=1, stage=20)[0]["y"] == pytest.approx(2)
    nested = load(chart("{ '≤10' = 7001, '≤20' = 7002, '≤30' = 7003 }"))
    assert nested.solve(x=1, stage=[5, 10, 15, 30])[0]["y"] == pytest.approx([1, 1, 2, 3])


def test_any_named_series_takes_an_array_of_names():
    chart = from_formula("c = 100*sex", sex="male:1,female:0.85")
    assert chart.solve(sex=["female", "male"])[0]["c"] == pytest.approx([85, 100])
