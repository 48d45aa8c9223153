"""The usual meanings of names, for a formula that would otherwise lack values."""

import re
from collections.abc import Collection

from msgspec.structs import replace

from nomograms.formula.algebra.expression import symbol
from nomograms.formula.algebra.functions import FUNCTIONS
from nomograms.formula.domain.derived_ranges import closed, is_bounded
from nomograms.formula.parsing.extra_functions import CALLS
from nomograms.formula.parsing.names import factors_of, lettered, taken_apart
from nomograms.formula.parsing.pasted import formulas_in, plain
from nomograms.model.chartfile.schema import Spec, Variable, several
from nomograms.model.formulas import is_part
from nomograms.model.model import Model, parsed
from nomograms.support.errors import warn

_FUNCTIONS = {"Φ": "normcdf", "Γ": "gamma", "LN": "ln", "Ln": "ln", "lg": "log10", "tg": "tan"}
_MEANINGS = {"normcdf": "the normal distribution", "gamma": "the gamma function"}


def with_usual_meanings(model: Model, given: Collection[str], as_ranges: bool) -> Model:
    """One name is reread at a time, while values are lacking. A name with no bounded range to derive lacks one too."""
    for name, variable in model.variables.items():
        if name in given or name not in model.relation.names or is_part(name) or variable != Variable():
            continue
        reread = _reread(model, name) or _as_product(model, name, given)
        if reread and (_lacks_values(model, given) or (as_ranges and not is_bounded(closed(model.relation), name))):
            spec, note = reread
            model = parsed(spec, model.path, model.kept).validated()
            given = [*given, *model.series.keys() & {name}]
            warn(f"{name} has no range or value, so {note}")
    return model


def _lacks_values(model: Model, given: Collection[str]) -> bool:
    relation = model.relation
    return sum(name in given for name in relation.names) < relation.freedom


def _reread(model: Model, name: str) -> tuple[Spec, str] | None:
    spec, variable = model.spec, model.variables[name]
    parts = [part for equation in model.written for part in equation.residual.walk()]
    uses = sum(part == symbol(name) for part in parts)
    if name == "e" and uses == sum(part.op == "^" and part.args[0] == symbol(name) for part in parts):
        variables = {**model.variables, name: Variable(value="exp(1)")}
        return replace(spec, variables=variables), "it is taken as the base of natural logarithms"
    if uses == sum(
        part.op in ("if", "and", "or") and symbol(name) in part.args[: 1 if part.op == "if" else 2] for part in parts
    ):
        variables = {**model.variables, name: replace(variable, series={"no": 0.0, "yes": 1.0})}
        return replace(spec, variables=variables), f"it is taken as a choice: {name}=no:0,yes:1"
    function = _FUNCTIONS.get(lettered(name), name.lower() if name.lower() in (*FUNCTIONS, *CALLS) else None)
    if function is None:
        return None
    called = re.compile(rf"(?<![^\W\d]){re.escape(name)}\s*(⁻¹|\^\(?\s*-\s*1\s*\)?)?\s*\(")
    texts = _plain_formulas(model)
    calls = [found for text in texts for found in called.finditer(text)]
    if len(calls) != uses or (function != "normcdf" and any(found[1] for found in calls)):
        return None
    formula = "; ".join(called.sub(lambda found: " norminv(" if found[1] else f" {function}(", text) for text in texts)
    return _without(model, name, formula), f"{name}(...) is taken as {_MEANINGS.get(function, function)}"


def _as_product(model: Model, name: str, given: Collection[str]) -> tuple[Spec, str] | None:
    """As the 2ab of the law of cosines, where a and b are given."""
    known = [*given, *model.parameters]
    factors = factors_of(name, known)
    is_subject = any(symbol(name) in (equation.left, equation.right) for equation in model.written)
    if is_subject or not name.isalpha() or not 1 < len(factors) == len(set(factors).intersection(known)):
        return None
    formula = taken_apart("; ".join(_plain_formulas(model)), name, factors)
    return _without(model, name, formula), f"it is read as the product {'*'.join(factors)}"


def _plain_formulas(model: Model) -> list[str]:
    return [plain(text, list(model.variables)) for whole in several(model.spec.formula) for text in formulas_in(whole)]


def _without(model: Model, name: str, formula: str) -> Spec:
    variables = {other: v for other, v in model.spec.variables.items() if other != name}
    return replace(model.spec, formula=re.sub(" +", " ", formula), variables=variables)
