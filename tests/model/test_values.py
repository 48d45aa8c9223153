"""One reader of values, wherever they are written."""

import csv
import math
import random
import shlex
from pathlib import Path

import openpyxl
import pytest

from nomograms import ChartError, from_formula, load
from nomograms.model.quantities import read_quantity

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")

NUMERALS = {
    "1.5": 1.5, ".5": 0.5, "5.": 5, "+2": 2, "−2.5": -2.5, "1e-6": 1e-6, "1.5E+3": 1500, "1e−3": 1e-3, "１２": 12,
    "10⁻⁶": 1e-6, "10^-6": 1e-6, "10^(-6)": 1e-6, "10**3": 1000, "10³": 1000, "-10²": -100, "2x10^5": 2e5,
    "2×10⁵": 2e5, "1.5 × 10⁻³": 1.5e-3, "2*10^5": 2e5, "2·10^-3": 2e-3, "½": 0.5, "1½": 1.5, "1 ½": 1.5, "-2¾": -2.75,
    "1/2": 0.5, "3⁄8": 0.375, "1 1/2": 1.5, "-1 3/16": -1.1875, "12 000": 12_000, "1\u202f250.5": 1250.5,
    "2π": 2 * math.pi, "2pi/3": 2 * math.pi / 3,
}  # fmt: skip
UNITS = {"": 1, "mm": 1, " m": 1000, "in": 25.4, '"': 25.4, " µm": 1e-3}
VALUES = {numeral + unit: number * size for numeral, number in NUMERALS.items() for unit, size in UNITS.items()}
del VALUES["2pi/3mm"], VALUES["2pi/3in"]
VALUES |= {"1-1/2in": 38.1, "pi/4": math.pi / 4, "sqrt(2)": math.sqrt(2), "2*3": 6}


@pytest.fixture
def chart(chart_file):
    return chart_file("formula = 'y = x'\nvariables.x.unit = 'mm'")


def test_a_value_reads_the_same_everywhere(cli, chart):
    expected = pytest.approx(list(VALUES.values()), rel=1e-12, abs=0)
    assert [cli("solve", chart, f"x={text}", "--json").json["solutions"][0]["y"] for text in VALUES] == expected
    assert [load(chart).solve(x=text)[0]["y"] for text in VALUES] == expected
    with open("cases.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["name", "x"], *(["case", text] for text in VALUES)])
    book = openpyxl.Workbook()
    for text in ("x", *VALUES):
        book.active.append([text])
    book.save("cases.xlsx")
    for table in ("cases.csv", "cases.xlsx"):
        cases = cli("solve", chart, "--table", table, "--json").json["cases"]
        assert [case["solutions"][0]["y"] if case["solutions"] else case["note"] for case in cases] == expected


def test_a_chart_file_reads_them_too(chart_file):
    for text, number in VALUES.items():
        path = chart_file(f"formula = 'y = x*k'\nvariables.k = {{ unit = 'mm', value = '{text}' }}")
        assert load(path).solve(x=1)[0]["y"] == pytest.approx(number, rel=1e-12, abs=0), text


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("5ft 10in", "70in"),
        ("5'10\"", "70in"),
        ("5'-10\"", "70in"),
        ("5ft10", "70in"),
        ("5ft 3in", "63in"),
        ("1h30min", "90min"),
        ("6lb 4oz", "100oz"),
        ("30°15'", "30.25deg"),
        ("1to100", "1..100"),
        ("10-20mm", "10..20mm"),
        ("10k", "10e3"),
        ("4k7", "not a unit"),
        ("2x3", "not a unit"),
        ("5±0.1", "not a unit"),
        ("5?", "not a unit"),
        ("5m/2", "not a unit"),
        ("2(3)", "not a unit"),
        ("1.5 e3", "1.5e-3"),
        ("1D-3", "1.5e-3"),
        ("2.10^5", "2e5"),
        ("1.2.3", "not a number"),
        ("1 3/2", "mixed number"),
        ("1/0", "zero"),
        ("~5", "neither"),
    ],
)
def test_what_cannot_be_placed_is_refused_with_a_spelling_that_works(cli, text, advice):
    result = cli("solve", "y = 2*x", f"x={text}")
    assert (result.status, advice in result.err, "note:" in result.err) == (2, True, False), result.err
    Path("cases.csv").write_text(f"x\n1\n{text}\n", "utf-8")
    assert cli("solve", "y = 2*x", "--table", "cases.csv").status in (1, 2)


@pytest.mark.parametrize(
    ("text", "span"),
    [("1…100", (1, 100)), ("½..1½in", (0.5, 1.5)), ("1-1/2..3in", (1.5, 3)), ("10⁻⁶..2×10⁻³m", (1e-6, 2e-3))],
)
def test_the_ends_of_a_range_are_values(text, span):
    assert from_formula("y = 2*x", x=text)._model.relation.ranges["x"] == pytest.approx(span)


