"""Cuts the text of a formula into numbers, names and signs."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from nomograms.support import limits

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
LOWERED = str.maketrans(RAISED, "0123456789-")
LIBRARY_NAME = r"(?:np|numpy|math|(?:scipy\.|sp\.)?special)\.[A-Za-z][A-Za-z0-9_]*"

_SIGNS = str.maketrans("×·⋅∙∗÷−–[]{}", "*****/--()()")
_SPELLINGS = {"**": "^", "<=": "≤", ">=": "≥", "<>": "≠", "~=": "≠", ".*": "*", "./": "/", ".^": "^"}
# In a program a bar means "or", and is no bracket.
_CODE_SPELLINGS = {**_SPELLINGS, "&": "∧", "&&": "∧", "|": "∨", "||": "∨"}
_KINDS = {
    "number": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
    # Raised digits are the index of a root if they touch it, and do not touch what they could be the power of.
    "root": rf"(?<![\w)|!.⁻])(?!²)[{RAISED[:-1]}]+√|[√∛∜]",
    "raised": rf"⁻?[{RAISED[:-1]}]+",
    "library": LIBRARY_NAME,
    "name": rf"[^\W\d_{RAISED}½¼¾][^\W{RAISED}]*",
    "sign": r"\*\*|//|&&|[<>=~]=|<>|\.[*/^]|[-+*/^(),=|!%°<>≤≥≠&~]",
    "other": r"\S",
}
_PATTERN = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items())
_TOKEN = re.compile(_PATTERN)
_CODE_TOKEN = re.compile(_PATTERN.replace("&&", r"&&|\|\|"))
_PI_AS_A_FACTOR = re.compile(r"((?<![Δδ_])π(?![_0-9₀-₉]))")  # as against π₁, r_π and Δπ


class Token(NamedTuple):
    kind: str  # number, root, raised, library, name, sign, other or end
    text: str
    start: int
    end: int
    typed: str = ""


def tokens_of(text: str, variables: Collection[str], is_code: bool = False) -> list[Token]:
    """Return the tokens of a formula, and one more for its end."""
    tokens = list(_tokens(text, variables, is_code))
    limits.at_most(len(tokens), limits.FORMULA_TOKENS, "symbols in a formula")
    return [*tokens, Token("end", "", len(text), len(text))]


def _tokens(text: str, variables: Collection[str], is_code: bool) -> Iterator[Token]:
    pattern = _CODE_TOKEN if is_code else _TOKEN
    spellings = _CODE_SPELLINGS if is_code else _SPELLINGS
    for match in pattern.finditer(text.translate(_SIGNS)):
        kind = str(match.lastgroup)
        start = match.start()
        is_product = kind == "name" and match[0] not in variables
        parts = _PI_AS_A_FACTOR.split(match[0]) if is_product else [match[0]]
        for part in filter(None, parts):
            end = start + len(part)
            yield Token(kind, spellings.get(part, part), start, end, text[start:end])
            start = end
