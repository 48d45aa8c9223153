import math
from fractions import Fraction

import numpy as np
import pytest
from fluids.friction import Colebrook
from handbook import BETA, HAZEN, hazen

from nomograms import ChartWarning, from_formula, load
from nomograms.formula.algebra.monomial import Monomial
from nomograms.formula.parsing.parser import parse_equation
from nomograms.formula.tables.one_way import Table


def test_a_monomial_inverts_with_exact_exponents():
    monomial = Monomial.of(parse_equation("D = (0.046*v*Q^3/H)^(1/7) * sqrt(J^1.08)"))
    assert monomial.exponents_for("Q") == {
        "v": Fraction(-1, 3),
        "H": Fraction(1, 3),
        "J": Fraction(-126, 100),
        "D": Fraction(7, 3),
    }


@pytest.mark.parametrize("seed", range(25))
def test_random_monomials_and_sums_invert_for_every_variable(seed):
    random = np.random.default_rng(seed)
    names = "abcdefg"[: random.integers(1, 8)]
    powers = dict(zip(names, random.choice([-2.5, -1, -0.54, 0.25, 1, 2, 2.63], len(names))))
    values = {name: random.uniform(0.5, 4, 50) for name in names}
    parts = [values[name] ** power for name, power in powers.items()]
    sign, values["y"] = ("*", np.prod(parts, axis=0)) if seed % 2 else ("+", np.sum(parts, axis=0))
    chart = from_formula("y = " + sign.join(f"{n}^({p})" for n, p in powers.items()), **dict.fromkeys(names, (0.1, 9)))
    for name, expected in values.items():
        (solution,) = chart.solve(**{n: v for n, v in values.items() if n != name})
        np.testing.assert_allclose(solution[name], expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("formula", "span", "y", "roots"),
    [
        ("y = (x - 1)*(x - 2)*(x - 3)", (-9, 9), 0, [1, 2, 3]),
        ("y = x^2 - 2*x + 1", (-9, 9), 0, [1]),
        ("y = (x - 1)*(x - 1.0001)", (-9, 9), 0, [1, 1.0001]),
        ("y = sin(x)", (0, 10), 0.5, [math.pi / 6 + k * math.pi for k in (0, 2 / 3, 2, 8 / 3)]),
        ("y = tan(x)", (0, 3), 1, [math.pi / 4]),  # its pole is no root
        ("y = x + sqrt(x - 1)", (0, 9), 1.0101, [1.0001]),  # next to where it is undefined
        ("y = x*exp(x)", (1e-12, 100), 1e-9, [1e-9]),
        ("y = x + x^3", (0, 2), 10, [2]),
    ],
)
def test_the_search_returns_every_root_in_range(formula, span, y, roots):
    assert [row["x"] for row in from_formula(formula, x=span).solve(y=y)] == pytest.approx(roots, rel=1e-6)


def test_arrays_keep_their_shape_and_have_nan_where_a_root_is_lacking():
    low, high = from_formula("z^2 + p*z + q = 0").solve(p=np.array([[-5.0], [0]]), q=[6, 4, 100])
    np.testing.assert_allclose(low["z"], [[2, 1, np.nan], [np.nan] * 3])
    np.testing.assert_allclose(high["z"], [[3, 4, np.nan], [np.nan] * 3])


def test_two_formulas_are_solved_together():
    (row,) = from_formula(HAZEN + "; V = 4*Q/(pi*D^2)", C=130, D=(0.01, 5)).solve(
        V=4 * hazen(0.3, 0.005) / (math.pi * 0.09), J=0.005
    )
    assert row["D"] == pytest.approx(0.3)


def test_colebrook_agrees_with_fluids_over_the_whole_moody_range():
    re, k = np.meshgrid(np.geomspace(4000, 1e8, 40), np.r_[0, np.geomspace(1e-6, 0.05, 20)])
    expected = np.vectorize(lambda a, b: Colebrook(float(a), float(b), tol=1e-14))(re, k)
    np.testing.assert_allclose(load("moody").solve(Re=re, k=k)[0]["f"], expected, rtol=1e-9)


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
def test_moody_is_solved_on_the_laminar_line_where_flow_is_laminar():
    moody = load("moody")
    assert moody.solve(Re=700, k=0.001)[0]["f"] == pytest.approx(64 / 700)
    assert load("moody", k=0.001).solve(Re=700)[0]["f"] == pytest.approx(64 / 700)
    assert moody.solve(f=0.06, k=0.001)[0]["Re"] == pytest.approx(64 / 0.06)
    found = moody.solve(Re=np.array([50, 2000, 1e5]), k=0.001)[0]["f"]
    assert found == pytest.approx([1.28, 0.032, Colebrook(1e5, 0.001)])
    with pytest.warns(ChartWarning) as notes:
        assert moody.solve(Re=3000, k=0.001)[0]["f"] == pytest.approx(Colebrook(3000, 0.001))
    assert any("Transition zone" in str(note.message) for note in notes)


@pytest.mark.parametrize(("D", "V"), [(0.05, 0.5), (0.3, 1.2), (2.5, 6)])
def test_the_colebrook_abacus_agrees_with_fluids(D, V):
    J = Colebrook(V * D / 1e-6, 0.0005 / D, tol=1e-14) * V * V / (2 * 9.81 * D)
    (row,) = load("colebrook", k="0.5 mm", nu=1e-6).solve(J=J, Q=V * math.pi * D * D / 4)
    assert (row["D"], row["V"]) == pytest.approx((D, V), rel=1e-9)


def test_beta_passes_through_the_printed_values_and_stays_near_darcy():
    table, d = Table("beta", list(BETA.items()), "log"), np.geomspace(1, 100, 500)
    np.testing.assert_allclose(table(np.array(list(BETA), float)), list(BETA.values()), rtol=1e-12)
    r = d / 200
    darcy = 86400 * math.pi * r * r * np.sqrt(r / 1000 / (2 * (0.000507 + 0.00000647 / r))) / d**2.5
    assert np.abs(table(d) / darcy - 1).max() < 0.0052
    assert (np.diff(table(d)) > 0).all()
    assert np.isnan(table(100.1))
