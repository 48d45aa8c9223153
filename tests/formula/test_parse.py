import math

import pytest

from nomograms import ChartError
from nomograms.formula.parse import parse_equation, parse_expression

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
