"""Every root is found, and nothing else. Expected roots come from exact algebra or from arithmetic of 50 digits."""

import math

import mpmath
import numpy as np
import pytest
from fluids.friction import Colebrook
from numpy.polynomial import Polynomial

from nomograms import ChartError, ChartWarning, from_formula, load

LOAN = "P = L*r/(1-(1+r)^-n)"
KUTTER = "V = (41.65 + 1.811/n + 0.00281/S)/(1 + (41.65 + 0.00281/S)*n/sqrt(d/48))*sqrt(d/48*S); Q = V*pi*(d/12)^2/4"


def roots(formula, span, **values):
    try:
        return [row["x"] for row in from_formula(formula, **({"x": span} if span else {})).solve(**values)]
    except ChartError as error:
        assert "no solution" in str(error)
        return []


@pytest.mark.parametrize(
    ("formula", "span", "y", "expected"),
    [
        ("y = x/(x-2)", (0, 5), 300, [600 / 299]),
        ("y = x/(x-2)", None, -1e8, [2e8 / (1e8 + 1)]),
        ("y = x + 1e-4/(x-2)", (0, 5), 100, [51 - math.sqrt(49**2 - 1e-4)]),
        ("y = x/(x^2 - 4*x + 4)", (0, 5), 1e6, sorted(np.roots([1e6, -4e6 - 1, 4e6]))),
        ("y = x*tan(x)", (0, 3), 1e5, [math.pi / 2 * 1e5 / (1e5 + 1)]),
        ("y = (x-10)*(x-10.1)*(x-10.2)", (0, 100), 0, [10, 10.1, 10.2]),
        ("y = (x-50)*(x-50.01)*(x-50.02)*(x-50.03)", None, 0, [50, 50.01, 50.02, 50.03]),
        ("y = (x-99.9)*(x-100)*x", (0, 100), 0, [0, 99.9, 100]),
        ("y = (x-0.3)^2*(x+3)", (0, 0.3), 0, [0.3]),
        ("y = (x-0.7)^2*(x+3)", (-9, 9), 0, [-3, 0.7]),
        ("y = x^3 - 3*x^2 + 3*x", (-9, 9), 1, [1]),
        ("y = x^2 - 2*x + 1.000000001", (-9, 9), 0, []),
        ("y = x + sqrt(x - 1)", (0, 9), 1, [1]),
        ("y = x - sin(x)", (-1, 1), 0, [0]),
        ("y = exp(x) + x", None, 1, [0]),
        ("y = 0*x + sqrt(1e-6 - (x - 5.003)^2)", (0, 100), 6e-4, [5.0022, 5.0038]),
        ("y = 0*x + exp(-((x - 50.2)/0.001)^2)", (0, 100), math.exp(-1), [50.199, 50.201]),
        ("y = (10 - x)/ln(10/x)", (1, 100), 10, [10]),  # it holds in the limit
        ("y = (1 - cos(x))/x^2", (0, 3), 0.6, []),
        ("y = (exp(x) - 1)/x", (-1, 1), 2 * (math.exp(0.5) - 1), [0.5]),
        ("y = x/(x+1)", None, 1, []),  # an asymptote
        ("y = x*exp(-x)", None, 0, [0]),  # exp underflows
        ("y = abs(x - 1)/(x - 1)", (0, 3), 0.5, []),  # a jump
        ("y = 0^x", None, 5, []),
        ("y = x^0", None, 0.5, []),
    ],
)
def test_hard_roots_are_found_and_false_ones_are_not(formula, span, y, expected):
    assert roots(formula, span, y=y) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("formula", ["y = 0.1*3*min(x, 1)", "y = 0.3 + x*max(x, 0)", "y = 0.3 + x - x"])
def test_a_flat_stretch_has_no_one_root(formula):
    with pytest.raises(ChartError, match="x is not determined"):
        from_formula(formula, x=(-5, 5)).solve(y=0.3)


def test_noise_at_zero_over_zero_is_no_root():
    (row,) = from_formula(LOAN, r=(0, 0.02)).solve(L=10000, n=36, P=300)
    assert row["r"] == pytest.approx(0.00422067, abs=5e-9)


