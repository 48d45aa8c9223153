"""Formulas as people write and paste them. The expected values are worked out in plain Python."""

import math
import re
from pathlib import Path
from statistics import NormalDist

import pytest

from nomograms import ChartError, ChartWarning, from_formula, load

X, H = 3.0, 2.0
NORMAL = NormalDist()


def answer(formula, **values):
    names = {
        name: value for name, value in {"x": X, "h": H}.items() if not values and re.search(f"{name}(?![a-z])", formula)
    }
    (solution,) = from_formula(formula, **dict.fromkeys(values, (-99, 99))).solve(**names, **values)
    (found,) = (value for name, value in solution.items() if name not in {**names, **values})
    return found


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("|h - x| + 2|x| + |x||h| + ||h - x| - 5|", 1 + 6 + 6 + 4),
        ("x! + h^x! - x!^2", 6 + 64 - 36),
        ("(1 + x%)^h + 5%", 1.03**2 + 0.05),
        ("h*sin(30°) + tan(x°)", 1 + math.tan(math.radians(3))),
        ("atan2(-h, -x)", math.atan2(-2, -3)),
        ("floor(x/h) + ceil(x/h) + round(2.5) + mod(-x, h) + sign(-h) + floor(0.3/0.1)", 1 + 2 + 3 + 1 - 1 + 3),
        ("gamma(x + 0.5) + erfc(h)", math.gamma(3.5) + math.erfc(2)),
        ("normcdf(-h) + norminv(1/x) + normpdf(h)", NORMAL.cdf(-2) + NORMAL.inv_cdf(1 / 3) + NORMAL.pdf(2)),
        ("1 if x > h else 2", 1),
        ("1 if x < h else 2 if x != 3 else 4", 4),
        ("if(x <= 3, h, 0) + 10*(1 < h < x) + 100*(x ≥ 4)", 12),
        ("5 if x > 1 and h > 5 or x == 3 else sqrt(-x)", 5),
        ("R^0 + x^⅔ + 1½ h".replace("R^0 + ", ""), 3 ** (2 / 3) + 3),
        ("log(x)/log(h) + log(8, h) + log_3(9)", math.log2(3) + 3 + 2),
        ("Sqrt(x) + EXP(-h^2)", 3**0.5 + math.exp(-4)),
    ],
)
def test_plain_notation(text, expected):
    assert answer(f"y = {text}") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("=SQRT(A1)*PI()", 2 * math.pi),
        ("=POWER($A$1,3)+LN(A$1)+LOG(100)+LOG(A1,2)", 64 + math.log(4) + 2 + 2),
        ("=IF(AND(A1>3,A1<>5),MAX(A1,7),0)+IF(A1=4,10%)", 7.1),
        ("=POWER(A1;0,5)", 2),
        ("=NORM.S.DIST(A1-3,TRUE)+NORM.INV(0.9,A1,2)", NORMAL.cdf(1) + NormalDist(4, 2).inv_cdf(0.9)),
        ("=DEGREES(ATAN(A1))+SIN(RADIANS(A1))", math.degrees(math.atan(4)) + math.sin(math.radians(4))),
        ("=ROUND(A1/3,2)+CEILING(A1,3)", 1.33 + 6),
    ],
)
def test_spreadsheet_formulas(text, expected):
    assert from_formula(text).solve(A1=4)[0]["y"] == pytest.approx(expected)


@pytest.mark.parametrize("answer_range", [[], ["y=1..200"]])
def test_a_spreadsheet_formula_is_drawn_and_saved(cli, answer_range):
    words = ["=POWER($A$1,2)*B1", "$A$1=1..10", "B1=1..5", *answer_range]
    assert cli("draw", *words, "-o", "cell.pdf").status == 0
    Path("cell.toml").write_text(cli("show", *words).out, "utf-8")
    assert cli("solve", "cell.toml", "A1=3", "B1=2").out == "y = 18\n"


def test_each_cell_formula_has_a_result_of_its_own():
    (found,) = from_formula("=A1*2; =A1*3", A1=(1, 9)).solve(A1=4)
    assert (found["y"], found["result"]) == pytest.approx((8, 12))


