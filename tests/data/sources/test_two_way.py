"""Charts of two-way tables. Each table is computed here from a known formula, and rounded as a handbook would."""

import re
import warnings
from itertools import product

import numpy as np
import openpyxl
import pytest
from readback import Sheet, faults

from nomograms import ChartError, load

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
BORES, SLOPES = [50, 80, 100, 150, 200, 250, 300, 400, 500], [0.5, 1, 2, 5, 10, 20, 50]
WINDS, AIRS = range(5, 65, 5), range(-40, 15, 5)


def discharge(d, j):
    return 278.5 * 130 * (d / 1000) ** 2.63 * (j / 1000) ** 0.54


def chill(v, t):
    return 13.12 + 0.6215 * t - 11.37 * v**0.16 + 0.3965 * t * v**0.16


def pipes():
    rows = [[d, *(float(f"{discharge(d, j):.3g}") for j in SLOPES)] for d in BORES]
    return [["Discharge Q (L/s)"], ["D (mm) \\ J (m/km)", *SLOPES], *rows]


def chills(decimals=1):
    return [["W"], ["v\\T", *AIRS], *([v, *(round(chill(v, t), decimals) for t in AIRS)] for v in WINDS)]


@pytest.fixture
def csv(tmp_path):
    def write(rows, separator=",", point="."):
        path = tmp_path / "table.csv"
        path.write_text("".join(separator.join(map(str, row)).replace(".", point) + "\n" for row in rows), "utf-8")
        return path

    return write


