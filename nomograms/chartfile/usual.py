"""The usual meanings of names, for a formula that would otherwise lack values."""

import re
from collections.abc import Collection

from msgspec.structs import replace

from nomograms.chartfile.model import Model, is_part
from nomograms.chartfile.schema import Variable, several
from nomograms.errors import warn
from nomograms.formula.calls import CALLS
from nomograms.formula.derived import closed, is_bounded
from nomograms.formula.functions import FUNCTIONS
from nomograms.formula.names import lettered
from nomograms.formula.pasted import formulas_in, plain
from nomograms.formula.tree import symbol

_FUNCTIONS = {"Φ": "normcdf", "Γ": "gamma", "LN": "ln", "Ln": "ln", "lg": "log10", "tg": "tan"}
_MEANINGS = {"normcdf": "the normal distribution", "gamma": "the gamma function"}


def with_usual_meanings(model: Model, given: Collection[str], as_ranges: bool) -> Model:
    """One name is reread at a time, while values are lacking. A name with no bounded range to derive lacks one too."""
    for name, variable in model.variables.items():
        if name in given or name not in model.relation.names or is_part(name) or variable != Variable():
            continue
        reread = _reread(model, name)
        if reread and (_lacks_values(model, given) or (as_ranges and not is_bounded(closed(model.relation), name))):
            model, note = reread
            given = [*given, *model.series.keys() & {name}]
            warn(f"{name} has no range or value, so {note}")
    return model


def _lacks_values(model: Model, given: Collection[str]) -> bool:
    relation = model.relation
    return sum(name in given for name in relation.names) < relation.freedom


def _reread(model: Model, name: str) -> tuple[Model, str] | None:
    spec, variable = model.spec, model.variables[name]
    parts = [part for equation in model.written for part in equation.residual.walk()]
    uses = sum(part == symbol(name) for part in parts)
    if name == "e" and uses == sum(part.op == "^" and part.args[0] == symbol(name) for part in parts):
        return model.with_spec(
            replace(spec, variables={**model.variables, name: Variable(value="exp(1)")})
        ), "it is taken as the base of natural logarithms"
    if uses == sum(
        part.op in ("if", "and", "or") and symbol(name) in part.args[: 1 if part.op == "if" else 2] for part in parts
    ):
        choice = replace(variable, series={"no": 0.0, "yes": 1.0})
        return model.with_spec(
            replace(spec, variables={**model.variables, name: choice})
        ), f"it is taken as a choice: {name}=no:0,yes:1"
    function = _FUNCTIONS.get(lettered(name), name.lower() if name.lower() in (*FUNCTIONS, *CALLS) else None)
    if function is None:
        return None
    called = re.compile(rf"(?<![^\W\d]){re.escape(name)}\s*(⁻¹|\^\(?\s*-\s*1\s*\)?)?\s*\(")
    texts = [plain(text, list(model.variables)) for whole in several(spec.formula) for text in formulas_in(whole)]
    calls = [found for text in texts for found in called.finditer(text)]
    if len(calls) != uses or (function != "normcdf" and any(found[1] for found in calls)):
        return None
    formula = "; ".join(called.sub(lambda found: " norminv(" if found[1] else f" {function}(", text) for text in texts)
    variables = {other: v for other, v in spec.variables.items() if other != name}
    return model.with_spec(
        replace(spec, formula=re.sub(" +", " ", formula), variables=variables)
    ), f"{name}(...) is taken as {_MEANINGS.get(function, function)}"