def test_a_pole_at_the_end_of_an_open_range_is_no_root(chart_file):
    variables = "Q.range = [0.1, 10]\nd.range = [4, 42]\nV.range = [1, 7.5]\nn.range = [0.009, 0.03]"
    with pytest.warns(ChartWarning, match="outside"):
        (row,) = load(chart_file(f'formula = "{KUTTER}"\n[variables]\n{variables}')).solve(V=4.2, d=36, S=0.002)
    assert row["n"] == pytest.approx(0.0132408, abs=5e-8)


def _product(places):
    return "*".join(f"(x - {place!r})" for place in places)


def _real_roots(polynomial, span):
    found = mpmath.polyroots(polynomial, asc=True, maxsteps=500, extraprec=300)
    return sorted(float(z.real) for z in found if abs(z.imag) < 1e-25 and span[0] <= z.real <= span[1])


def _expanded(places):
    """Coefficients, lowest first, with no rounding."""
    found = [mpmath.mpf(1)]
    for place in places:
        found = [before - mpmath.mpf(place) * own for before, own in zip([0, *found], [*found, 0])]
    return found


def _span(random):
    size = 10.0 ** random.integers(-4, 6)
    return float(random.choice([-1, 0, 0.1]) * size), float(size)


@pytest.mark.parametrize("seed", range(40))
def test_polynomials_give_their_roots_a_thousandth_of_the_range_apart(seed):
    random = np.random.default_rng(seed)
    low, high = span = _span(random)
    cluster = random.uniform(0, 0.99) + np.arange(random.integers(2, 5)) / 1000
    places = sorted({*(low + (high - low) * np.r_[cluster, random.random()]).tolist(), span[seed % 2]})
    assert roots("y = " + _product(places), span, y=0) == pytest.approx(places, rel=1e-9, abs=0)
    # Multiplied out, three roots so close are as many as floating point can tell apart.
    places = (low + (high - low) * np.r_[cluster[:2], cluster[0] + 0.002]).tolist()
    written = " + ".join(f"({c!r})*x^{n}" for n, c in enumerate(Polynomial.fromroots(places).coef.tolist()))
    assert roots(f"y = {written}", span, y=0) == pytest.approx(places, abs=1e-7 * (high - low))


@pytest.mark.parametrize("seed", range(60))
def test_rational_functions_agree_with_their_cleared_polynomials(seed):
    random = np.random.default_rng(seed)
    low, high = span = _span(random)
    zeros, poles = (random.uniform(low, high, random.integers(1, 4)).tolist() for _ in range(2))
    if seed % 3 == 0:
        zeros[0] = poles[0] + (high - low) * 10 ** random.uniform(-5, -2)
    ys = random.choice([-1, 1], 4) * 10 ** random.uniform(-3, 3, 4) * high ** (len(zeros) - len(poles))
    rows = from_formula(f"y = {_product(zeros)}/({_product(poles)})", x=span).solve(y=ys)
    with mpmath.workdps(50):
        above, below = ([*_expanded(p), 0, 0][: max(len(zeros), len(poles)) + 1] for p in (zeros, poles))
        for i, y in enumerate(ys.tolist()):
            expected = _real_roots([a - y * b for a, b in zip(above, below)], span)
            # A root nearer to its pole than this has no floating-point number that satisfies the formula.
            if all(abs(root / pole - 1) > 1e-9 for root in expected for pole in poles):
                assert [row["x"][i] for row in rows if np.isfinite(row["x"][i])] == pytest.approx(expected, rel=1e-9)


FINANCE = {
    "y = 1000*x/(1 - (1 + x)^-n)": lambda x, n: 1000 * x / (1 - (1 + x) ** -n),
    "y = ((1 + x)^n - 1)/x": lambda x, n: ((1 + x) ** n - 1) / x,
    "y = x*(1 + x)^n/((1 + x)^n - 1)": lambda x, n: x * (1 + x) ** n / ((1 + x) ** n - 1),
    "y = 5*(1 - (1 + x)^-n)/x + 100/(1 + x)^n": lambda x, n: 5 * (1 - (1 + x) ** -n) / x + 100 / (1 + x) ** n,
    "y = (exp(x*n) - 1)/(exp(x) - 1)": lambda x, n: mpmath.expm1(x * n) / mpmath.expm1(x),
}


