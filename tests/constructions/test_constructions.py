import numpy as np
import pytest
from handbook import HAZEN, PIPE, ROWS
from measuring import measured

from nomograms import ChartError, ChartWarning, from_formula, load

UNIT = (1, 10)


@pytest.mark.parametrize(
    ("formula", "ranges", "construction"),
    [
        ("a*b - c = 0", {"a": UNIT, "b": UNIT}, "parallel"),
        ("ln(c) - 2*ln(a) = ln(b) + 1", {"a": UNIT, "b": UNIT}, "parallel"),
        ("c = sqrt(a^2 + b^2)", {"a": (0, 5), "b": (0, 5)}, "parallel"),
        ("c = a + b + a*b", {"a": UNIT, "b": UNIT}, "parallel"),
        ("c = a^b", {"a": (2, 9), "b": (0.5, 3)}, "parallel"),
        ("c = 331*sqrt(1 + T/273)*t", {"T": (-20, 40), "t": UNIT}, "parallel"),
        ("sin(a) = n*sin(b)", {"a": (0.1, 1.4), "n": (1.1, 2), "b": (0.05, 1.2)}, "parallel"),
        ("w = (u + v)/(1 + u*v)", {"u": (0, 0.9), "v": (0, 0.9)}, "parallel"),
        ("R = R1*R2/(R1 + R2)", {"R1": (1, 100), "R2": (1, 100)}, "concurrent"),
        ("1/f - 1/u = 1/v", {"u": (10, 100), "v": (10, 100)}, "concurrent"),
        ("p = a/b", {"a": (0, 50), "b": (1, 20)}, "n"),
        ("F = m*a", {"m": (1, 20), "a": (-5, 5)}, "n"),
        ("a/b = c/d", {"b": UNIT, "c": UNIT, "d": UNIT}, "chain"),
        ("V = L*H + W*H", {"L": UNIT, "W": UNIT, "H": (1, 5)}, "chain"),
        ("y = a*b + c", {"a": UNIT, "b": UNIT, "c": (0, 50)}, "chain"),
        ("y = a*b + c*d", {"a": UNIT, "b": UNIT, "c": UNIT, "d": UNIT}, "chain"),
        ("y = (a + b)/(c + d)", {"a": UNIT, "b": UNIT, "c": UNIT, "d": UNIT}, "chain"),
        ("E = m*g*h", {"m": (0, 100), "g": (1, 25), "h": (0, 30)}, "chain"),
        ("Q = A*V; A = b*h", {"b": UNIT, "h": UNIT, "V": (0.1, 3)}, "chain"),
        ("y = a*b*c*d/(e*f*g)", dict.fromkeys("abcdefg", UNIT), "chain"),
        (HAZEN + "; V = 4*Q/(pi*D^2)", {**PIPE, "C": 130}, "parallel"),
        ("A = pi*r^2", {"r": (0.1, 100)}, "single"),
        ("M = E - e*sin(E)", {"E": (0.1, 3), "e": (0, 0.9)}, "curved"),
        ("s = v*t + 4.9*t^2", {"v": (0, 30), "t": (0.5, 5)}, "curved"),
    ],
)
@pytest.mark.long(quick=8)
def test_the_structure_is_found_however_the_formula_is_arranged(formula, ranges, construction):
    report = from_formula(formula, **ranges).check(kind=construction)
    assert (report.construction, report.overlaps) == (construction, 0)
    assert report.max_error_mm < 0.01


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ("mass", "n"),
        ("hypotenuse", "n"),
        ("resistors", "parallel"),
        ("duct", "concurrent"),
        ("hazen", "intersection"),
        ("mass", "curves"),
        ("celsius", "curves"),
        ("colebrook", "fitted"),
        ("pendulum", "fitted"),
    ],
)
def test_the_kind_can_be_chosen(row, kind):
    report = ROWS[row].chart().check(kind=kind)
    assert (report.construction, report.passed) == (kind, True)


def test_pellis_is_also_an_alignment_chart():
    report = load("pellis").check(kind="alignment")
    assert (report.construction, report.passed) == ("parallel", True)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(quick=6)
def test_random_monomials_and_sums_are_exact_and_clean(seed):
    random = np.random.default_rng(seed)
    names, product, ranges = "abcdefg"[: 1 + seed % 7], seed % 3 > 0, {}
    for name in names:
        low = float(f"{10 ** random.uniform(-4, 4):.2g}")
        decades = random.choice([0.0087, 12, 10 ** random.uniform(-2, 1)], p=[0.1, 0.1, 0.8])
        ranges[name] = (low if product or random.random() < 0.7 else -low, float(f"{low * 10**decades:.3g}"))
    if product:
        formula = "y = 2.5*" + "*".join(f"{name}^({random.choice([-2, -1, -0.5, 0.54, 1, 2.63])})" for name in names)
    else:
        formula = "y = " + " + ".join(f"{random.choice([-3, -1, 0.5, 2]) / ranges[n][1]:.3g}*{n}" for n in names)
    report = measured(from_formula(formula, **ranges))
    assert report.construction == ("single", "parallel", "chain")[min(len(names) - 1, 2)]
    assert report.overlaps == 0
    assert report.max_error_mm <= 0.01


