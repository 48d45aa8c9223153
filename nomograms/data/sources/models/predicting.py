"""Gets predictions from a fitted model of statsmodels, scikit-learn or lifelines, importing none of them."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nomograms import limits
from nomograms.arrays import Array
from nomograms.errors import ChartError

Frame = Any  # a pandas DataFrame


def is_cox(model: Any) -> bool:
    return hasattr(model, "predict_log_partial_hazard")


def predictions(model: Any, cases: Frame) -> Array:
    """A probability or a mean; of a Cox model, the relative hazard."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if is_cox(model):
            return np.exp(np.asarray(model.predict_log_partial_hazard(cases), float)).ravel()
        inputs = cases[list(model.feature_names_in_)] if hasattr(model, "feature_names_in_") else cases
        found = np.asarray(getattr(model, "predict_proba", model.predict)(inputs), float)
    if found.size != len(cases) and found.shape != (len(cases), 2):
        raise ChartError(f"the model gives {found.size // len(cases)} numbers for each case, and a chart gives one")
    return found.reshape(len(cases), -1)[:, -1]


def complete_cases(model: Any, data: Frame) -> Frame:
    """Up to 200 of the rows, with their gaps filled. Whatever cannot predict from them is refused."""
    if not hasattr(data, "iloc") or not hasattr(data, "columns") or not len(data):
        raise ChartError("give the data that the model was fitted to, as a pandas DataFrame")
    if hasattr(model, "classes_") and not hasattr(model, "predict_proba"):
        raise ChartError("this classifier gives no probabilities; calibrate it, or use a logistic regression")
    if is_cox(model) and getattr(model, "strata", None):
        raise ChartError("a stratified Cox model has a baseline for each stratum; fit and chart each stratum alone")
    cases = data.ffill().bfill()[:: math.ceil(len(data) / 200)].reset_index(drop=True)
    try:
        predictions(model, cases)
    except ChartError:
        raise
    except Exception as error:  # whatever its library raises
        raise ChartError(f"the model cannot predict from this data: {type(error).__name__}: {error}") from error
    return cases


def varied(cases: Frame, columns: Mapping[Any, Sequence[Any] | Array]) -> Frame:
    """Some cases, repeated as needed, with other values in some columns."""
    count = max(map(len, columns.values()), default=len(cases))
    found = cases.iloc[np.arange(count) % len(cases)].reset_index(drop=True)
    for name, values in columns.items():
        kind = found[name].dtype
        found[name] = list(values)
        if getattr(kind, "kind", "O") not in "iuf":
            found[name] = found[name].astype(kind)
    return found


class Predictor(NamedTuple):
    column: Any
    levels: list[Any]  # of a category; or else the least and the greatest value
    is_category: bool
    usual: Any
    is_count: bool = False  # its data are all whole numbers

    def trials(self, count: int, random: np.random.Generator) -> list[Any]:
        if self.is_category:
            return [self.levels[i % len(self.levels)] for i in random.permutation(count)]
        return list(random.uniform(self.levels[0], self.levels[1], count))


def predictors_in(model: Any, data: Frame, cases: Frame) -> list[Predictor]:
    """The columns that make a difference to the predictions for some complete `cases`."""
    usual, found = predictions(model, cases), []
    for column in data.columns:
        values = data[column].dropna()
        is_number = getattr(values.dtype, "kind", "O") in "iuf"
        levels = sorted(values.unique().tolist()) if is_number else list(dict.fromkeys(values.tolist()))
        some = levels[:: math.ceil(len(levels) / len(cases))] if levels else []
        if len(levels) < 2 or np.allclose(
            predictions(model, varied(cases, {column: [some[i % len(some)] for i in range(len(cases))]})),
            usual,
            rtol=1e-12,
            atol=0,
        ):
            continue
        if is_number and len(levels) > 2 and _takes_any_number(model, cases, column, levels):
            ends, is_count = [float(levels[0]), float(levels[-1])], all(level == round(level) for level in levels)
            found.append(Predictor(column, ends, False, float(values.median()), is_count))
        else:
            limits.at_most(len(levels), limits.CATEGORIES, f"categories of {column}")
            found.append(Predictor(column, levels, True, values.mode().tolist()[0]))
    return found


def _takes_any_number(model: Any, cases: Frame, column: Any, levels: list[float]) -> bool:
    """As against numbers that stand for categories, between which it fails or jumps."""
    if len(levels) > limits.CATEGORIES:
        return True
    known = np.array(levels[:-1], float)
    at = predictions(model, varied(cases[:1], {column: levels}))
    try:
        beside = predictions(model, varied(cases[:1], {column: known + 1e-7 * np.diff(levels)}))
    except Exception:  # each library has its own error for an unknown category
        return False
    return bool(np.allclose(beside, at[:-1], rtol=0, atol=1e-4 * np.ptp(at)))