@pytest.mark.parametrize("formula", FINANCE)
@pytest.mark.parametrize("span", [(0, 0.05), (0, 1), (-0.5, 0.5)])
def test_a_rate_of_interest_is_found_once(formula, span):
    """Each form is monotone in the rate, so the rate that made a case is its only root."""
    random = np.random.default_rng(1)
    rates, terms = 10 ** random.uniform(-6, -1.31, 40), random.integers(2, 360, 40)
    with mpmath.workdps(50):
        ys = [float(FINANCE[formula](mpmath.mpf(x), int(n))) for x, n in zip(rates.tolist(), terms)]
    (row,) = from_formula(formula, x=span).solve(y=ys, n=terms)
    np.testing.assert_allclose(row["x"], rates, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(("rounded", "agrees"), [(1.00005, True), (1.0003, False)])
def test_surplus_values_must_agree_to_five_figures(rounded, agrees):
    (row,) = from_formula("y = a*b").solve(a=[2], b=3, y=6 * rounded)
    assert np.isfinite(row["y"][0]) == agrees


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
def test_moody_is_one_relation_in_two_pieces():
    moody = load("moody")
    assert [row["Re"] for row in moody.solve(f=0.04, k=0.04)] == pytest.approx([1600])
    laminar, turbulent = moody.solve(f=0.03, k=0.001)
    assert (laminar["Re"], Colebrook(turbulent["Re"], 0.001)) == pytest.approx((64 / 0.03, 0.03))
    first, second = moody.solve(f=np.array([0.04, 0.03, 0.02]), k=np.array([0.04, 0.001, 0.001]))
    assert first["Re"][:2] == pytest.approx([1600, 64 / 0.03]) and Colebrook(first["Re"][2], 0.001) == pytest.approx(
        0.02
    )
    assert second["Re"] == pytest.approx([np.nan, turbulent["Re"], np.nan], nan_ok=True)
    assert moody.solve(Re=700, f=0.0914286, k=0.001)
    assert load("moody", Re=700).solve(k=0.01)[0]["f"] == pytest.approx(64 / 700)
    with pytest.raises(ChartError, match=r"contradict each other: the others give f = 0\.0914286"):
        moody.solve(Re=700, k=0.001, f=Colebrook(700, 0.001))
    with pytest.raises(ChartError, match="k is not determined"):
        moody.solve(Re=700, f=0.0914286)
    with pytest.raises(ChartError, match="f = 64/Re holds"):
        load("moody", Re=700).check()


def test_a_regime_takes_the_place_of_one_formula_among_several(chart_file):
    pipe = load(
        chart_file("""formula = ["f = 0.316/Re^0.25", "Re = V*D/1e-6", "J = f*V^2/(19.62*D)"]
        variables = { V.range = [1e-3, 9], D.range = [1e-3, 1] }
        lines = [{ formula = "f = 64/Re", ranges = { Re = [0, 2300] }, governs = true }]""")
    )
    poiseuille = 32 * 1e-6 * 0.05 / (9.81 * 0.01**2)
    assert pipe.solve(V=0.05, D=0.01)[0]["J"] == pytest.approx(poiseuille)
    assert [row["V"] for row in pipe.solve(J=poiseuille, D=0.01)] == pytest.approx([0.05])
    assert pipe.solve(V=1, D=0.01)[0]["f"] == pytest.approx(0.0316)


def test_an_angle_with_a_range_is_not_sought_round_every_turn():
    wind = from_formula("XW = V sin(a*pi/180); HW = V cos(a*pi/180)", V=(0, 60), a=(0, 90))
    with pytest.warns(ChartWarning, match="intersection chart"):
        assert wind.check().construction == "intersection"
