import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
from handbook import BETA
from readback import Sheet, faults

from nomograms.data.fit import student

CLEAN = "Q,h\n0.5,0.07\n1.25,0.41\n2,1.1\n4.5,5.3\n"
LAKE = "Q,z\n3.5,1534.0\n3.0,1526.6\n2.5,1520.5\n2.0,1515.4\n1.5,1511.5\n1.4,1510.8\n1.2,1509.6\n1.0,1509.0\n"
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


def test_the_fit_of_schmidhausers_lake(cli):
    found = fit(cli, LAKE, "--exponent", 2, "--offset", "--extend", 4.14, "-o", "fit.pdf", y="z").json
    assert (found["offset"], found["coefficient"]) == pytest.approx((1506.49, 2.240), abs=0.005)
    assert max(map(abs, found["residuals"])) == pytest.approx(0.27, abs=0.005)
    sheet = Sheet("fit.pdf")
    assert "z = 1545" in sheet.text
    assert {s.dashed for s in sheet.strokes if s.colour == (0, 90, 150)} == {True, False}
    assert faults(sheet) == []


def test_a_free_exponent_with_an_offset_is_recovered(cli):
    found = fit(
        cli, "Q,h\n" + "".join(f"{q},{7 - 0.3 * q**1.7}\n" for q in range(1, 9)), "--offset", "-o", "fit.pdf"
    ).json
    assert (found["offset"], found["coefficient"], found["exponent"]) == pytest.approx((7, -0.3, 1.7), rel=1e-6)


@pytest.mark.parametrize(("exponent", "holds"), [(2, True), (1.85, False)])
def test_the_square_law_is_tested_by_the_interval_of_the_exponent(cli, exponent, holds):
    q = np.geomspace(0.2, 6, 12)
    h = 0.27 * q**exponent * (1 + 0.01 * np.random.default_rng(3).standard_normal(12))
    found = fit(cli, "Q,h\n" + "".join(f"{a},{b}\n" for a, b in zip(q, h))).json
    (slope, _), covariance = np.polyfit(np.log(q), np.log(h), 1, cov=True)
    assert found["exponent_interval"] == pytest.approx(
        slope + np.array([-2.2281, 2.2281]) * math.sqrt(covariance[0, 0]), abs=1e-5
    )
    assert found["square_law"] is holds


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (6, 2.447), (30, 2.042), (100_000, 1.960)])
def test_students_t_agrees_with_the_tables(freedom, t):
    assert student(freedom) == pytest.approx(t, abs=6e-4)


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