def notes_on(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load(path)
    return [str(note.message) for note in caught]


def test_every_entry_is_met_and_between_them_the_formula_is_followed(csv):
    chart = load(csv(chills(2)))
    v, t = np.array(list(product(WINDS, AIRS)), float).T
    assert chart.solve(v=v, T=t)[0]["W"] == pytest.approx(chill(v, t).round(2), abs=1e-9)
    v, t = np.random.default_rng(0).uniform((5, -40), (60, 10), (200, 2)).T
    assert chart.solve(v=v, T=t)[0]["W"] == pytest.approx(chill(v, t), abs=0.02)
    assert chart.solve(W=chill(22, -13), v=22)[0]["T"] == pytest.approx(-13, abs=0.02)


def test_a_peak_between_entries_is_not_flattened(csv):
    chart = load(csv([["x\\y", 0, 1, 2], *([x, *(y - (x - 2.3) ** 2 for y in (0, 1, 2))] for x in range(6))]))
    assert chart.solve(x=2.3, y=1)[0]["z"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "form", ["long", "entries first", "more titles", "semicolons", "workbook", "reversed", "chart file"]
)
def test_a_table_means_the_same_in_every_form(form, csv, cli, tmp_path):
    title, head, *body = pipes()
    rows = [[row[0], j, q] for row in body for j, q in zip(SLOPES, row[1:])]
    if form == "entries first":
        path = csv([["Q", "J", "D"], ["L/s", "m/km", "mm"], *(row[::-1] for row in rows)])
    elif form == "more titles":
        path = csv([["Table 4"], title, ["For new pipes"], [], head, *body])
    elif form == "long":
        path = csv([["D (mm)", "J (m/km)", "Q (L/s)"], *rows[::2], *rows[1::2]])
    elif form == "workbook":
        book, path = openpyxl.Workbook(), tmp_path / "table.xlsx"
        book.active.append(["Table 4"])
        for row in pipes():
            book.active.append([None, *row])
        book.save(path)
    elif form == "chart file":
        path = tmp_path / "table.toml"
        path.write_text(cli("show", csv(pipes())).out, "utf-8")
    else:
        path = csv(pipes(), ";", ",") if form == "semicolons" else csv([title, head, *body[::-1]])
    assert load(path).solve(D="0.125 m", J=3)[0]["Q"] == pytest.approx(discharge(125, 3), rel=0.004)


def test_nothing_is_extrapolated(csv, cli):
    for words in (["solve", "D=600", "J=1"], ["draw", "D=50..600", "-o", "wider.pdf"]):
        result = cli(words[0], csv(pipes()), *words[1:])
        assert result.status
        assert "500" in result.err


def test_fitted_scales_give_every_entry_as_it_is_printed(csv, cli):
    assert cli("draw", csv(pipes()), "-o", "pipes.pdf").status == 0
    sheet = Sheet("pipes.pdf")
    scales = sheet.scales("DJQ")
    for (d, *entries), (i, j) in product(pipes()[3:-1], enumerate(SLOPES)):
        a, b, x = scales["D"].point(d), scales["J"].point(j), scales["Q"].spine[:, 0].mean()
        read = scales["Q"].value(a + (b - a) * (x - a[0]) / (b[0] - a[0]))
        assert read == pytest.approx(entries[i], abs=0.53 * 10 ** np.floor(np.log10(entries[i]) - 2))
    assert not faults(sheet)


def test_scales_are_not_fitted_past_an_entry_that_they_would_miss(csv):
    rows = pipes()
    rows[6][4] += 0.2  # two units of its last digit
    with pytest.raises(ChartError, match="every entry"):
        load(csv(rows)).check(kind="fitted")


def test_an_empty_cell_is_empty_on_the_chart_and_has_no_solution(csv, cli):
    rows = chills()
    for row in rows[-4:]:
        row[1:4] = ["", "-", "n/a"]
    path = csv(rows)
    assert cli("solve", path, "v=57", "T=-38").status
    assert cli("solve", path, "v=37", "T=-38").status == 0
    path.with_suffix(".toml").write_text(cli("show", path).out + '\n[axes]\nx = "v"\ny = "T"\n', "utf-8")
    assert cli("draw", path.with_suffix(".toml"), "-o", "chill.pdf").status == 0
    sheet = Sheet("chill.pdf")
    ((bottom, left, *_),) = sheet.frames()
    lines = np.concatenate([s.points for s in sheet.strokes if s.colour[2] > s.colour[0] + 40])
    beyond = lines - (bottom.point(40)[0], left.point(-25)[1])
    assert not ((beyond[:, 0] > 0.05) & (beyond[:, 1] < -0.05)).any()
    assert ((beyond[:, 0] > 0.05) & (beyond[:, 1] < 1)).any()
    assert "empty" in cli("draw", path, "--kind", "fitted", "-o", "fitted.pdf").err


@pytest.mark.parametrize("seed", range(12))
def test_a_misprint_is_named_and_nothing_else_is(seed, csv):
    random, rows = np.random.default_rng(seed), (pipes, chills)[seed % 2]()
    assert notes_on(csv(rows)) == []
    i, j = random.integers(2, len(rows)), random.integers(1, len(rows[1]))
    true = rows[i][j]
    rows[i][j] = float(f"{true + random.choice([-1, 1]) * (3 if seed % 2 else 0.2 * true):.3g}")
    (note,) = notes_on(csv(rows))
    assert re.search(rf"entry {rows[i][j]:g} for \w = {rows[i][0]} and \w = {rows[1][j]} .* misprint", note)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["x\\y", 1, 2], [1, 3, "4 lb"], [2, 5, 6], [3, "7 kg", 8]], "row 4: z is given both"),
        ([["x\\y", 1, 2], [1, 3, 4], [1, 5, 6], [2, 7, 8]], "row 3: it has a second entry"),
        ([["x\\y", 1, 2], [1, 3, 4, 9], [2, 5, 6]], "row 2: it has more cells"),
        ([["x", "y", "z"], *([i, i * i, 2 * i] for i in range(9))], "for scattered points use fit"),
        ([["name", "age"], ["Ann", 3]], "holds no two-way table"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(rows, message, csv):
    with pytest.raises(ChartError, match=message):
        load(csv(rows))


def long_pipes():
    return [["D", "J", "Q"], *([d, j, f"{discharge(d, j):.3g}"] for d, j in product(BORES[:6], SLOPES))]


@pytest.mark.parametrize(("table", "head"), [(pipes, 1), (long_pipes, 0)])
@pytest.mark.parametrize("place", [1, 99])
def test_a_column_of_remarks_is_named_and_left_out(csv, table, head, place):
    rows = table()
    for i, row in enumerate(rows[head:]):
        row.insert(place, "Remarks" if i == 0 else "checked" * (i % 2))
    path = csv(rows)
    assert [note for note in notes_on(path) if "left out" in note and "Remarks" in note]
    assert load(path).solve(D=170, J=4)[0]["Q"] == pytest.approx(discharge(170, 4), rel=0.005)


def test_a_word_over_a_column_of_entries_is_refused_in_its_own_row(csv):
    rows = pipes()
    rows[1][3] = "steep"
    with pytest.raises(ChartError, match=r"row 2: 'steep', over a column of entries, is not a number"):
        load(csv(rows))


def test_a_dash_in_a_row_of_units_is_no_unit(csv, cli):
    header, *body = long_pipes()
    assert cli("solve", csv([header, ["mm", "-", "-"], *body]), "D=200", "J=5").out == "Q = 30.1\n"


@pytest.mark.parametrize("unit", ["W/(m K)", "(m/s)/(km)"])
@pytest.mark.parametrize("form", ["{}", "({})", "[{}]"])
def test_a_row_of_units_keeps_the_brackets_within_a_unit(csv, cli, unit, form):
    header, *body = long_pipes()
    path = csv([header, ["mm", "-", form.format(unit)], *body])
    assert cli("solve", path, "D=200", "J=5").out == f"Q = 30.1 {unit}\n"


@pytest.mark.parametrize("written", ["Q (W/(m K))", "Q [W/(m K)]", '"Q, W/(m K)"'])
def test_a_heading_keeps_the_brackets_within_its_unit(csv, cli, written):
    _, *body = long_pipes()
    assert cli("solve", csv([["D", "J", written], *body]), "D=200", "J=5").out == "Q = 30.1 W/(m K)\n"


def test_a_symbol_over_its_unit_is_not_part_of_the_unit(csv, cli):
    _, *body = long_pipes()
    assert cli("solve", csv([["D", "J", '"Flow, Q/(l/s)"'], *body]), "D=200", "J=5").out.endswith(" = 30.1 l/s\n")


def test_full_width_brackets_hold_a_unit(csv, cli):
    _, *body = long_pipes()
    header = ["D \uff08mm\uff09", "J", "Q \uff08l/s\uff09"]
    assert cli("solve", csv([header, *body]), "D=200", "J=5").out == "Q = 30.1 l/s\n"


@pytest.mark.parametrize("unit", ["l/s", "(l/s)", "\uff08l/s\uff09"])
def test_a_unit_in_both_the_heading_and_the_row_of_units_is_not_part_of_the_name(csv, cli, unit):
    _, *body = long_pipes()
    path = csv([["D (mm)", "J", "Q (l/s)"], ["mm", "-", unit], *body])
    assert cli("solve", path, "D=200", "J=5").out == "Q = 30.1 l/s\n"


@pytest.mark.parametrize(
    ("heading", "below", "told"),
    [
        ("Q (l/s)", "m3/h", "give one unit"),
        ("Q (°C)", "K", "give one unit"),
        ("Q (l/s)", "L/s", "Q = 30.1 L/s"),
        ("Q (min)", "l/s", "Q_min = 30.1 l/s"),
    ],
)
def test_a_row_of_units_may_not_contradict_a_heading(csv, cli, heading, below, told):
    _, *body = long_pipes()
    result = cli("solve", csv([["D", "J", heading], ["mm", "-", below], *body]), "D=200", "J=5")
    assert told in result.out + result.err


def test_remarks_beside_a_row_of_units_leave_the_header_in_place(csv, cli):
    _, *body = long_pipes()
    path = csv([["D", "J", "Q", "Remarks"], ["mm", "-", "l/s"], *([*row, "checked"] for row in body)])
    result = cli("solve", path, "D=200", "J=5")
    assert (result.out, "'Remarks'" in result.err) == ("Q = 30.1 l/s\n", True)
