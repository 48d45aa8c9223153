from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

from nomograms.geometry.ticks.even_density import without_bands
from nomograms.geometry.ticks.graduation import Spacing, graduate, is_round

SPACING = Spacing(0.75, 5.4, lambda value, decimals: 2.8)
LINES = Spacing(1.8, 6, lambda value, decimals: 4.2, unevenness=3)


def random_scale(seed):
    random = np.random.default_rng(seed)
    low = float(f"{10 ** random.uniform(-6, 6):.2g}")
    high = float(f"{low * 10 ** (10 ** random.uniform(-1.9, 1.08)):.3g}")
    function = (np.log, np.asarray, np.square, np.sqrt, np.reciprocal)[seed % 5]
    if seed % 10 in (1, 2):
        low = -high * (seed % 10 == 1)
    length, ends = random.uniform(60, 1000), function(np.array([low, high]))
    return (lambda v: (function(np.asarray(v, float)) - ends[0]) / (ends[1] - ends[0]) * length), (low + 0.0, high)


@pytest.mark.parametrize("seed", range(150))
def test_ticks_are_round_ordered_and_never_crowded(seed):
    distance, span = random_scale(seed)
    ticks = graduate(distance, span, SPACING)
    values, numbered = [t.value for t in ticks], [t.value for t in ticks if t.numbered]
    assert (numbered[0], numbered[-1]) == span
    assert np.diff(distance(values)).min() >= 0.7
    assert np.diff(distance(numbered)).min() >= 2.7
    # Between two inner numbers the ticks go by one step of 1, 2 or 5, or are the 1, 2, 5 of a decade.
    for a, b in pairwise(numbered[1:-1]):
        between = [Decimal(f"{v:.12g}") for v in values if a <= v <= b]
        steps = {(q - p).normalize() for p, q in pairwise(between)}
        figures = {v.normalize().as_tuple().digits for v in between}
        assert (
            len(between) == 2
            or min(steps).as_tuple().digits in ((1,), (2,), (5,))
            or figures <= {(0,), (1,), (2,), (5,)}
        )
        assert len(between) == 2 or all(step % min(steps) == 0 for step in steps) or figures <= {(0,), (1,), (2,), (5,)}


def test_a_slide_rule_is_numbered_as_slide_rules_are():
    ticks = graduate(lambda v: 125 * np.log10(v), (1, 10), SPACING)
    assert {1, 2, 3, 4, 5, 6, 7, 8, 9, 10} <= {t.value for t in ticks if t.numbered}
    assert [t.value for t in ticks if 5 <= t.value <= 6] == pytest.approx(np.linspace(5, 6, 11))


def test_a_longer_scale_is_graduated_more_finely():
    short, long = (len(graduate(lambda v, n=n: n * np.log10(v), (1, 100), SPACING)) for n in (100, 400))
    assert long > 2.5 * short


@pytest.mark.parametrize(
    ("distance", "span"), [(lambda v: 200 * v / (1 + v), (0, 5)), (lambda v: 60 * np.sqrt(v), (0.1, 12))]
)
def test_the_step_between_lines_changes_gently(distance, span):
    def worst(ticks):
        steps = np.diff([tick.value for tick in ticks])
        return np.exp(np.abs(np.diff(np.log(steps))).max())

    plain = graduate(distance, span, LINES)
    assert worst(plain) > 4.9
    assert worst(without_bands(plain, distance, LINES)) < 2.51


def test_the_decades_of_a_logarithmic_family_stay_alike():
    def distance(value):
        return 31 * np.log10(value)

    values = np.array([t.value for t in without_bands(graduate(distance, (1, 1e5), LINES), distance, LINES)])
    decades = [values[(values >= 10**p) & (values < 10 ** (p + 1))] / 10**p for p in range(5)]
    assert all(list(decade) == pytest.approx([1, 1.5, 2, 2.5, 3, 4, 5]) for decade in decades)


@pytest.mark.parametrize("seed", range(40))
def test_lines_regraduated_against_bands_keep_their_ends_and_their_room(seed):
    distance, span = random_scale(seed)
    ticks = without_bands(graduate(distance, span, LINES), distance, LINES)
    assert ((ticks[0].value, ticks[-1].value), ticks[0].numbered, ticks[-1].numbered) == (span, True, True)
    assert np.diff(distance([tick.value for tick in ticks])).min() >= 1.5


@pytest.mark.parametrize(("step", "longer"), [("1", [0, 5, 10]), ("0.2", [0, 1, 2]), ("5", [0, 10, 20, 30, 40, 50])])
def test_the_longer_ticks_are_the_fives_and_tens(step, longer):
    ticks = [count * Decimal(step) for count in range(11)]
    assert [tick for tick in ticks if is_round(tick, Decimal(step))] == longer