@pytest.mark.parametrize(("row", "nomogen"), [("annuity", 0.057), ("pendulum", 0.024)])
def test_the_charts_that_nomogen_fits_are_truer_here(row, nomogen):
    report = ROWS[row].chart().check(size="100x100mm")
    assert report.construction == ROWS[row].construction
    assert report.max_error_mm < nomogen


def test_a_formula_that_no_scales_fit_is_drawn_as_a_grid_and_says_why():
    with pytest.warns(ChartWarning, match="both rises and falls"):
        assert ROWS["transmissibility"].chart().check().construction == "intersection"


@pytest.mark.parametrize(
    ("formula", "ranges"),
    [
        ("y = sqrt(x - z)", {"x": (0, 10), "z": (0, 10)}),
        ("y = z/(x - 5)", {"x": (0, 10), "z": (1, 5), "y": (-10, 10)}),
        ("r^2 = x^2 + y^2", {"x": (-5, 5), "y": (-5, 5), "r": (1, 5)}),
        ("y = tan(x)", {"x": (0, 6), "y": (-8, 8)}),
        ("y = sqrt(1 - x^2)", {"x": (-2, 2)}),
    ],
)
@pytest.mark.filterwarnings("ignore:drawn as")
def test_poles_folds_and_undefined_parts_give_a_true_chart(formula, ranges):
    assert measured(from_formula(formula, **ranges)).passed


@pytest.mark.filterwarnings("ignore:drawn as")
def test_a_chart_never_gives_an_answer_where_the_formula_has_none():
    """An N chart of this would read y = -2 for a = 2 and b = 2."""
    chart = from_formula("y = sqrt(a - 3)*b", a=(0, 10), b=(1, 5), y=(-10, 14))
    with pytest.raises(ChartError, match="readings that do not satisfy"):
        chart.check(kind="n")
    assert measured(chart).construction == "intersection"


def test_four_variables_that_cannot_be_chained_are_refused_as_a_chain_with_one_to_fix():
    formula, ranges = "s = v*t + a*t^2/2", dict.fromkeys("vta", UNIT)
    with pytest.raises(ChartError, match=r"does not separate.*fix"):
        from_formula(formula, **ranges).check(kind="chain")


DETERMINANT = """formula = "z^2 + p*z + q = 0"
determinant = [[0, "p", 1], [1, "q", 1], [1, "{}", "1 + z"]]
variables = {{ p.range = [-10, 10], q.range = [-10, 10], z.range = [0, 12] }}"""


def test_a_determinant_is_checked_against_the_formula(chart_file):
    assert load(chart_file(DETERMINANT.format("-z^2"))).check().construction == "curved"
    with pytest.raises(ChartError, match="does not agree with the formula"):
        load(chart_file(DETERMINANT.format("z^2"))).check()


def test_a_table_with_a_flat_step_is_never_put_on_a_straight_scale(chart_file):
    chart = load(
        chart_file('formula = "y = f(x)*z"\ntables.f.points = [[1, 1], [2, 2], [3, 2], [4, 5]]'), x=(1, 4), z=UNIT
    )
    with pytest.raises(ChartError, match="flat from about x = 2"):
        chart.check(kind="parallel")
    with pytest.raises(ChartError, match="x is not determined"):
        chart.solve(y=4, z=2)


@pytest.mark.parametrize(
    ("formula", "span"), [("y = sqrt(19.62*x)", (0, 100)), ("y = 2.54*x", (0, 12)), ("y = 3 - x", (1, 3))]
)
@pytest.mark.long(quick=1)
def test_the_other_side_of_a_conversion_scale_reaches_its_zero(formula, span):
    report = from_formula(formula, x=span).check()
    assert "y" not in report.reading_error_percent
    assert report.reading_error_absolute["y"] < 1


def test_a_folded_scale_through_zero_states_the_slip_of_its_worst_column():
    chart = from_formula("y = x^2", x=(0, 10))
    slips = measured(chart).reading_error_absolute
    # dy = 2x dx, and x is evenly divided: the worst column is the last, while the zero is in the first.
    assert slips["y"] >= 2 * 9.9 * slips["x"] * 0.99
