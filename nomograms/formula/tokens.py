"""Cuts the text of a formula into numbers, names and signs."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from nomograms import limits

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
LOWERED = str.maketrans(RAISED, "0123456789-")
_SIGNS = str.maketrans("×·⋅∙∗÷−–[]{}", "*****/--()()")
_SPELLINGS = {"**": "^", "<=": "≤", ">=": "≥", "<>": "≠"}
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<raised>⁻?[{RAISED[:-1]}]+)"
    rf"|(?P<name>[^\W\d_{RAISED}½¼¾][^\W{RAISED}]*)|(?P<sign>\*\*|[<>=]=|<>|[-+*/^(),=√∛|!%°<>≤≥≠])|(?P<other>\S)"
)
_PI_AS_A_FACTOR = re.compile(r"((?<![Δδ_])π(?![_0-9₀-₉]))")  # as against π₁, r_π and Δπ


class Token(NamedTuple):
    kind: str  # number, raised, name, sign, other or end
    text: str
    start: int
    end: int
    typed: str = ""


def tokens_of(text: str, variables: Collection[str]) -> list[Token]:
    found = list(_tokens(text, variables))
    limits.at_most(len(found), limits.FORMULA_TOKENS, "symbols in a formula")
    return [*found, Token("end", "", len(text), len(text))]


def _tokens(text: str, variables: Collection[str]) -> Iterator[Token]:
    for match in _TOKEN.finditer(text.translate(_SIGNS)):
        kind, start = str(match.lastgroup), match.start()
        is_product = kind == "name" and match[0] not in variables
        for part in filter(None, _PI_AS_A_FACTOR.split(match[0]) if is_product else [match[0]]):
            end = start + len(part)
            yield Token(kind, _SPELLINGS.get(part, part), start, end, text[start:end])
            start = end