def test_a_parameter_after_a_stroke_divides_unless_it_is_part_of_a_unit():
    chart = from_formula("y = x*h", h=4).labelled(units={"x": "L/h"})
    assert [chart.solve(x=text)[0]["x"] for text in ("8/h", "2 m3/h")] == pytest.approx([2, 2000])


def test_no_character_of_a_value_is_passed_over():
    """Each digit of an accepted value must bear on its number or its unit."""
    dice, accepted = random.Random(21), 0
    scraps = [*"0123456789", *"123456789", *".,/^-+ex×*'\" ", "½", "²", "⁻", "⁶", "m", "in", "ft", "s", "%", "°", "π"]
    for _ in range(6000):
        text = dice.choice("123456789") + "".join(dice.choices(scraps, k=dice.randint(1, 5)))
        try:
            number, unit = read_quantity(text)
        except ChartError:
            continue
        accepted += 1
        assert text.strip().endswith(unit.removeprefix("1") if unit.startswith("1/") else unit)
        assert not unit[:1].isdigit() or unit.startswith("1/"), text
        numeral = text.strip().removesuffix(unit.removeprefix("1")).strip()
        if set(numeral) <= set("0123456789.e-+"):
            assert number == float(numeral) or "-" in numeral[1:], text
    assert accepted > 1000


@pytest.mark.parametrize(
    ("rows", "words", "answer"),
    [
        ("b (mm),h (m)\n1500,2", "", "A (m^2)=3"),
        ("b,h\nmm,m\n1500,2", "", "A (m^2)=3"),
        ("b_mm,h_m\n1500,2", "", "A (m^2)=3"),
        ("b,h\n1500 mm,2 m", "", "A=3"),
        ("b (mm),h (m),A (cm²)\n1500,2,", "", "A (cm²)=30000"),
        ("b (mm)\n1500", "h=2m --unit A=ft^2", f"A={3 / 0.3048**2:.10g}"),
        ("b (×10³ mm),h (m)\n1.5,2", "--unit A=m^2", "A=3"),
        ("b,h\n1½,2", "", "A=3"),
    ],
)
def test_headings_and_cells_give_their_units_to_a_formula(cli, rows, words, answer):
    Path("cases.csv").write_text(rows, "utf-8")
    result = cli("solve", "A = b*h", "--table", "cases.csv", *shlex.split(words))
    header, row = csv.reader(result.out.splitlines())
    assert answer in map("=".join, zip(header, row))


def workbook(path, rows):
    """Each cell is a value, or a value and its format."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
        for cell, given in zip(book.active[book.active.max_row], row):
            cell.number_format = given[1] if isinstance(given, tuple) else "General"
    book.save(path)


@pytest.mark.parametrize(
    ("value", "number_format", "millimetres"),
    [
        (2, "0.0_%", 2),
        (2, '0 "cm"', 20),
        (2, r"0.0\ \m", 2000),
        (2, '#,##0.00" in";[Red]-#,##0.00" in"', 50.8),
        (0.5, '# ?/?\\"', 12.7),
        (2000, '0.0,"km"', 2e6),
        (2000, '0,"K"', 2000),
        (2, '0 "pieces"', 2),
        (2, '0 "kg"', 2),
        (2, "[$€-2] 0.00", 2),
    ],
)
def test_a_workbooks_cell_is_read_as_it_is_shown(cli, chart, value, number_format, millimetres):
    workbook("cases.xlsx", [["x"], [(value, number_format)]])
    (case,) = cli("solve", chart, "--table", "cases.xlsx", "--json").json["cases"]
    assert case["solutions"][0]["y"] == pytest.approx(millimetres)


def test_a_workbooks_cells_come_back_as_they_were(cli):
    workbook("cases.xlsx", [["code", "d", "g"], ["1E5", (100, '0 "mm"'), 10], ["3.10", "4 in", (0.01, "0.0%")]])
    assert cli("solve", "pellis", "--table", "cases.xlsx", "-o", "solved.xlsx").status == 0
    _, first, second = openpyxl.load_workbook("solved.xlsx").active.iter_rows()
    assert [cell.value for cell in (*first[:4], *second[:3])] == ["1E5", 100, 10, 425, "3.10", "4 in", 0.01]
    assert (first[1].number_format, second[2].number_format) == ('0 "mm"', "0.0%")


@pytest.mark.parametrize("cell", ["4¹", "4²", "4*", "4†", "4 (1)", "4[a]", "4ᵃ"])
def test_a_footnote_in_a_two_way_table_is_no_unit_and_no_power(cli, cell):
    Path("table.csv").write_text(f"Q\nD \\ J,1,2,3\n1,1,2,3\n2½,2,{cell},6\n3,3,6,9\n", "utf-8")
    result = cli("solve", "table.csv", "D=2.5", "J=2")
    assert (result.out, "footnote" in result.err) == ("Q = 4\n", True)
