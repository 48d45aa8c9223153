"""Heads that are names, bands or words: what is looked up, what is interpolated, and what is refused."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import t as student

from nomograms import load

METALS = "Metal,E,density,fy\nsteel,200,7850,250\naluminium,69,2700,276\ncopper,117,8960,70\ntitanium,114,4430,880"
AGES = "Age,dose\n0-3 months,40\n4-11 months,80\n1-2 years,120\n3-5 years,160"
BRACKETS = 'income,rate\n"$0 – $11,600",10\n"$11,601 – $1,047,150",12\n"Over $1,047,150",22'
THREADS = "torque\nSize \\ d,2,5\n1/4-20,5,8\n5/16-18,11,17\n3/8-16,20,30"
# The saturation pressure of water, from a steam table. At 5 °C it is 0.8726 kPa.
WATER = (
    "T,p\n0.01,0.6117\n10,1.2281\n20,2.3392\n40,7.3851\n60,19.947\n80,47.416\n100,101.42\n150,476.16\n200,1554.9\n"
    "250,3976.2\n300,8587.9\n350,16529\n373.95,22064"
)


def write(text):
    Path("table.csv").write_text(text, "utf-8")
    return "table.csv"


@pytest.mark.parametrize(
    ("text", "words", "answer", "note"),
    [
        (WATER, "T=5", 0.8726, ""),
        ("T,p\n-40,1\n0,2\n40,3\n80,4", "T=20", 2.5, ""),
        (AGES, "Age=2month", 40, "several units"),
        (AGES, "Age=18", 120, "taken in months"),
        (BRACKETS, "income=50000", 12, ""),
        ("T (°C),k\n21-25,1.05\n26-30,1\n31-35,0.94", "T=86degF", 1, ""),
        ("Steel,fy\n304,215\n316,205\n316L,170\n410,275", "Steel=316L", 170, "nothing is interpolated"),
        ("Gauge,t\n000,0.375\n00,0.344\n0,0.3125\n1,0.281", "Gauge=00", 0.344, "nothing is interpolated"),
        ("Alloy,fy\n2024,300\n4024,400\n6024,500", "Alloy=3024", 350, "Alloy (name)"),
        ("t,i\n20 min,20\n40 min,40\n1 h,60\n2 h,120", "t=90", 90, "taken in min"),
        ("h,roll\nS.L.,800\n1000,900\n2000,1000\n3000,1100", "h=500", 850, "taken to hold at 0"),
        ("T,S\n-20 to 100,20\n200,18\n300,16\n400,14", "T=70", 20, "at -20 and at 100"),
        ("h\nT \\ p,1,2\nSat.,9,9\n200,2,4\n300,3,6\n400,4,8", "T=250 p=2", 5, "left out: 'Sat.'"),
        ('W\nr \\ b,1,2\n1,"60,000","50,000"\n2,"40,000","30,000"', "r=2 b=1 --decimal point", 40000, ""),
        ("D,OD,s,wall\n1,1.3,4,0.1\n1,1.3,8,0.2\n2,2.4,4,0.3\n2,2.4,8,0.5", "D=2 --find OD", 2.4, ""),
    ],
)
def test_a_head_is_read_as_its_author_meant_it(cli, text, words, answer, note):
    result = cli("solve", write(text), *words.split())
    assert float(result.out.split()[2]) == pytest.approx(answer, rel=2e-3)
    assert note in result.err if note else result.err == ""


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        (METALS, "solve E=100", "no Metal has these values"),
        ("T,P\n0,10\n25,10\n70,10\n125,3.5\n155,0", "solve P=10", "where its entries are equal"),
        (THREADS, "solve Size=7/16 d=5", "nothing lies between"),
        (AGES, "solve Age=3.5", "between the bands 0-3 months and 4-11 months"),
        ("Alloy (name),fy\n2024,300\n4024,400\n6024,500", "solve Alloy=3024", "nothing lies between"),
        (METALS, "draw --find E", "all names or bands"),
    ],
)
def test_nothing_is_made_up_between_names(cli, text, words, cause):
    command, *words = words.split()
    result = cli(command, write(text), *words)
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_name_is_found_from_its_entry_alone(cli):
    assert cli("solve", write(METALS), "E=117").out == "Metal = copper, density = 8960, fy = 70\n"
    (solution,) = load("table.csv").solve(E=np.array([100.0, 117]))
    np.testing.assert_allclose(solution["density"], [np.nan, 8960])


def test_a_power_of_ten_in_a_heading_takes_away_its_unit(cli):
    result = cli("solve", write("T,μ × 10^7 (Pa·s)\n200,132.5\n250,159.6\n300,184.6"), "T=300")
    assert (result.out.split(" = ")[1], "is not applied" in result.err) == ("184.6\n", True)


def test_a_steep_first_cell_is_not_taken_for_a_kink():
    # At 1.5 degrees of freedom Student's t is 17.8, which so coarse a table cannot give. A straight line gives 32.
    levels = [0.1, 0.05, 0.025, 0.01, 0.005]
    rows = [["t"], ["n \\ p", *levels]]
    rows += [[n, *student.isf(levels, n).round(3)] for n in (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 60, 120)]
    (solution,) = load(write("\n".join(",".join(map(str, row)) for row in rows))).solve(n=1.5, p=0.005)
    assert 17.8 < solution["t"] < 26


def test_plain_decimals_come_back_with_their_digits(cli):
    write("a,b\n10.0,5.50\n")
    assert cli("solve", "c = a + b", "--table", "table.csv").out.split()[1] == "10.0,5.50,15.5,"


def test_find_is_suggested_only_where_it_can_be_used(cli):
    table = write(METALS + "\niron,110,7200,-")
    Path("metals.toml").write_text(cli("show", table).out, "utf-8")
    of_table, of_chart_file = (cli("solve", name, "Metal=iron").err for name in (table, "metals.toml"))
    assert "no entries there" in of_chart_file
    assert ("--find" in of_table, "--find" in of_chart_file) == (True, False)
