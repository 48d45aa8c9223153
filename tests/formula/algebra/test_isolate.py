"""The inverse of each function and operator, as a property: it gives back every argument, and no false one."""

import numpy as np
import pytest

from nomograms.formula.algebra.expression import Equation, call, lift, symbol
from nomograms.formula.algebra.isolate import _INVERSES, isolate

X = symbol("x")
SIDES = {name: call(name, X) for name in _INVERSES} | {
    "x + 2": X + 2,
    "x - 2": X - 2,
    "2 - x": lift(2) - X,
    "3 x": X * 3,
    "x/3": X / 3,
    "3/x": lift(3) / X,
    "x^2": X**2,
    "x^3": X**3,
    "x^-2": X**-2,
    "x^0.54": X**0.54,
    "3^x": lift(3) ** X,
}
VALUES = np.random.default_rng(0).uniform(-3, 3, 400)


def branches_at(side, targets):
    return np.array([branch({"y": targets}) for branch in isolate(Equation(symbol("y"), side), "x")])


@pytest.mark.parametrize("name", SIDES)
@np.errstate(all="ignore")
def test_some_branch_gives_back_each_argument(name):
    targets = SIDES[name]({"x": VALUES})
    is_defined = np.isfinite(targets)
    assert is_defined.sum() > 40
    assert np.isclose(branches_at(SIDES[name], targets[is_defined]), VALUES[is_defined]).any(axis=0).all()


@pytest.mark.parametrize("name", SIDES)
@np.errstate(all="ignore")
def test_no_branch_gives_a_false_argument(name):
    targets = 1.5 * VALUES
    for arguments in branches_at(SIDES[name], targets):
        is_given = np.isfinite(arguments)
        assert is_given.any()
        np.testing.assert_allclose(SIDES[name]({"x": arguments[is_given]}), targets[is_given], rtol=1e-6)
