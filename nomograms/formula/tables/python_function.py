"""A Python function that a formula can call."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nomograms.formula.tables.one_way import Table
from nomograms.support.arrays import Array


class Wrapped:
    """It is undefined wherever the function fails, or gives something other than a real number."""

    sides: Sequence[Table] = ()

    def __init__(self, name: str, function: Callable[..., Any], arity: int) -> None:
        self.name, self.function, self.arity = name, function, arity
        self.failure: Exception | None = None  # the first, in case it never succeeds
        self._takes_arrays: bool | None = None

    def __call__(self, *arguments: Array) -> Array:
        columns = np.broadcast_arrays(*(np.asarray(argument, float) for argument in arguments))
        flat = [column.ravel() for column in columns]
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            found = self._at_once(flat) if self._takes_arrays is not False and flat[0].size > 3 else None
            return (self._in_turn(flat) if found is None else found).reshape(columns[0].shape)

    def _in_turn(self, flat: Sequence[Array]) -> Array:
        found, cases = np.full(len(flat[0]), np.nan, complex), np.transpose(flat)
        finite = np.flatnonzero(np.isfinite(cases).all(axis=1))
        for i, case in zip(finite.tolist(), cases[finite].tolist()):
            try:
                found[i] = complex(self.function(*case))
            except Exception as error:  # it is the user's, and may fail in any way outside its domain
                self.failure = self.failure or error
        return np.where(found.imag == 0, found.real, np.nan)

    def _at_once(self, flat: Sequence[Array]) -> Array | None:
        """A function may take arrays and yet mix their cases, as `np.max` does; so it is tried both ways."""
        try:
            result = np.asarray(self.function(*(column.copy() for column in flat)))
            found = np.where(result.imag == 0, result.real, np.nan).astype(float).reshape(flat[0].shape)
        except Exception:
            self._takes_arrays = self._takes_arrays or False
            return None
        if self._takes_arrays is None:
            some = slice(None, None, max(len(found) // 24, 1))
            singly = self._in_turn([column[some] for column in flat])
            self._takes_arrays = bool((np.isnan(singly) | np.isclose(found[some], singly, rtol=1e-9, atol=0)).all())
        return found if self._takes_arrays else None
