"""A row or a column is used as its author meant it, or is named in a message."""

import csv
import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

WEIR = """format = 1
formula = "Q = 1.84 * b * h^1.5"
variables = { Q.unit = "m^3/s", h = { unit = "m", range = [0.05, 0.5] }, b = { unit = "m", value = 1.5 } }
"""
FLOW = 1.84 * 3 * 0.2**1.5


def case_name(content):
    """A workbook's first bytes hold the time, which would give each worker other names."""
    start = content and content[:24]
    return "workbook" if isinstance(start, bytes) and start.startswith(b"PK") else repr(start)


def save(content):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture
def fit(cli):
    def run(content, *words, x="Q", y="h"):
        save(content)
        return cli("fit", "data", "--x", x, "--y", y, "--json", *words)

    return run


@pytest.fixture
def weir(cli):
    def run(content, *words):
        save(content)
        Path("weir.toml").write_text(WEIR)
        return cli("solve", "weir.toml", "--table", "data", *words)

    return run


def flows(result):
    return [solution["Q"] for case in result.json["cases"] for solution in case["solutions"]]


def workbook(*sheets, change=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{i}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book["s0"])
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "h,b\nmm,cm\n200,300",
        "h;b;who\n[mm];;-\n200;3;a",
        "h (mm),b\nmm,(m)\n200,3",
        "h,b\n-,-\n0.2,3",
        "h（mm）,b\n２００,3",
        "h_mm,b_m\n200,3",
        'h/mm,"b, cm"\n200,300',
        "h in mm,b en cm\n200,300",
        "H (MM),B (M)\n200,3",
        "h,h_cm,h_max,b\n0.2,7,9,3",
        "h (mm)  b\n200     3",
        "# h b\n0.2 3",
        'h,b,note\n0.2,3,"a 4"" pipe,\nin two lines"',
        'size,h,b,note\n4",0.2,3,"two\nlines"',
        workbook([["Weirs"], [], ["h", "b"], ["mm", "m"], [200, 3]]),
    ],
    ids=case_name,
)
def test_headers_and_units_as_people_write_them(weir, content):
    result = weir(content, "--json")
    assert (flows(result), result.err) == (pytest.approx([FLOW]), "")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("h,width\n0.2,3", "'width' is not used, and every row takes b = 1.5"),
        ("h,b_max\n0.2,3", "'b_max' is not used"),
        ("h_in,b\n8,3", "h_in is read as h in in"),
        ("who,h,b\na,0.2,3\nb,0.1,3\nTotal,0.3,6", "row 4: 'Total' is a total"),
        ("h;b\n0.200;1.250", None),
        ("h;b\n1;1.250\n1;850", "1.250 may mean 1.25 or 1250"),
        ("who,h,b\n流量,0.2,3".encode("cp932"), "Windows-1252"),
        ("who,h,b\nポンプ,0.2,3".encode("cp932"), "Windows-1252"),
        ("who,h,b\nGenève,0.2,3".encode("cp1252"), None),
        (workbook([["h", "b"], [0.2, 3]], [["h", "b"], [0.3, 3]]), "'s0' is read, and not 's1'"),
    ],
    ids=case_name,
)
def test_what_is_assumed_gets_a_note(weir, content, note):
    result = weir(content)
    assert result.status == 0
    assert note in result.err if note else not result.err


