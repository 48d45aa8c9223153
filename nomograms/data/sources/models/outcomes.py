"""Decides which number of a model the `outcome` means, and words it: the class, the target, the scale, the exposure."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nomograms.data.sources.models.classes import class_meant
from nomograms.data.sources.models.cox import cox_meanings
from nomograms.data.sources.models.fitted import Fitted, holds_numbers, unsupported
from nomograms.data.sources.models.meaning import (
    NEUTRAL,
    USUAL_OUTCOME,
    Meaning,
    ambiguous,
    mentions,
    speaks_of_death,
    words_in,
)
from nomograms.data.sources.models.phrases import say
from nomograms.data.sources.models.predictors import level_name
from nomograms.data.sources.models.transformations import Transformation, plain_response, transformation_of
from nomograms.formula.parsing.names import name_for
from nomograms.support.errors import ChartError, quoted, warn

_TRANSFORMING = re.compile(r"(log|ln|sqrt|root|transformed).*|lp|linear")
_CLASS_COLUMN = re.compile(r"(?P<response>.+)\[(?P<level>[^\[]*)\]")  # as a formula writes it: state[ill]
_CLEARLY_WORSE = 4  # the ratio of mean square errors that tells two targets apart


def meanings_of(fitted: Fitted, outcome: str, times: Any, labels: Mapping[Any, str]) -> list[Meaning]:
    """Return the answers of the chart. `labels` has the user's words for some columns."""
    if not isinstance(outcome, str):
        raise ChartError(f"the outcome must be text, such as 'risk' or the name of a class, not {quoted(outcome)}")
    if fitted.is_cox:
        return cox_meanings(fitted, outcome, times, labels)
    if times is not None:
        raise ChartError("times are for a Cox model only")
    outputs = fitted.outputs(fitted.cases)
    gives_classes = hasattr(fitted.model, "predict_proba") or (
        fitted.output_count > 1 and np.allclose(outputs.sum(axis=1), 1)
    )
    if gives_classes and fitted.output_count > 2:
        reason = f"it gives {fitted.output_count} numbers for each case, and a chart gives one"
        raise unsupported(fitted.model, reason)
    if fitted.design is not None:
        return [_with_exposure(fitted, _of_statsmodels(fitted, outcome, labels), labels)]
    if gives_classes:
        return [_of_classifier(fitted, outcome)]
    return [_of_regressor(fitted, outcome, labels)]


def _name(outcome: str) -> str:
    return name_for(outcome) or USUAL_OUTCOME


def _name_of_class(outcome: str, position: int) -> str:
    """Return the answer's name. A class such as 0 has no letters, and its probability is no risk."""
    return name_for(outcome) or (USUAL_OUTCOME if position else name_for(f"class {outcome}"))


def _complement(meaning: Meaning) -> Meaning:
    return replace(meaning, formula="1 - ({})", function=lambda probability: 1 - probability)


def _of_classifier(fitted: Fitted, outcome: str) -> Meaning:
    classes = [level_name(level) for level in getattr(fitted.model, "classes_", (0, 1))]
    position = class_meant(outcome, classes, _column_of_deaths(fitted, classes))
    label = say("probability of", say("class", classes[position]))
    meaning = Meaning(_name_of_class(outcome, position), label)
    if fitted.output_count == 2:
        return replace(meaning, output=position)
    return meaning if position else _complement(meaning)


def _column_of_deaths(fitted: Fitted, classes: list[str]) -> str:
    """Return a column such as died that holds the classes and is no input. A classifier does not name its response."""
    for column in fitted.data.columns:
        is_candidate = speaks_of_death(column) and column not in (fitted.inputs or ())
        if is_candidate and set(map(level_name, fitted.data[column].dropna())) == set(classes):
            return str(column)
    return ""


def _of_regressor(fitted: Fitted, outcome: str, labels: Mapping[Any, str]) -> Meaning:
    """Return the meaning for a model that does not keep the names of its targets, as in scikit-learn."""
    errors = _errors_against(fitted, outcome)
    called = labels.get(outcome, outcome)
    if fitted.output_count > 1:
        output = _target_meant(fitted.output_count, outcome, errors)
        target = called if errors is not None else say("target", str(output + 1))
        return Meaning(_name(outcome), say("predicted", target), output)
    if outcome == USUAL_OUTCOME:
        return Meaning(outcome, say("prediction"))
    if errors is not None and errors[0] > _CLEARLY_WORSE:
        warn(
            f"the model's predictions are far from the column {outcome}; if it was fitted to a logarithm or to "
            "another column, the chart gives that"
        )
        return Meaning(_name(outcome), say("prediction"))
    return Meaning(_name(outcome), say("predicted", called))


def _errors_against(fitted: Fitted, column: str) -> list[float] | None:
    """Return each output's mean square error over the variance of a column, or None if the data lack that column."""
    if column not in fitted.data.columns or not holds_numbers(fitted.data[column].dtype):
        return None
    rows = fitted.data[list(dict.fromkeys([*fitted.cases.columns, column]))].dropna()
    if rows[column].nunique() < 2:
        return None
    actual = np.asarray(rows[column], float)
    misses = fitted.outputs(rows) - actual[:, None]
    return (np.mean(misses**2, axis=0) / actual.var()).tolist()


def _target_meant(count: int, outcome: str, errors: list[float] | None) -> int:
    """Return the position of the target that the outcome numbers, or that alone agrees with its column."""
    choices = {f"target_{i + 1}": f"column {i + 1} of its predictions" for i in range(count)}
    if errors is None and name_for(outcome) in choices:
        return list(choices).index(name_for(outcome))
    if errors is not None:
        best, second = np.argsort(errors)[:2]
        if errors[best] <= 1 and errors[second] > _CLEARLY_WORSE * errors[best]:
            warn(f"{outcome} is taken as target {best + 1} of the model, which alone agrees with that column")
            return int(best)
    advice = "" if errors is not None else "; or name a column of the data that holds the target"
    raise ChartError(f"the model has {count} targets, and keeps no names: {ambiguous(outcome, choices)}{advice}")


