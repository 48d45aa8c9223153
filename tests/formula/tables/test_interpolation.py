"""Interpolation in tables, against scipy and against the formulas that made the tables."""

from itertools import product

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator, RegularGridInterpolator

from nomograms.formula.tables.grid import from_entries, from_rows
from nomograms.formula.tables.one_way import Table

X = np.array([0, 1, 2, 3.5, 4, 5, 7, 8, 9, 10.0])
Y = np.array([1, 2, 3, 5, 8.0])


def tabulated(function, *heads):
    return from_entries("f", [(*case, function(*case)) for case in product(*heads)])


def scattered(*heads, count=3000):
    dice = np.random.default_rng(0)
    return [dice.uniform(own[0], own[-1], count) for own in heads]


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: np.sin(x / 3) * y + x,
        lambda x, y: np.exp(-x / 4) * np.sqrt(y),
        lambda x, y: (x - 4.3) ** 2 - x * y,
        lambda x, y: 1 / (2 + x + y),
    ],
)
def test_a_smooth_table_is_followed_far_better_than_by_straight_lines(function):
    entries = function(X[:, None], Y)
    x, y = scattered(X, Y)
    table = from_rows("f", X, Y, entries.tolist())
    linear = RegularGridInterpolator((X, Y), entries)(np.c_[x, y])
    assert np.abs(table(x, y) - function(x, y)).max() < np.abs(linear - function(x, y)).max() / 3
    assert table(*np.meshgrid(X, Y, indexing="ij")) == pytest.approx(entries, rel=1e-12)


def test_a_smooth_line_of_entries_is_scipys_cubic_with_the_slopes_of_parabolas():
    entries = np.sin(X / 3) - 0.5
    (x,) = scattered(X)
    expected = CubicHermiteSpline(X, entries, np.gradient(entries, X, edge_order=2))(x)
    assert from_entries("f", np.c_[X, entries].tolist())(x) == pytest.approx(expected, abs=1e-12)


def test_two_edges_that_sag_do_not_sink_a_cell_below_its_corners():
    table = from_rows("f", [0, 1, 2], [0, 1, 2], [[0, 0, 5], [0, 2, 12], [5, 8, 18]])
    assert table(*scattered([0, 1], [0, 1])).min() >= 0


def test_a_power_law_of_three_variables_is_exact():
    def law(a, b, c):
        return 3 * a**1.5 * b**-0.5 * c**2

    cases = scattered(Y, Y, Y)
    assert tabulated(law, Y, Y, Y)(*cases) == pytest.approx(law(*cases), rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_a_monotone_table_never_leaves_the_range_of_a_cells_corners(seed):
    dice = np.random.default_rng(seed)
    steps = dice.exponential(1, (len(X), len(Y))) ** 4 * dice.integers(0, 2, (len(X), len(Y)))
    entries = steps.cumsum(axis=0).cumsum(axis=1) + seed % 2
    x, y = scattered(X, Y)
    i, j = np.searchsorted(X, x) - 1, np.searchsorted(Y, y) - 1
    values = from_rows("f", X, Y, entries.tolist())(x, y)
    assert (values >= entries[i, j] * (1 - 1e-12)).all()
    assert (values <= entries[i + 1, j + 1] * (1 + 1e-12)).all()


BREAKS = {
    "jump": lambda x, at: 100 * (x > at),
    "drop": lambda x, at: -100 * (x > at),
    "kink": lambda x, at: 20 * np.maximum(x - at, 0),
    "ridge": lambda x, at: -20 * np.maximum(x - at, 0),
}


@pytest.mark.parametrize("at", [0.5, 1.4, 3.7, 4, 6, 8.5, 9.5])
@pytest.mark.parametrize("kind", BREAKS)
def test_a_jump_or_a_kink_affects_only_its_own_cell(kind, at):
    def function(x, y):
        return 3 * x + 0.05 * x**2 + y + BREAKS[kind](x, at) - 10

    x, y = scattered(X, Y)
    cell = np.searchsorted(X, at, "right")
    outside = (x < X[cell - 1]) | (x > X[cell])
    # An interval at the end, beside a break, can only be a straight line; the parabola lies 0.0125 from that.
    assert tabulated(function, X, Y)(x, y)[outside] == pytest.approx(function(x, y)[outside], abs=0.013)
    one_way = Table("f", np.c_[X, function(X, 0)].tolist())
    assert one_way(x)[outside] == pytest.approx(function(x, 0)[outside], abs=0.013)


def test_only_a_jump_is_reported_as_one():
    for kind, expected in (("jump", {(0, 5, 7)}), ("kink", set())):
        table = tabulated(lambda x, y, kind=kind: x + y + BREAKS[kind](x, 6), X, Y)
        assert table.jumps_at(*scattered(X, Y)) == expected
        assert table.jumps_at(np.array([5, 7, 8.5]), 2.5) == set()


def test_a_smooth_one_way_table_is_scipys_monotone_cubic():
    entries = np.log(1 + X) + X / 3
    (x,) = scattered(X)
    assert Table("f", np.c_[X, entries].tolist())(x) == pytest.approx(PchipInterpolator(X, entries)(x), rel=1e-12)


def test_a_ragged_table_is_interpolated_wherever_its_rows_allow():
    def function(x, y):
        return 5 + x + y + 0.1 * y**2

    rows = {0: [1, 2, 4, 6, 8], 1: [1, 2.5, 5, 8], 2: [1, 3, 4.5, 7, 8], 3: [3.5, 5.5, 6.5, 8]}
    table = from_entries("f", [(x, y, function(x, y)) for x, heads in rows.items() for y in heads])
    x, y = scattered([0, 3], [1, 8])
    is_covered = (x <= 2) | (y >= 3.5)
    assert table(x, y)[is_covered] == pytest.approx(function(x, y)[is_covered], rel=2e-3)
    assert np.isnan(table(x, y)[~is_covered]).all()


def test_one_named_row_does_not_bear_on_another():
    entries = [(1, 1, 10), (1, 2, 20), (1, 3, 30), (2, 1, 500), (2, 2, np.nan), (3, 1, 7), (3, 3, 9)]
    table = from_entries("f", entries, discrete=[0])
    assert table(np.array([1, 2, 2, 3]), np.array([2.5, 1, 3, 2])) == pytest.approx([25, 500, np.nan, 8], nan_ok=True)
