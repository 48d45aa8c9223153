"""Lets the names that are given a range or a value settle how a typed formula is cut into names."""

import re
from collections.abc import Collection, Sequence

from msgspec.structs import replace

from nomograms.formula.algebra.functions import SYNONYMS
from nomograms.formula.parsing.extra_functions import CALLS
from nomograms.formula.parsing.names import factors_of, spelling, taken_apart
from nomograms.formula.parsing.pasted import formulas_in, is_spreadsheet, plain
from nomograms.formula.parsing.tokens import LOWERED
from nomograms.model.chartfile.schema import Spec, Variable
from nomograms.model.formulas import is_part
from nomograms.support.errors import warn


def with_given_names(spec: Spec, given: Collection[str]) -> Spec:
    """Return the spec in plain notation, with a variable for each given name that has another reading, such as πD."""
    text = str(spec.formula)
    names = [name for name in given if not is_part(name)]
    parts = formulas_in(text)
    if not any(map(is_spreadsheet, parts)) and any(plain(part, names) != part for part in parts):
        text = "; ".join(plain(part, names).strip() for part in parts)
    text = _with_products_apart(text, names)
    variables = {name: Variable() for name in names if _has_another_reading(name) and _occurs(name, text)}
    return replace(spec, formula=text, variables=variables)


def _has_another_reading(name: str) -> bool:
    return ("π" in name and name != "π") or name.lower() in (*CALLS, "else", "phi")


def _occurs(name: str, text: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d]){re.escape(name)}\b", text)) or ("π" in name and name in text)


def _with_products_apart(text: str, names: Sequence[str]) -> str:
    """Return PV = nRT as P V = n R T, if a given name occurs nowhere else."""
    words = set(re.findall(r"[^\W\d]\w*", text.translate(LOWERED).replace("π", " ")))
    stems = {re.sub(r"[0-9]+$", "", word) for word in words}
    missing = {name for name in names if name.isalpha() and not spelling(name, words | stems)}
    for word in sorted(stems):
        if not word.isalpha() or word in (*names, *CALLS, *SYNONYMS, "pi"):
            continue
        factors = factors_of(word, names)
        not_given = [factor for factor in factors if factor not in names]
        if len(factors) > 1 and missing.intersection(factors) and len(not_given) <= 1:
            warn(f"{word} is read as the product {'*'.join(factors)}")
            text = taken_apart(text, word, factors)
    return text
