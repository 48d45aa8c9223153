"""Tables as handbooks store them. The entries are computed here from known formulas."""

from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from readback import Sheet, faults

from nomograms import ChartError, load

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")


def write(rows, name="table.csv"):
    text = rows if isinstance(rows, str) else "".join(",".join(map(str, row)) + "\n" for row in rows)
    Path(name).write_text(text, "utf-8")
    return name


def roll(weight, alt, temp):
    return 460 * (weight / 1900) ** 2.2 * np.exp(alt / 10_500) * (1 + temp / 130)


def take_off():
    cases = product((1900, 2100, 2300), (0, 2000, 4000), (0, 20, 40))
    return [
        ["weight", "alt", "temp", "roll", "total"],
        *([*c, f"{roll(*c):.0f}", f"{2 * roll(*c):.0f}"] for c in cases),
    ]


def test_a_long_file_with_three_inputs_is_solved_for_any_column(cli):
    table = write(take_off())
    assert cli("solve", table, "weight=2100", "alt=2000", "temp=20", "--find", "roll").out == "roll = 800\n"
    weight, alt, temp = np.random.default_rng(0).uniform((1900, 0, 0), (2300, 4000, 40), (200, 3)).T
    (found,) = load(table).solve(weight=weight, alt=alt, temp=temp)
    assert (found["roll"], found["total"]) == (
        pytest.approx(roll(weight, alt, temp), rel=3e-3),
        pytest.approx(2 * roll(weight, alt, temp), rel=3e-3),
    )
    (found,) = load(table, find="roll", temp=30).solve(roll=roll(2000, 1500, 30), alt=1500)
    assert (found["weight"], "total" in found) == (pytest.approx(2000, rel=2e-3), False)
    assert "did you mean 'roll'" in cli("solve", table, "--find", "rol").err


@pytest.mark.parametrize("fixed", ["temp=20", "alt=3000"])
def test_any_two_inputs_are_drawn_with_the_others_fixed_and_saved(cli, fixed):
    words = [write(take_off()), "--find", "roll", fixed]
    assert cli("draw", *words, "-o", "roll.pdf").status == 0
    assert faults(Sheet("roll.pdf")) == []
    Path("roll.toml").write_text(cli("show", *words).out, "utf-8")
    (found,) = load("roll.toml").solve(weight=2000, **{"alt": 3000, "temp": 20})
    assert found["roll"] == pytest.approx(roll(2000, 3000, 20), rel=2e-3)


def test_a_word_selects_rows(cli):
    rows = [
        [kind, d, j, factor * d * j] for kind, factor in (("steel", 1), ("PVC", 5)) for d in (1, 2, 4) for j in (1, 3)
    ]
    table = write([["pipe", "D", "J", "Q"], *rows])
    assert cli("solve", table, "pipe=pvc", "D=3", "J=2").out == "Q = 30\n"
    assert "did you mean 'steel'" in cli("solve", table, "pipe=steal", "D=3", "J=2").err
    assert cli("draw", table, "pipe=PVC", "-o", "pvc.pdf").status == 0
    assert "PVC" in Sheet("pvc.pdf").text


def test_a_table_of_one_input_gives_each_of_its_columns(cli):
    table = write(
        [["", "T (°C)", "p (kPa)", "h", "s"], *([i, t, t**2, 4 * t, 1000 - t] for i, t in enumerate((10, 20, 50, 60)))]
    )
    assert cli("solve", table, "T=30").out == "p = 900 kPa, h = 120, s = 970\n"
    assert cli("solve", table, "p=0.9MPa", "--find", "h").out == "T = 30 °C, h = 120\n"
    assert cli("draw", table, "--find", "p", "-o", "p.pdf").status == 0


def test_a_column_with_one_value_takes_no_other(cli):
    table = write([["D", "J", "temp", "Q"], *([d, j, 20, d * j] for d in (1, 2, 4) for j in (1, 3))])
    assert cli("solve", table, "D=3", "J=2", "temp=20").out == "Q = 6\n"
    assert "none of 20" in cli("solve", table, "D=3", "J=2", "temp=30").err


