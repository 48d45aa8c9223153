"""The types of numbers in bulk."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # mostly of floats; also of indices and of truths
Numbers = float | Array  # one number or many, where numpy broadcasts between the two
# For a function that gives a number for a number, and an array for an array.
Alike = TypeVar("Alike", float, Array, Numbers)


def of_cases(values: Numbers, chosen: Array) -> Numbers:
    """A single number stands for every case."""
    return values[chosen] if isinstance(values, np.ndarray) and values.ndim else values
