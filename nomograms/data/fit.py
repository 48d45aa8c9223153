"""Fits y = a·xⁿ to measurements, with or without an offset."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from nomograms.arrays import Array
from nomograms.data.measurements import Measurements
from nomograms.errors import ChartError
from nomograms.formula.roots import lowest, polish

_STEEPEST = 12


@dataclass(frozen=True)
class Law:
    coefficient: float
    exponent: float
    offset: float
    interval: tuple[float, float] | None  # of a free exponent, at 95 %

    def __call__(self, x: Array) -> Array:
        return self.offset + self.coefficient * x**self.exponent


@dataclass(frozen=True)
class Fit:
    data: Measurements
    law: Law
    free: Law | None  # with the exponent left free, which is what tests the square law

    @property
    def residuals(self) -> Array:
        return self.data.y - self.law(self.data.x)

    @property
    def square_law(self) -> bool | None:
        """Whether 2 lies in the exponent's interval; None if the points are too few or too scattered to tell."""
        if not self.free or not self.free.interval:
            return None
        low, high = self.free.interval
        holds = low - 1e-6 <= 2 <= high + 1e-6
        return None if holds and high - low > 2 else holds

    @property
    def conclusion(self) -> str:
        """The phrase that says so."""
        return {True: "square holds", False: "square fails", None: "square unknown"}[self.square_law]


def fit(data: Measurements, exponent: float | None, offset: bool) -> Fit:
    """Without an offset the errors are taken as relative, as on logarithmic paper; with one, as absolute."""
    if exponent is not None and not 1e-3 <= abs(exponent) <= _STEEPEST:
        raise ChartError(f"the exponent must be between the limits of 0.001 and {_STEEPEST} in size")
    if exponent is not None and exponent < 0 and not data.x.all():
        raise ChartError(f"{data.names[0]} = 0 has no negative power; remove that row")
    distinct = len(np.unique(np.log(np.maximum(data.x, 1e-200)).round(6)))
    needed = max(1 + offset + (exponent is None), 2)
    if distinct < needed:
        raise ChartError(
            f"this fit needs at least {needed} different values of {data.names[0]}, and there are {distinct}"
        )
    method = _with_offset if offset else _through_zero
    with np.errstate(all="ignore"):
        free = method(data.x, data.y, None) if distinct >= 2 + offset else None
        free = (
            free
            if free and abs(free.exponent) < _STEEPEST - 0.1 and (not offset or abs(free.exponent) > 2e-3)
            else None
        )
        law = free if exponent is None else method(data.x, data.y, exponent)
        if law is None or not np.isfinite(law(data.x)).all() or not 1e-100 < abs(law.coefficient) < 1e100:
            raise ChartError("these points follow no power law within the limits; try fixing the exponent")
    return Fit(data, law, free)


def _through_zero(x: Array, y: Array, exponent: float | None) -> Law:
    u, v = np.log(x), np.log(y)
    spread = u - u.mean()
    n = float(spread @ v / (spread @ spread)) if exponent is None else exponent
    level = (v - n * u).mean()
    interval = _interval(n, v - n * u - level, spread, 2) if exponent is None else None
    return Law(float(np.exp(level)), n, 0.0, interval)


def _with_offset(x: Array, y: Array, exponent: float | None) -> Law:
    middle = np.exp(np.log(x[x > 0]).mean())

    def line(n: float) -> tuple[float, float, Array]:
        u = (x / middle) ** n
        slope = (u - u.mean()) @ (y - y.mean()) / ((u - u.mean()) ** 2).sum()
        return slope, y.mean() - slope * u.mean(), y - y.mean() - slope * (u - u.mean())

    def misfit(trials: Array) -> Array:
        return np.nan_to_num([np.linalg.norm(line(n)[2]) for n in trials], nan=np.inf)

    n, interval = exponent, None
    if n is None:
        trials = np.arange(-_STEEPEST, _STEEPEST, 0.2) + 0.1
        start = trials[[misfit(trials).argmin()]]
        n = float(lowest(misfit, start - 0.2, start + 0.2)[0])
    slope, level, residuals = line(n)
    if exponent is None:
        # How the curve moves with n, less what the other two unknowns could make up for.
        others, change = (
            np.c_[np.ones_like(x), (x / middle) ** n],
            slope * (x / middle) ** n * np.log(np.where(x > 0, x / middle, 1)),
        )
        if np.isfinite(change).all():
            interval = _interval(n, residuals, change - others @ np.linalg.lstsq(others, change, rcond=None)[0], 3)
    return Law(float(slope / middle**n), n, float(level), interval)


def _interval(n: float, residuals: Array, leverage: Array, unknowns: int) -> tuple[float, float] | None:
    spare = len(residuals) - unknowns
    if spare < 1 or not leverage.any():
        return None
    half = float(student(spare) * np.linalg.norm(residuals) / math.sqrt(spare) / np.linalg.norm(leverage))
    return (n - half, n + half) if math.isfinite(half) else None


def student(freedom: int) -> float:
    """The two-sided 95 % point of Student's t, by integrating its density over the angle atan(t/√ν)."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    scale = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(math.pi)

    def excess(t: Array) -> Array:
        angle = np.arctan(t / math.sqrt(freedom))
        return scale * angle * (np.cos(angle * (nodes + 1) / 2) ** (freedom - 1) @ weights) - 0.95

    return float(polish(excess, np.array([NormalDist().inv_cdf(0.97)]), np.array([13.0]))[0])