@pytest.mark.parametrize(
    ("text", "words", "answer"),
    [
        ("Q\nD \\ p,10,20\n1/2,5,10\n3/4,7.5,15\n1,10,20\n1 1/2,15,30", "D=1.25 p=20", "Q = 25"),
        ('Q\nD \\ p,10,20\n"1/2""",5,10\n"1-1/2""",15,30\n"2½""",25,50', "D=50.8mm p=10", "Q = 20"),
        ("Q\nD \\ J,0-10,10-20,20-30\n100,1,2,3\n200,2,4,6", "D=150 J=15", "Q = 3"),
        ("Q\nage \\ w,50,100\nunder 30,1,2\n30 to 59,3,6\n60+,10,20", "age=75 w=75", "Q = 15"),
        ("Q\nD \\ pipe,steel,PVC,cast iron\n1,1,5,2\n3,3,15,6", "D=2 pipe=PVC", "Q = 10"),
        ("I\nSize \\ T,60,90\n10,30,40\n1,110,140\n1/0,125,170\n2/0,145,195", "Size=1/0 T=60", "I = 125"),
        ("soil,c,phi\nclay,20,5\nsand,0,35\nsilt,5,28\ngravel,0,40", "soil=sand", "c = 0, phi = 35"),
        ("Q\nD \\ J,1,2,3\n1,1,,3\n2,2,4,6\n3,3,,9", "D=1 J=2", "Q = 2"),
        ("Q\nD \\ J,1,2\n1,1,2\n2,2,4\nD \\ J,1,2\n3,3,6", "D=3 J=2", "Q = 6"),
        ("t\nn \\ p,1,2\n1,1,2\n2,2,4\n3,3,6\n∞,9,9\nMean,2,4", "n=2.5 p=2", "t = 5"),
        ("Q\nD (in),D (mm),1,2\n1,25,1,2\n2,50,2,4", "D=1.5 y=2", "Q = 3"),
        ("D,J,Q\n1,1,1\n,2,2\n2,1,2\n,2,4", "D=2 J=2", "Q = 4"),
        ("T;p\n10;1,5\n20;3\n40;6", "T=30", "p = 4.5"),
        (
            "alt,rpm,q\n0,10,10\n0,20,20\n0,30,30\n2,10,12\n2,25,27\n2,30,32\n4,12,16\n4,21,25\n4,30,34",
            "alt=1 rpm=22",
            "q = 23",
        ),
    ],
)
def test_a_layout_is_read_as_its_author_meant_it(cli, text, words, answer):
    result = cli("solve", write(text), *words.split())
    number = result.out.strip().split(" = ")[-1]
    assert (result.out.strip().removesuffix(number), float(number)) == (
        answer.removesuffix(answer.split(" = ")[-1]),
        pytest.approx(float(answer.split(" = ")[-1]), rel=5e-3),
    ), result.err


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("I\nSize \\ T,60,90\n10,30,40\n1,110,140\n1/0,125,170\n250,215,290", "Size=100 T=60", "nothing lies between"),
        ("Q\nD \\ J,0-10,10-20\n100,1,2\n200,2,4", "D=150 J=25", "none of 0-10, 10-20"),
        ("Q\nD \\ J,1,2\n1,1,2\n2,2,4\nD \\ J,4,5\n4,16,20", "D=4 J=1", "row 5: 'D \\\\ J' starts a second header"),
        ("Q\nD \\ J,1,2,3\n1,1,2,3\n2,2,4,6\n3,3,-,9\n4,4,8,12", "D=3 J=2", "no entries there"),
        ("Q\nD \\ J,1,2\n1,1,2\n#DIV/0!,2,4\n3,3,6", "D=1 J=1", "row 4: the value of D is missing"),
        ("D,J,Q\n1,9,3\n2,1,8\n3,7,1\n4,2,9\n5,8,2\n6,3,7\n7,6,1", "D=2.5", "for scattered points use fit"),
    ],
)
def test_what_a_table_does_not_hold_is_refused(cli, text, words, cause):
    result = cli("solve", write(text), *words.split())
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_side_that_is_named_in_a_merged_cell_is_read(cli):
    book = openpyxl.Workbook()
    for row in ([None, None, "Slope J"], [None, None, 1, 2, 5], ["D (mm)", 100, 1, 2, 5], [None, 200, 2, 4, 10]):
        book.active.append(row)
    book.active.merge_cells("C1:E1")
    book.active.merge_cells("A3:A4")
    book.save("table.xlsx")
    assert cli("solve", "table.xlsx", "D=0.2m", "J=2").out == "z = 4\n"


def test_a_jump_gets_a_note_in_solve_and_stays_empty_on_the_sheet(cli):
    def enthalpy(t, p):
        return 4.2 * t + p if t < 180 else 2400 + 2.2 * t - 200 * p

    heads = (1, 1.5, 2)
    table = write([["h"], ["T \\ p", *heads], *([t, *(enthalpy(t, p) for p in heads)] for t in range(50, 350, 50))])
    beside, inside = (cli("solve", table, f"T={t}", "p=1", "--json").json for t in (130, 170))
    assert (beside["solutions"][0]["h"], beside["assumptions"]) == (pytest.approx(enthalpy(130, 1), rel=1e-3), [])
    assert "jumps between T = 150 and 200" in inside["assumptions"][0]
    assert "left empty there" in cli("draw", table, "-o", "steam.pdf").err
    assert [
        label.text for label in Sheet("steam.pdf").labels if label.text.split()[-1:] in (["160"], ["170"], ["190"])
    ] == []
    with pytest.raises(ChartError, match="empty"):
        load(table).check(kind="fitted")


def test_the_users_cells_come_back_from_a_table_of_cases(cli):
    write("sex,grade,T\nmale,2,-10degC\nFemale,3,1½\n", "cases.csv")
    words = ["y = sex + grade + T", "sex=female:0,male:0.5", "grade=1:0,2:0.8,3:2.1", "--unit", "T=degC"]
    rows = cli("solve", *words, "--table", "cases.csv").out.split()[1:]
    assert rows == ["male,2,-10degC,-8.7,", "Female,3,1½,3.6,"]