def _of_statsmodels(fitted: Fitted, outcome: str, labels: Mapping[Any, str]) -> Meaning:
    names = fitted.design.endog_names
    responses = [plain_response(str(name)) for name in (names if isinstance(names, list) else [names])]
    if len(responses) > 1:
        return _of_several_responses(fitted, outcome, responses, labels)
    (response,) = responses
    values = np.asarray(fitted.design.endog, float)
    if fitted.inputs is not None and response not in fitted.data.columns and values.ndim == 1:
        response = str(fitted.column_equal_to(values) or response)
    called = labels.get(response, response)
    if set(np.unique(values)) == {0, 1}:
        # A multinomial model renumbers its classes, and keeps their names.
        classes = list(getattr(fitted.design, "_ynames_map", {0: "0", 1: "1"}).values())
        classes = [str(name).removesuffix(".0") for name in classes]
        position = class_meant(outcome, classes, response)
        meaning = Meaning(_name_of_class(outcome, position), say("probability that", called, classes[position]))
        if fitted.output_count == 2:
            return replace(meaning, output=position)
        return meaning if position else _complement(meaning)
    if transformation := transformation_of(fitted, response):
        return _of_transformed(outcome, transformation, labels)
    is_other_column = outcome in fitted.data.columns and outcome != response
    if is_other_column or (outcome == USUAL_OUTCOME and outcome != response):
        warn(f"{outcome} is the predicted {response}; give outcome={response!r} to call it so")
    return Meaning(_name(outcome), say("predicted", called))


def _of_several_responses(fitted: Fitted, outcome: str, responses: list[str], labels: Mapping[Any, str]) -> Meaning:
    """Return the meaning where the response has a column for each class, for successes and failures, or per target."""
    matches = [match for match in map(_CLASS_COLUMN.fullmatch, responses) if match]
    if len(matches) > 2:
        raise unsupported(fitted.model, f"its response has {len(matches)} classes")
    if len(matches) == 2:
        response = matches[0]["response"]
        classes = [match["level"] for match in matches]
        position = class_meant(outcome, classes, response)
        label = say("probability that", labels.get(response, response), classes[position])
    else:
        position = _response_meant(fitted, outcome, responses)
        called = labels.get(responses[position], responses[position])
        label = say("proportion" if fitted.output_count == 1 else "predicted", called)
    meaning = Meaning(_name_of_class(outcome, position), label)
    if fitted.output_count > 1:
        return replace(meaning, output=position)
    # A binomial model predicts its first column.
    return _complement(meaning) if position else meaning


def _response_meant(fitted: Fitted, outcome: str, responses: list[str]) -> int:
    if outcome in responses:
        return responses.index(outcome)
    if fitted.output_count > 1:
        raise ambiguous(outcome, {response: f"the predicted {response}" for response in responses})
    warn(f"{outcome} is taken as the proportion of {responses[0]}, and not of {responses[1]}")
    return 0


def _of_transformed(outcome: str, transformation: Transformation, labels: Mapping[Any, str]) -> Meaning:
    """Return the response as it was fitted, or transformed back if the outcome names its column."""
    column, written, inverse = transformation
    extra_words = set(words_in(outcome)) - set(words_in(column))
    is_as_fitted = words_in(outcome) == words_in(written) or any(map(_TRANSFORMING.fullmatch, extra_words))
    as_fitted = name_for(written)
    if is_as_fitted or outcome == as_fitted:
        return Meaning(_name(outcome), say("predicted", written))
    if mentions(outcome, column) and inverse:
        warn(f"{outcome} is transformed back from the predicted {written}, so it is a typical value and not the mean")
        label = say("predicted", labels.get(column, column))
        statement = say("transformed back", written)
        return Meaning(_name(outcome), label, formula=inverse.formula, function=inverse.function, statement=statement)
    if mentions(outcome, column) or mentions(written, outcome):
        raise ChartError(
            f"the model predicts {written}, which cannot be turned back into {outcome}; "
            f"give outcome={as_fitted!r} to chart it as it is"
        )
    if inverse and outcome != USUAL_OUTCOME and not set(words_in(outcome)) <= NEUTRAL:
        raise ambiguous(outcome, {column: f"{column} itself", as_fitted: f"{written}, as it was fitted"})
    advice = f"; give outcome={column!r} to transform it back" if inverse else ""
    warn(f"{outcome} is the predicted {written}{advice}")
    return Meaning(_name(outcome), say("predicted", written))


def _with_exposure(fitted: Fitted, meaning: Meaning, labels: Mapping[Any, str]) -> Meaning:
    """Return the meaning with its exposure or offset named. statsmodels predicts for an exposure of 1 and no offset."""
    label = meaning.label
    for kind in ("exposure", "offset"):
        logarithms = getattr(fitted.design, kind, None)  # an exposure is kept as its logarithm
        if logarithms is None or not np.any(logarithms):
            continue
        column = fitted.column_equal_to(np.exp(np.ravel(logarithms)))
        link = getattr(getattr(fitted.design, "family", None), "link", None)
        is_rate = kind == "exposure" or (column is not None and type(link).__name__.lower() in ("log", "nonetype"))
        if not is_rate:
            label = say("no offset", label)
        elif column is None:
            label = say("per unit", label, say("exposure"))
        else:
            label = say("per unit", label, f"{labels.get(column, column)}")
        warn(f"the model has an {kind}, so {meaning.name} is: {label['en']}")
    return replace(meaning, label=label)
