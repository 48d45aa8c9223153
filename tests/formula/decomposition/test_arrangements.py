"""However a formula is arranged, it gives the same chart."""

import numpy as np
import pytest
from measuring import measured

from nomograms import from_formula

# Each is a product equal to 1, as factors with their exponents; the first variable is the answer.
PRODUCTS = [
    ([("H1", 1), ("H2", -1), ("N1", -2), ("N2", 2)], {"H2": (1, 10), "N1": (500, 3000), "N2": (500, 3000)}),
    ([("T1", 1), ("T2", -1), ("exp(m*t)", -1)], {"T2": (10, 500), "m": (0.1, 0.5), "t": (1.5, 4.5)}),
    ([("Q", 1), ("36", -1), ("D", -2.63), ("J", -0.54)], {"D": (0.05, 2), "J": (1e-4, 0.1)}),
    ([("V", 1), ("(a + b)", -1), ("h", -1)], {"a": (1, 10), "b": (1, 10), "h": (1, 5)}),
]
WRAPPINGS = ["{} = {}", "sqrt({}) = sqrt({})", "{} - {} = 0", "({})/({}) = 1", "ln({}) = ln({})", "({})^2 = ({})^2"]


def _side(factors):
    above, below = ([f"{base}^{abs(power)}" for base, power in factors if power * sign > 0] for sign in (1, -1))
    return "/".join(["*".join(above) or "1", *below])


def _chart(formula, ranges):
    report = measured(from_formula(formula, **ranges))
    return report.construction, {*report.reading_error_percent, *report.reading_error_absolute}


@pytest.mark.parametrize(("factors", "ranges"), PRODUCTS)
@pytest.mark.long(quick=1)
def test_shuffled_factors_give_the_same_chart(factors, ranges):
    expected = _chart(f"{factors[0][0]} = {_side([(base, -power) for base, power in factors[1:]])}", ranges)
    random = np.random.default_rng(11)
    for wrapping in WRAPPINGS * 2:
        shuffled, cut = [factors[i] for i in random.permutation(len(factors))], random.integers(1, len(factors))
        formula = wrapping.format(_side(shuffled[:cut]), _side([(base, -power) for base, power in shuffled[cut:]]))
        assert _chart(formula, ranges) == expected, formula


@pytest.mark.parametrize(
    ("formula", "case"),
    [
        ("H1/H2 = (N1/N2)^2", 0),
        ("(N2/N1)^2 = H2/H1", 0),
        ("sqrt(H1/H2) = N1/N2", 0),
        ("T1/T2 = exp(m t)", 1),
        ("ln(T1/T2) = m t", 1),
    ],
)
@pytest.mark.long(quick=2)
def test_a_ratio_on_each_side_gives_a_chain(formula, case):
    assert _chart(formula, PRODUCTS[case][1])[0] == "chain"
