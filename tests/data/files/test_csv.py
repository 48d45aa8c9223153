import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
from handbook import BETA
from readback import Sheet

CLEAN = "Q,h\n0.5,0.07\n1.25,0.41\n2,1.1\n4.5,5.3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252 with a title": ("Débits à Genève\n\n" + EUROPEAN).encode("cp1252"),
    "excel's hint": ("sep=;\n" + EUROPEAN).encode(),
    "quoted decimal commas": ('"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"').encode(),
    "empty rows and spaces": CLEAN.replace("\n", " \n,\n\n").replace(",", " , ").encode(),
    "case and units": CLEAN.replace("Q,h", "q (L/s),H [m]").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
}


def fit(cli, content, *words, y="h"):
    Path("data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return cli("fit", "data.csv", "--x", "Q", "--y", y, "--json", *words)


def table(cli, text, chart="pellis", *words):
    Path("cases.csv").write_text(text, "utf-8")
    result = cli("solve", chart, *words, "--table", "cases.csv")
    return result, list(csv.DictReader(io.StringIO(result.out)))


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(cli, form):
    slope, level = np.polyfit(np.log([0.5, 1.25, 2, 4.5]), np.log([0.07, 0.41, 1.1, 5.3]), 1)
    found = fit(cli, SAVED[form]).json
    assert (found["exponent"], found["coefficient"], found["points"]) == pytest.approx((slope, math.exp(level), 4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Q;h\n1;2\n1,250;3\n4;9", "row 3: Q = '1,250' is ambiguous"),
        ("Q;h\n1;2,5\n1.250;3\n4;9", "row 3: Q = '1.250' is ambiguous"),
        ("Q,h\n1,2\n0,3\n4,9", "row 3: Q = 0 is zero or negative"),
        ("Title\nQ,h\n1,2\n2,-3\n4,9", "row 4: h = -3 is zero or negative"),
        ("Q,h\n1,2\n2,\n4,9", "row 3: h is missing"),
        ("Q,h\n1,2\nnan,3\n4,9", "row 3: Q = 'nan' is not a number"),
        ("Q,h\n1,2\n2,5,3,5\n4,9", "row 3: it has more cells"),
        ('Q,h,who\n1,2,"a\n2,5,b\n4,9,c', "quotation mark"),
        ("Q,x\n1,2", "needs 1 more of h"),
        ("Q,h,Q\n1,2,3", "two columns for Q"),
        ("Q,h\n1,2\n1,3", "different values"),
    ],
)
def test_a_doubtful_row_is_named_and_never_dropped(cli, text, cause):
    result = fit(cli, text)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize(
    "text", ["Q;h\n1,250;0,5\n5;2", 'Q,h\n1.25,0.5\n"1,250",500\n"2,500.0","1,000"', "Q;h\n1 250;500\n1'000;400"]
)
def test_the_rest_of_a_file_settles_what_a_comma_means(cli, text):
    assert fit(cli, text).json["coefficient"] == pytest.approx(0.4)


def test_a_table_fills_each_rows_gap_and_keeps_failures_in_place(cli):
    result, rows = table(cli, "name,d,g,M\na,10,10,\nb,500,1,\nc,,10,425\nd,x,1,\ne,10,,\nf,10,10,400\n")
    assert result.status == 1
    assert [row["name"] for row in rows] == list("abcdef")
    assert (rows[0]["M"], rows[2]["d"], rows[1]["M"], rows[3]["d"]) == ("425", "10", "", "x")
    assert [
        cause in row["note"]
        for row, cause in zip(rows, ("", "beyond the table", "", "not a number", "too few", "contradict"))
    ] == [True] * 6


def test_a_table_converts_the_units_of_its_header(cli):
    _, (row,) = table(cli, "Diameter (mm);M (L/s)\n300;\n", "pellis", "g=4")
    assert float(row["M (L/s)"]) == pytest.approx(BETA[30] * 30**2.5 * 2 / 86.4)


def test_a_table_gives_every_root_and_follows_its_parameters(cli):
    _, rows = table(cli, "N,H\n20000,100\n20000,400\n", "du-bois-power")
    for row in rows:
        flows = [float(row[key]) for key in ("Q", "Q #2")]
        assert [10 * Q * (float(row["H"]) - (Q / 24.395) ** 2 * 300 / 32) for Q in flows] == pytest.approx(
            [20000] * 2, rel=1e-6
        )
        assert flows[1] > 2 * flows[0]


def test_copied_text_cannot_act_as_a_spreadsheet_formula(cli):
    _, rows = table(cli, 'd,g,=who\n10,10,=1+1\n10,10,"  @SUM(A1)"\n10,10,-2+3\n+cmd,10,-5\n10,10,a;=1\n')
    assert [row["'=who"] for row in rows] == ["'=1+1", "'@SUM(A1)", "'-2+3", "-5", "a;'=1"]
    assert rows[3]["d"] == "'+cmd"


def test_measured_points_are_laid_over_a_chart_in_any_two_variables(cli):
    Path("points.csv").write_text("D,Q (L/s)\n0.3,58.349\n0.1,9000\n")
    result = cli("draw", "van-muyden", "--points", "points.csv", "--example", "none", "-o", "a.pdf")
    assert "1 of the points lie off the chart" in result.err
    sheet = Sheet("a.pdf")
    (ring,) = (s.points[:-1].mean(axis=0) for s in sheet.strokes if len(s.points) == 25 and s.length < 6)
    across, up, *_ = sheet.frames()[0]
    assert (across.value(ring), up.value(ring)) == pytest.approx((0.005, 0.058349), rel=2e-3)
