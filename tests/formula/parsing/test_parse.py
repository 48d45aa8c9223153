import math
import re

import pytest

from nomograms import ChartError, ChartWarning, from_formula
from nomograms.formula.parsing.names import printed
from nomograms.formula.parsing.parser import parse_equation, parse_expression

VALUES = {"g": 9.81, "h": 2.0, "x": 3.0, "lambda": 0.5, "e": 4.0, "E": 5.0, "I": 6.0, "Re": 7.0}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 g h", 39.24),
        ("2g", 19.62),
        ("√(2·g×h)", math.sqrt(39.24)),
        ("x² + x⁻¹", 9 + 1 / 3),
        ("-x^2", -9),
        ("2^3^2", 512),
        ("x**-2", 1 / 9),
        ("x − h", 1),
        ("h/x/h", 1 / 3),
        ("λ * e * E * I * Re", 420),
        ("1e-3*x", 0.003),
        ("π x", 3 * math.pi),
        ("x(h + 1)", 9),
        ("max(x, h, 1) + min(x, h) + abs(-h)", 7),
        ("ln(exp(x)) + log10(100) + log2(8) + cbrt(27)", 11),
        ("erf(lambda) + arctan(1) + cosh(0)", math.erf(0.5) + math.pi / 4 + 1),
    ],
)
def test_formulas_read_as_engineers_write_them(text, expected):
    assert parse_expression(text, VALUES)(VALUES) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y = log(x)", "ln.*log10"),
        ("y = 1/2g", r"1/\(2\*g\) or \(1/2\)\*g"),
        ("y = 0,5*x", "decimal comma"),
        ("“y = x”", "curly quote"),
        ("y = sqr(x)", "did you mean 'sqrt'"),
        ("y = (x", "expected '\\)'"),
        ("x + 1", "no '='"),
        ("y = 9^9^9^9", "too large"),
        ("y = " + "(" * 10_000 + "x" + ")" * 10_000, "limit"),
        ("y = " + "(" * 50 + "x" + ")" * 50, "nesting"),
        ("y = __import__('os').system('true')", "expected"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_read_one_way_is_refused_with_its_cause(text, cause):
    with pytest.raises(ChartError, match=cause):
        parse_equation(text)


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("πx²/4", math.pi * 9 / 4),
        ("2πh + xπ + hπx", 13 * math.pi),
        ("h*sin²(x) + cos^2(x) + ln^(2)(h)", 2 * math.sin(3) ** 2 + math.cos(3) ** 2 + math.log(2) ** 2),
        ("log₁₀(1000) + log₂(8) + log_10(10)", 7),
        ("x^2/4 + h^3/12 + x^2 / 3", 2.25 + 8 / 12 + 3),
        ("2·10^3 + 2·9.81·x + 2 · 3", 2064.86),
    ],
)
def test_notation_from_print_is_read_with_no_note(text, expected):
    assert parse_expression(text)(VALUES) == pytest.approx(expected)


def test_names_that_hold_pi_can_still_be_variables():
    assert parse_expression("π_1 + π2 + Δπ + r_π + πD", ["πD"]).names == ("π_1", "π2", "Δπ", "r_π", "πD")
    assert from_formula("y = 2*πD", πD=(1, 5)).solve(y=6)[0]["πD"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("text", "expected", "likelier"),
    [
        ("1·5*x", 15, r"1\.5"),
        ("x^2/3*h^1/2", 3, r"x\^\(2/3\)"),
        ("h^-1/2", 0.25, r"h\^\(-1/2\)"),
        ("h^1/x", 2 / 3, r"h\^\(1/x\)"),
        ("max(h, 2,5)", 5, r"2\.5"),
        ("sin⁻¹(lambda)", math.pi / 6, "asin"),
    ],
)
def test_a_doubtful_spelling_keeps_its_meaning_and_gets_a_note(text, expected, likelier):
    with pytest.warns(ChartWarning) as notes:
        assert parse_expression(text)(VALUES) == pytest.approx(expected)
    assert any(re.search(likelier, str(note.message)) for note in notes)


def test_a_range_typed_with_a_dash_gets_one_note(cli):
    result = cli("solve", "y = 2*a", "a=1-10")
    assert (result.out, result.err.count("a=1..10")) == ("y = -18\n", 1)


def test_a_comma_before_three_digits_is_offered_both_readings():
    with pytest.raises(ChartError, match=r"1000 for thousands, or 1\.000"):
        parse_equation("y = 1,000*x")


def test_a_name_whose_greek_letter_looks_latin_is_printed_as_typed():
    assert [printed(name) for name in ("Nu", "Eta_1", "Rho", "nu", "Delta")] == ["Nu", "Eta_1", "Rho", "ν", "Δ"]
