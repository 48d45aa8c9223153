"""Tables whose heads take two rows, two columns, or the side. Each answer is an entry, or lies midway between two."""

from pathlib import Path

import openpyxl
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")

TAX = "From,To,Rate (%)\n0,100,10\n100,400,12\n400,,22"
TWO_TAILS = "t\none-tail,0.1,0.05\ntwo-tails,0.2,0.1\ndf\n1,1,2\n2,2,4\n3,3,6\n4,4,8"
LAST_DIGIT = "R\nT,0,2,4,6,8\n0,100,101,102,103,104\n10,105,106,107,108,109\n20,110,111,112,113,114"
PRESSURES = "T (°F),R-22,R-32,Mass (kg)\n0,24,49,1\n20,43,80,2\n40,68,121,3"


@pytest.fixture
def solve(cli):
    def run(text, words):
        Path("table.csv").write_text(text, "utf-8")
        return cli("solve", "table.csv", *words.split())

    return run


@pytest.mark.parametrize(
    ("text", "words", "answer"),
    [
        (TAX, "From=300", "Rate = 12 %"),
        (TAX, "From=9000", "Rate = 22 %"),
        ("Rate,Lower,Upper\n5,20,29\n2,10,19\n1,0,9", "Lower=18", "Rate = 2"),
        ('Over,But not over,r\n$0,"$1,600",1\n"$1,600","$1,047,150",2\n"$1,047,150",and over,5', "Over=1600", "r = 1"),
        ("At least,But less than,r\n0,10,1\n10,20,2\n20,30,5", "At_least=10", "r = 2"),
        ("Class,Min mass (kg),Max mass (kg),fee\nA,,9.9,1\nB,10,19.9,2\nC,20,50,4", "mass=15000g", "fee = 2"),
        ("zone,From,To,r\na,0,10,1\n,10,20,2\nb,0,10,4\n,10,20,5", "zone=b From=12", "r = 5"),
        ("fee\nFrom,To,100,200\n0,10,1,2\n10,20,4,8", "From=19 y=150", "fee = 6"),
        ("Bore (mm),,fit\nOver,Up to,\n0,3,10\n3,6,12\n6,10,15", "Bore=0.5cm", "fit = 12"),
        ("size,Min,Max,m\n10,9,11,1\n20,19,21,2\n30,29,31,3", "size=20", "Min = 19, Max = 21, m = 2"),
    ],
)
def test_two_columns_of_limits_are_one_input_of_bands(solve, text, words, answer):
    assert solve(text, words).out == f"{answer}\n"


@pytest.mark.parametrize(
    ("text", "words", "answer"),
    [
        ("I\nmetal,Cu,Cu,Al,Al\nS \\ T,60,80,60,80\n1,1,2,4,6\n2,2,4,8,12", "S=2 metal=Al T=80", "I = 12"),
        ("Q\nw,10,,20,\nx \\ t,1,2,1,2\n1,1,2,4,5\n2,2,4,8,10", "x=2 w=20 t=1", "Q = 8"),
        ("d,1/2 in,,1 in\nQ,v,h,v,h\n,m/s,m,m/s,m\n1,8,9,2,3\n2,16,30,4,7", "Q=2 d=1", "v = 4 m/s, h = 7 m"),
        ("W,H,0,,10\n,,a,b,a,b\n1,0,1,2,3,4\n,5,2,3,4,6\n2,0,3,4,5,7\n,5,5,6,7,9", "W=2 H=5 z=10", "a = 7, b = 9"),
        ("S,Cu,,Al\n,R,X,R,X\n1,1,2,3,4\n2,2,3,4,5", "S=2", "Cu_R = 2, Cu_X = 3, Al_R = 4, Al_X = 5"),
        (
            "T,p,Heat (kJ/kg)\n°C,kPa,Liquid,Vapor\n10,1,42,2519\n20,2,84,2537",
            "T=20",
            "p = 2 kPa, Heat_Liquid = 84 kJ/kg, Heat_Vapor = 2537 kJ/kg",
        ),
        ("Project,Bridge\nRe,a,b,c\n1,1,2,3\n2,2,3,4", "Re=2", "a = 2, b = 3, c = 4"),
        ("L\nW,H,0,10\n1,0,1,2\n,4,2,3\n2,0,3,4\n,4,5,8", "W=2 H=4 z=10", "L = 8"),
        ("L\nW,ground \\ T,0,10\n1,hard,1,2\n1,soft,2,3\n2,hard,3,4\n2,soft,5,8", "W=2 ground=soft T=0", "L = 5"),
        ("Q (L/s),0,10,20\nH (m),40,39,36\neta (%),0,42,66", "Q=10", "H = 39 m, eta = 42 %"),
        ("Q,L/s,0,10,20\nH,m,40,39,36", "Q=20", "H = 36 m"),
        ("Q,0,10,20\nH,40,39,36\nQ,30,40,50\nH,30,20,10", "Q=40", "H = 20"),
        ("k\nmetal,20,40\nCopper (hard),1,2\nSteel,3,4", "metal=Steel y=40", "k = 4"),
        (TWO_TAILS, "one_tail=2.5 y=0.05", "t = 5"),
        (f"Pressure (psig)\n{PRESSURES}", "T=20", "R_22 = 43 psig, R_32 = 80 psig, Mass = 2 kg"),
        (f"Pressure (continued)\n{PRESSURES}", "T=20", "R_22 = 43, R_32 = 80, Mass = 2 kg"),
        (LAST_DIGIT, "T=10 y=6", "R = 108"),
        ("T,p,,T,p\n1,2,,4,8\n2,4,,5,10\n3,6", "T=3.5", "p = 7"),
    ],
)
def test_heads_are_read_as_their_author_meant_them(solve, text, words, answer):
    assert solve(text, words).out == f"{answer}\n"