@pytest.mark.parametrize(("text", "expected"), [("=-A1^2", 16), ("=2^A1^2", 256), ("=ATAN2(A1,1)", math.atan(1 / 4))])
def test_a_spreadsheet_keeps_its_own_rules_with_a_note(text, expected):
    with pytest.warns(ChartWarning, match="as in a spreadsheet"):
        assert from_formula(text).solve(A1=4)[0]["y"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        (r"T = 2\pi\sqrt{\frac{L}{g}}", {"L": 2, "g": 8}, math.pi),
        (r"$E = \frac12 mv^2$", {"m": 4, "v": 3}, 18),
        (r"Nu = 0.023\,Re^{0.8} \cdot Pr^{0.4}", {"Re": 32, "Pr": 32}, 0.023 * 16 * 4),
        (r"y = \left(\frac{a}{b}\right)^{2/3} \times \sqrt[3]{a} + \left|b - a\right|", {"a": 8, "b": 1}, 15),
        (r"\[ R = \frac{v_0^2 \sin 2\theta}{g} \]", {"v_0": 4, "θ": 0.3, "g": 2}, 8 * math.sin(0.6)),
        (
            r"y = \sin^2\alpha \cos\beta + \log_{10} x",
            {"α": 1, "β": 2, "x": 10},
            math.sin(1) ** 2 * math.cos(2) + 1,
        ),
        (r"Q = \dot{m} c_{p} \Delta T_{\mathrm{max}}", {"m_dot": 2, "c_p": 3, "ΔT_max": 5}, 30),
        (r"y = \begin{cases} x^2 & \text{if } x \le 1 \\ 2x & \text{otherwise} \end{cases}", {"x": 3}, 6),
        (r"y = a \tan 45^\circ", {"a": 3}, 3),
        ("𝑉 = 𝜋𝑟²ℎ", {"r": 2, "h": 3}, 12 * math.pi),
        ("𝑣 = 𝑅^⅔ 𝑆^½/𝑛", {"R": 8, "S": 4, "n": 2}, 4),
        ("𝑓 = 64/𝑅𝑒", {"Re": 32}, 2),
        ("𝑦 = sin\u2061〖𝑥〗 (1+𝑟)ⁿ", {"x": 1, "r": 1, "n": 3}, 8 * math.sin(1)),
    ],
)
def test_latex_and_word(text, values, expected):
    assert answer(text, **values) == pytest.approx(expected)


def test_letters_are_taken_apart_where_a_given_name_is_among_them(cli):
    result = cli("solve", "PV = nRT", "P=2", "n=1", "R=8", "T=3")
    assert (result.out, "n*R*T" in result.err) == ("V = 12\n", True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y = |x", "expected '|'"),
        ("y = x!!", "two ways"),
        ("y = x % 3", "mod"),
        ("y = x + 20°C", "unit"),
        ("y = if(x > 1)", "function|at least"),
        ("=SUM(A1:A9)", "block of cells"),
        (r"y = \frac{1}{x", "missing"),
        (r"y = \int x", r"\\int"),
        ("y = " + r"\sqrt{" * 60 + "x" + "}" * 60, "nesting"),
    ],
    ids=lambda text: text[:12],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(ChartError, match=cause):
        from_formula(text).solve(x=1, z=2)


def test_a_bare_log_is_refused_with_two_formulas_that_work():
    with pytest.raises(ChartError) as refusal:
        from_formula("y = 2 log(x) + log(h)")
    natural, common = re.findall(r'"([^"]+)"', str(refusal.value))
    assert (answer(natural), answer(common)) == pytest.approx((math.log(18), math.log10(18)))
    assert answer("log(y) = 2 log(x) + log(h)") == pytest.approx(18)


@pytest.mark.parametrize(
    ("words", "expected", "note"),
    [
        (["y = e^x", "x=2"], math.e**2, "natural logarithms"),
        (["p = Φ(z - 1)", "z=2"], NORMAL.cdf(1), "normal distribution"),
        (["z = 2Φ⁻¹(p)", "p=0.9"], 2 * NORMAL.inv_cdf(0.9), "normal distribution"),
        (["c = √(a² + b² - 2ab cos(C))", "a=3", "b=8", "C=60deg"], 7, "the product a*b"),
        (["y = a + b + ab²", "a=2", "b=3"], 23, "the product a*b"),
        (["y = a + b + 1/ab", "a=2", "b=3", "y=9"], 0.25, ""),
        (["y = e^x", "x=2", "e=3"], 9, ""),
        (["y = e^x", "x=2", "y=16", "e=1..9"], 4, ""),
        (["p = Φ(z - 1)", "z=2", "Φ=5"], 5, ""),
        (["y = gamma(x + 1)", "x=2", "gamma=5"], 15, ""),
        (["y = if + floor*else", "if=1", "floor=2", "else=3"], 7, ""),
    ],
)
def test_a_name_takes_its_usual_meaning_only_where_it_has_no_value(cli, words, expected, note):
    result = cli("solve", *words)
    assert float(result.out.split()[-1]) == pytest.approx(expected, rel=1e-5)
    assert note in result.err and bool(note) == bool(result.err)


@pytest.mark.parametrize("formula", ["L = 10^6/(60 n) * (C/P)^3", "L = 10^6*C^3/(60 n P^3)"])
def test_part_of_a_formula_becomes_a_variable(cli, formula):
    assert cli("solve", formula, "n=100", "C/P=3", "--json").json["solutions"][0]["L"] == pytest.approx(4500)
    shown = cli("show", formula, "n=10..20000", "C/P=1..40")
    with open("part.toml", "w", encoding="utf-8") as file:
        file.write(shown.out)
    assert set(load("part.toml").check().reading_error_percent) == {"L", "n", "C/P"}


def test_a_name_with_a_range_is_never_reread(cli):
    assert "too few values" in cli("solve", "y = e^x", "x=2", "e=1..9").err


def test_a_part_keeps_those_of_its_variables_that_are_given(cli):
    (found,) = cli("solve", "L = (C/P)^3", "C/P=1..40", "P=2", "L=27", "--json").json["solutions"]
    assert (found["C"], found["C/P"]) == pytest.approx((6, 3))