def test_the_decimal_mark_can_be_chosen(weir):
    for mark, b in (("comma", 1250), ("point", 1.25)):
        result = weir("h;b\n200 mm;1.250\n200 mm;3", "--json", "--decimal", mark)
        assert (flows(result), result.err) == (pytest.approx([FLOW * b / 3, FLOW]), "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("h (m),b\nmm,m\n200,3", "row 2: it gives h in mm, and the header in m"),
        ("h,b\nmm,sluices\n200,3", "unknown unit 'sluices'"),
        ("h b Q\n0.2 0.5", "row 2: it has fewer cells"),
        ('h,who\n0.1,"a\n0.2,b\n0.3,"c\n0.4,d', "row 2: a quotation mark is left open"),
        ('h,"who\n0.1,a\n0.2,b"\n0.4,d', "row 1: a quotation mark is left open"),
        (workbook([["h", "b"], [0.2, "=1+2"]]), "row 2: b = '=1+2' is not a number"),
        (workbook([["h", "b"], [0.2, datetime.date(2020, 3, 1)]]), "row 2: b = '2020-03-01' is not a number"),
        (workbook([["h", "b"], [0.2, True]]), "is not a number"),
        (workbook([["h", "b"], [0.2, 3]])[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .xlsx"),
    ],
    ids=case_name,
)
def test_what_cannot_be_read_is_named(weir, content, cause):
    result = weir(content)
    assert (bool(result.status), cause in result.err) == (True, True), result.err


@pytest.mark.parametrize(
    ("content", "names", "note"),
    [
        ("# Q and h\n" * 70 + "Q\th\n16N\t16N\n1\t3\n2\t12\n3\t27", "Qh", ""),
        ("who\tQ\th\n5s\t12s\t12s\na\t1\t3\nb\t2\t12\nc\t3\t27", "Qh", ""),
        ("Q\th\n1m\t3m\n2m\t12m\n3m\t27m", "Qh", ""),
        ("Q_m3_s,h_m\n1,3\n2,12\n3,27", "Qh", ""),
        ("Q against h\nQ   h\n1   3\n2  12\n3  27", "Qh", ""),
        ("1.0, 3.0\n2.0, 12\n3.0, 27", "12", ""),
        ("a 1,0 3\nb 2,0 12\nc 3,0 27", "23", ""),
        ("run,Q,h\nA,1,3\nB,2,12\nC,3,27\nTotal,6,42", "Qh", "row 5: 'Total' is a total; it is left out"),
        (workbook([["Q", "h"], [1, 3], [2, 12], [3, 27]]), "Qh", ""),
    ],
    ids=case_name,
)
def test_only_the_measurements_are_fitted(fit, content, names, note):
    result = fit(content, x=names[0], y=names[1])
    assert [result.json[key] for key in ("coefficient", "exponent", "points")] == pytest.approx([3, 2, 3])
    assert note in result.err if note else not result.err


@pytest.mark.parametrize("last", [",6,42", "Mean,2,14"])
def test_a_row_that_may_sum_up_the_others_is_named(fit, last):
    assert "row 5" in fit(f"run,Q,h\nA,1,3\nB,2,12\nC,3,27\n{last}").err


def test_a_pump_curve_starts_at_no_flow(cli):
    save("Q,H\n0,32\n10,31.2\n20,28.9\n30,24.7\n40,19.3\n50,12.1")
    result = cli("fit", "data", "--x", "Q", "--y", "H", "--offset", "-o", "pump.pdf")
    offset, drop, exponent = map(float, re.match(r"H = (\S+) - (\S+) \* Q\^(\S+), from 6", result.out).groups())
    assert (offset, 1000 * drop, exponent) == pytest.approx((32.018, 8.27, 1.990), abs=0.003)
    assert not result.err


def test_a_copied_number_stays_a_number(weir):
    (row,) = csv.DictReader(io.StringIO(weir("h,b,a,c\n0.2,3,-1.5e-3,-.5%").out))
    assert (row["a"], row["c"]) == ("-1.5e-3", "-.5%")


def test_a_workbooks_numbers_leave_no_doubt(cli, weir):
    def merge(sheet):
        sheet.merge_cells("B2:B3")

    result = weir(workbook([["h", "b"], [0.2, 3], [0.2, None], [0.2, 1.125]], change=merge), "--json")
    assert (flows(result), result.err) == (pytest.approx([FLOW, FLOW, FLOW * 1.125 / 3]), "")

    def per_cent(sheet):
        sheet["B2"].number_format = "0%"

    save(workbook([["d", "g (%)"], [10, 0.01]], change=per_cent))
    assert cli("solve", "pellis", "--table", "data", "--json").json["cases"][0]["solutions"][0]["M"] == pytest.approx(
        425
    )


def test_a_workbook_is_written_with_numbers_as_numbers_and_text_as_text(weir):
    weir("h,b,=who,id,error\n0.2,3,=1+1\x07,007,-1.5e-3", "-o", "out.xlsx")
    header, row = openpyxl.load_workbook("out.xlsx").active.iter_rows(values_only=True)
    assert header == ("h", "b", "=who", "id", "error", "Q", "note")
    assert row[:6] == (0.2, 3, "=1+1�", "007", -0.0015, pytest.approx(FLOW))
    assert b"<f>" not in zipfile.ZipFile("out.xlsx").read("xl/worksheets/sheet1.xml")
    assert "end its name with .csv or .xlsx" in weir("h\n0.2", "-o", "out.xls").err
