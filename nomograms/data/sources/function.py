"""A Python function as a chart."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from nomograms.formula.domain.ranges import scatter, spread
from nomograms.formula.parsing.names import name_for, symbol_for
from nomograms.formula.tables.python_function import Wrapped
from nomograms.model.chartfile.schema import FORMAT, Callee, Spec, Variable
from nomograms.model.interpret import draft
from nomograms.model.model import Model
from nomograms.model.request import Request
from nomograms.support.errors import ChartError, holding_notes, quoted, unknown


def request_for_function(function: Callable[..., Any], given: Mapping[str, Any]) -> Request:
    """Whatever is given that is neither a number nor a range, such as the name of a method, is simply passed on."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise ChartError(
            f"the arguments of {quoted(function)} cannot be told; wrap it in a function that names them"
        ) from None
    called = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    answer = next(
        name
        for name in (name_for(called.replace("<lambda>", "")), "y", "z", "result")
        if name and name not in (p.name for p in named)
    )
    takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters)
    for name in given:
        if name != answer and name not in (p.name for p in named) and not takes_any:
            raise unknown("argument", name, [*(p.name for p in named), answer])
    passed = {name: value for name, value in given.items() if not _is_amount(value)}
    names = [p.name for p in named if p.name in given or p.default is p.empty]
    names = [name for name in dict.fromkeys([*names, *given]) if name not in (answer, *passed)]
    if not names:
        raise ChartError(f"give a range to an argument of {called}")
    by_place = [p for p in named if p.kind == p.POSITIONAL_ONLY]

    def call(*values: Any) -> Any:
        arguments = passed | dict(zip(names, values))
        return function(*[arguments.pop(p.name, p.default) for p in by_place], **arguments)

    leading = [p.name for p in named[: len(names)] if p.kind != p.KEYWORD_ONLY]
    is_plain = leading == names and not passed  # then it is called directly, which is several times as quick

    letter = next(f"f{i or ''}" for i in count() if f"f{i or ''}" not in (answer, *names))
    wrapped = Wrapped(letter, function if is_plain else call, len(names))
    path = f"{getattr(function, '__module__', None) or '__main__'}.{called}".removeprefix("__main__.")
    spec = Spec(
        format=FORMAT,
        formula=f"{answer} = {wrapped.name}({', '.join(names)})",
        variables={name: Variable(symbol=symbol_for(name)) for name in (answer, *names)},
        source={
            "en": f"{wrapped.name} is the Python function {path}.",
            "fr": f"{wrapped.name} est la fonction Python {path}.",
        },
        tables={wrapped.name: Callee(function=wrapped)},
    )
    request = Request(spec, settings={name: value for name, value in given.items() if name not in passed})
    with holding_notes():
        _require_values(draft(request), wrapped, names, called)
    return request


def _is_amount(value: Any) -> bool:
    if isinstance(value, str):
        return bool(re.match(r"\s*[-+−]?\.?\d", value)) or ":" in value
    return not (value is None or isinstance(value, bool) or callable(value))


def _require_values(model: Model, wrapped: Wrapped, names: Sequence[str], called: str) -> None:
    spans = {**model.relation.ranges, **{name: (value, value) for name, value in model.parameters.items()}}
    if all(name in spans for name in names):
        trials = [spread(spans[name], shares) for name, shares in zip(names, scatter(40, len(names)).T)]
        if not np.isfinite(wrapped(*trials)).any():
            cause = f": {type(wrapped.failure).__name__}: {wrapped.failure}" if wrapped.failure else ""
            raise ChartError(f"{called} gives no real number anywhere in these ranges{cause}") from wrapped.failure
