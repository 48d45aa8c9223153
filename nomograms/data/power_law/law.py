"""A power law, and what the measurements say about its constants."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nomograms.support.arrays import Array

# plain: y = k·x₁^a·x₂^b…    offset: y = c + a·xⁿ    shift: y = a·(x − x₀)ⁿ
Form = Literal["plain", "offset", "shift"]
Interval = tuple[float, float]  # at 95 % confidence
FixedExponents = tuple[float | None, ...]  # one for each input; None where the exponent is to be fitted

# No engineering law is steeper than this, and a search that comes here is following an exponential.
STEEPEST_EXPONENT = 12
# A flatter power is a constant, or with an offset a logarithm.
FLATTEST_EXPONENT = 1e-3


@dataclass(frozen=True)
class Law:
    """y = offset + coefficient · Π (x − shift)^exponent, with one factor for each input."""

    coefficient: float
    exponents: tuple[float, ...]
    offset: float = 0.0
    shift: float = 0.0

    def __call__(self, inputs: Array) -> Array:
        """Return y for each row of `inputs`, which has a column for each input."""
        powers = (inputs - self.shift) ** np.array(self.exponents)
        return self.offset + self.coefficient * powers.prod(axis=1)


@dataclass(frozen=True)
class Estimate:
    """A law found by least squares. An interval is None if its constant was fixed, or if no point is spare."""

    form: Form
    law: Law
    errors: Array  # what was minimised: the residuals of log y, or with an offset those of y
    jacobian: Array  # how the fitted values change with each unknown; one column for each
    coefficient_interval: Interval | None
    exponent_intervals: tuple[Interval | None, ...]
    shift_interval: Interval | None = None

    @property
    def spare_points(self) -> int:
        """The degrees of freedom: the number of points, less the number of unknowns."""
        points, unknowns = self.jacobian.shape
        return points - unknowns

    @property
    def scatter(self) -> float | None:
        """The standard deviation of the errors: a fraction of y, or with an offset an amount of y."""
        if self.spare_points < 1:
            return None
        return float(np.linalg.norm(self.errors) / np.sqrt(self.spare_points))
