"""Numerical tools for many cases at once: closing in on a root, an edge or a minimum."""

from collections.abc import Callable

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.support import limits
from nomograms.support.arrays import Array

Function = Callable[[Array], Array]

_GOLDEN = (3 - 5**0.5) / 2


def polish(f: Function, a: Array, b: Array, tolerance: float = 0.0) -> Array:
    """The root in each bracket of a continuous function; nan where it has none."""
    root, share_left = close_in(f, a, b, tolerance)
    return np.where(share_left <= 1e-3, root, np.nan)


def close_in(f: Function, a: Array, b: Array, tolerance: float = 0.0) -> tuple[Array, Array]:
    """Where the sign changes in each bracket, by Chandrupatla's method, and what share of `f` is left there."""
    with np.errstate(all="ignore"):
        fa, fb = f(a), f(b)
        start = np.fmax(*(np.where(np.isfinite(v), np.abs(v), np.nan) for v in (fa, fb)))
        bracketed = np.sign(fa) * np.sign(fb) <= 0
        t = np.full(np.shape(a), 0.5)
        best, least = a, fa
        c: Array
        fc: Array
        for _ in range(120):
            x = a + t * (b - a)
            fx = f(x)
            same = np.sign(fx) == np.sign(fa)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            b, fb = np.where(same, b, a), np.where(same, fb, fa)
            a, fa = x, fx
            nearer = np.abs(fa) < np.abs(fb)
            best, least = np.where(nearer, a, b), np.where(nearer, fa, fb)
            margin = (4e-16 * np.abs(best) + tolerance + 1e-300) / np.abs(b - a)
            done = ~(margin < 0.5) | (least == 0) | np.isnan(fx) | ~bracketed
            if done.all():
                break
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            t = np.clip(np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), quadratic, 0.5), margin, 1 - margin)
            t = np.where(done, 0, t)
        return np.where(bracketed, best, np.nan), np.where(least == 0, 0, np.abs(least) / start)


def boundary(holds: Function, inside: Array, outside: Array, steps: int = 60) -> Array:
    """The last point on the way from `inside` to `outside` at which a condition holds."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        good = np.reshape(holds(middle), (-1,) + (1,) * (middle.ndim - 1))
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside


def lowest(f: Function, a: Array, b: Array) -> Array:
    """Where `f` is least between a and b, by golden section."""
    x = a + _GOLDEN * (b - a)  # always the nearer to a of the two inner points
    least = f(x)
    for _ in range(60):
        other = x + _GOLDEN * (b - x)
        level = f(other)
        stays = least < level
        a, b = np.where(stays, other, x), np.where(stays, a, b)
        x, least = np.where(stays, x, other), np.where(stays, least, level)
    return (a + b) / 2


def trial_values(span: Range, count: int = 200, by_ratio: int = 200) -> Array:
    """Points spread evenly and by ratio too, so that neither end of a wide range is passed over."""
    low, high = span
    if max(-low, high) > limits.MAGNITUDE:  # an open range: closely where quantities usually lie, then by decades
        far = np.geomspace(1e19, limits.MAGNITUDE, 82)
        near = (
            trial_values((max(low, -1e18), min(high, 1e18)), count, by_ratio)
            if low < 1e18 and high > -1e18
            else far[:0]
        )
        return np.r_[-far[::-1][-far[::-1] >= low], near, far[far <= high]]
    if low > 0:
        parts = [np.geomspace(low, high, max(by_ratio, int(24 * np.log10(high / low))))]
    else:
        size = max(-low, high)
        small = np.geomspace(min(size, 1) * 1e-15, size, 2 * by_ratio if size < 1e12 else 8 * by_ratio)
        parts = [small, -small, np.zeros(1)]
    found = np.unique(np.concatenate([np.linspace(low, high, count), *parts]))
    found = found[(found >= low) & (found <= high)]
    return found[np.r_[True, np.diff(found) > 1e-10 * np.abs(found[1:])]]