def test_merged_heads_in_a_workbook_are_an_input(cli):
    book = openpyxl.Workbook()
    heads = [["I (A)"], ["S", "Copper", None, "Aluminum"], [None, "60°C", "90°C", "60°C", "90°C"]]
    for row in (*heads, [4, 70, 95, 55, 75], [6, 55, 75, 40, 50]):
        book.active.append(row)
    for cells in ("A2:A3", "B2:C2", "D2:E2"):
        book.active.merge_cells(cells)
    book.save("table.xlsx")
    result = cli("solve", "table.xlsx", "S=6", "y=Aluminum", "z=90")
    assert result.out == "I = 50 A\n"
    assert "such as 'Copper', are read as the values of y" in result.err


@pytest.mark.parametrize(
    ("text", "words", "note"),
    [
        (TAX, "From=300", "one variable, which is called From"),
        (TWO_TAILS, "one_tail=2 y=0.05", "second row of heads, and is left out: 'two-tails'"),
        (f"Pressure (psig)\n{PRESSURES}", "T=20", "the unit of R_22, R_32 is taken from the title"),
        (LAST_DIGIT, "T=10 y=6", "for 16, give T=10 y=6"),
        ("Q,0,10,20\nH,40,39,36", "Q=20", "each row is read as a variable"),
    ],
)
def test_a_guess_gets_a_note(solve, text, words, note):
    assert note in solve(text, words).err


def test_rows_that_do_not_carry_on_from_each_other_get_no_such_note(solve):
    text = "R\nT,0,2,4,6,8\n0,1,2,3,4,5\n10,2,3,4,5,6\n20,3,4,5,6,7"
    assert "seem to add" not in solve(text, "T=10 y=6").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("who,From,To,r\na,0,10,1\na,10,20,2\na,20,,3\nb,0,20,1\nb,20,40,2\nb,40,,3", "row 5: its limits do not"),
        ("From,To,r\n0,10,1\n9,20,2\n19,30,3", "some brackets overlap"),
        ("From (g),To (kg),r\n0,10,1\n10,20,2", "have the units g, kg"),
        (",,Cu,,,Al\nS,1,2,3,1,2,3\n1,1,2,3,4,5,6\n2,2,4,6,8,10,12", "over the first of its columns"),
        ("S,,0,,,10\n,a,b,c,a,b,c\n1,1,2,3,4,5,6\n2,2,4,6,8,10,12", "over the first of its columns"),
        ("S,,Cu,,,Al\n,a,b,c,a,b,c\n1,1,2,3,4,5,6\n2,2,4,6,8,10,12", "over the first of its columns"),
        ("L\nW,H,0,10\n,0,1,2\n1,4,2,3\n,0,3,4\n2,4,5,8", "put each value in the first of its rows"),
        ("R-22,,R-32\nT,p,T,p\n1,2,1,3\n2,3,2,4", "stand side by side"),
    ],
)
def test_a_layout_that_could_be_misread_is_refused(solve, text, cause):
    result = solve(text, "")
    assert (result.status, cause in result.err) == (2, True), result.err
