"""Gets predictions from a fitted model of statsmodels, scikit-learn or lifelines, importing none of them."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, warn

Frame = Any  # a pandas DataFrame

SUPPORTED = (
    "The supported models are: a fitted statsmodels regression (such as OLS, GLM, Logit, Probit or Poisson); a "
    "scikit-learn regressor, classifier of two classes, or pipeline that ends in one, if it sums smooth terms; and "
    "a fitted lifelines CoxPHFitter with its usual Breslow baseline and no strata"
)
_MOST_CASES = 200  # rows of the data that are used to probe the model


def unsupported(model: Any, reason: str = "") -> ChartError:
    """Return the error for a model that cannot be charted. It lists the models that can."""
    because = f", since {reason}" if reason else ""
    return ChartError(f"this {type(model).__name__} is not supported{because}. {SUPPORTED}")


class Fitted:
    """A model with its data. It hands the model the columns that it was fitted to, by their names."""

    def __init__(self, model: Any, data: Frame) -> None:
        self.model = model
        self.data = data
        self.is_cox = hasattr(model, "predict_log_partial_hazard")
        is_statsmodels = hasattr(getattr(model, "model", None), "endog_names")
        self.design: Any = model.model if is_statsmodels else None  # what statsmodels keeps of the data
        self._require_supported()
        self._require_frame()
        self._constants: dict[int, float] = {}  # the constant columns of a design matrix, by their positions
        self.inputs = self._inputs()  # None if the model picks its own columns, as a formula does
        used = data if self.inputs is None else data[self.inputs]
        step = math.ceil(len(data) / _MOST_CASES)
        self.cases = used.ffill().bfill()[::step].reset_index(drop=True)
        self.output_count = self.outputs(self.cases).shape[1]

    def outputs(self, cases: Frame) -> Array:
        """Return a row for each case: the probability of each class, the mean of each target, or a relative hazard."""
        with self._asking():
            if self.is_cox:
                predicted = np.exp(self.model.predict_log_partial_hazard(cases))
            elif hasattr(self.model, "predict_proba"):
                predicted = self.model.predict_proba(self._arranged(cases))
            else:
                predicted = self.model.predict(self._arranged(cases))
            return np.asarray(predicted, float).reshape(len(cases), -1)

    def survival(self, time: float, cases: Frame) -> Array:
        """Return the probability that each case of a Cox model has had no event by a time."""
        with self._asking():
            return np.asarray(self.model.predict_survival_function(cases, times=[time]), float)[0]

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """Silence the model's library, and turn whatever it raises into a ChartError."""
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".rstrip(". \n")
            raise ChartError(f"the model cannot predict from this data: {cause}. {SUPPORTED}") from error

    def _require_supported(self) -> None:
        model = self.model
        if self.is_cox:
            if getattr(model, "strata", None):
                raise unsupported(model, "a stratified Cox model has a baseline for each stratum: fit each one alone")
            return
        if not hasattr(model, "predict") or not _predicts_a_target(model):
            raise unsupported(model)
        if hasattr(model, "endog_names"):
            raise unsupported(model, "it is not fitted: give the result of its fit()")
        if hasattr(model, "forecast") or hasattr(self.design, "surv"):
            raise unsupported(model)
        if hasattr(model, "classes_") and not hasattr(model, "predict_proba"):
            raise unsupported(model, "it gives no probabilities: calibrate it, or use a logistic regression")

    def _require_frame(self) -> None:
        data = self.data
        if not hasattr(data, "iloc") or not hasattr(data, "columns") or not len(data):
            raise ChartError("give the data that the model was fitted to, as a pandas DataFrame")
        repeated = data.columns[data.columns.duplicated()]
        if len(repeated):
            raise ChartError(f"the data have two columns called {repeated[0]}; keep one")

    def _inputs(self) -> list[Any] | None:
        """Return the columns that the model takes, in its own order."""
        if self.is_cox or getattr(self.design, "formula", None) is not None:
            return None
        if self.design is not None:
            return self._inputs_of_matrix()
        if hasattr(self.model, "feature_names_in_"):
            return self._by_name(list(self.model.feature_names_in_))
        if hasattr(self.model, "n_features_in_"):
            return self._by_position(list(self.data.columns), self.model.n_features_in_)
        return None

    def _inputs_of_matrix(self) -> list[Any]:
        """Return the columns of a statsmodels model that was fitted without a formula."""
        if self.design.exog is None:
            raise unsupported(self.model, "it has no predictors")
        matrix = np.asarray(self.design.exog, float)
        self._constants = {i: column[0] for i, column in enumerate(matrix.T) if not np.ptp(column)}
        varying = [i for i in range(matrix.shape[1]) if i not in self._constants]
        original = self.design.data.orig_exog
        if hasattr(original, "columns"):
            return self._by_name([original.columns[i] for i in varying])
        if getattr(original, "name", None) is not None:
            return self._by_name([original.name])
        matches = [self.column_equal_to(matrix[:, i]) for i in varying]
        if None not in matches:
            return matches
        if len(self.data) == len(matrix):
            raise ChartError(
                "the model was fitted to an array without column names, and the data do not hold that array's "
                "columns; fit the model to a DataFrame"
            )
        columns = [column for column in self.data.columns if self.data[column].nunique() > 1]
        return self._by_position(columns, len(varying))

    def column_equal_to(self, values: Array) -> Any:
        """Return the column of the data that holds these numbers, or None."""
        numbers = self.data.select_dtypes(["number", "bool"])
        labels = getattr(getattr(self.design, "data", None), "row_labels", None)
        if labels is not None and numbers.index.is_unique:
            numbers = numbers.reindex(labels)
        if len(numbers) != len(values):
            return None
        for column in numbers.columns:
            if np.allclose(numbers[column].astype(float), values, rtol=1e-9, atol=1e-12):
                return column
        return None

    def _by_name(self, names: list[Any]) -> list[Any]:
        missing = [str(name) for name in names if name not in self.data.columns]
        if missing:
            raise ChartError(f"the model was fitted to columns that the data lack: {', '.join(missing)}")
        return names

    def _by_position(self, columns: list[Any], count: int) -> list[Any]:
        if len(columns) != count:
            raise ChartError(
                f"the model was fitted to {count} columns without names, and the data have {len(columns)}; "
                "give just those columns in the same order, or fit the model to a DataFrame"
            )
        listed = ", ".join(map(str, columns))
        warn(f"the model was fitted without column names, so its columns are taken to be {listed}, in that order")
        return columns

    def _arranged(self, cases: Frame) -> Any:
        """Return the cases in the form that the model was fitted to."""
        if self.inputs is None:
            return cases
        if self.design is None:
            return cases[self.inputs]
        matrix = np.asarray(cases[self.inputs], float)
        for position, value in self._constants.items():
            matrix = np.insert(matrix, position, value, axis=1)
        return matrix


def _predicts_a_target(model: Any) -> bool:
    """Return False for the estimators of scikit-learn that find clusters, densities or outliers."""
    last = model.steps[-1][1] if hasattr(model, "steps") else model
    return not hasattr(last, "fit_predict")


def varied(cases: Frame, columns: Mapping[Any, Sequence[Any] | Array]) -> Frame:
    """Return some cases, repeated as needed, with other values in some columns."""
    count = max(map(len, columns.values()), default=len(cases))
    changed = cases.iloc[np.arange(count) % len(cases)].reset_index(drop=True)
    for column, values in columns.items():
        dtype = changed[column].dtype
        changed[column] = list(values)
        if not holds_numbers(dtype):
            changed[column] = changed[column].astype(dtype)
    return changed


def holds_numbers(dtype: Any) -> bool:
    """Return whether a column's type is that of integers or floats."""
    return getattr(dtype, "kind", "O") in "iuf"
