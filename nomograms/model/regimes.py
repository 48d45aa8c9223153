"""Where an extra line takes the place of a chart's formula, as Moody's laminar line does."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nomograms.formula.algebra.expression import Equation, Range, Values
from nomograms.support.arrays import Array


@dataclass(frozen=True)
class Regime:
    """The equations that hold within some ranges, where a line governs."""

    formula: str
    equations: tuple[Equation, ...]
    ranges: Mapping[str, Range]

    def covers(self, values: Values) -> Array:
        inside = np.array(True)
        for name, (low, high) in self.ranges.items():
            value = values.get(name, np.nan)
            inside = inside & (value >= low - 1e-12 * abs(low)) & (value <= high + 1e-12 * abs(high))
        return inside
