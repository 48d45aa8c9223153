"""Spellings that have a meaning, but were more likely meant another way."""

import math
from collections.abc import Iterator, Sequence

from nomograms.formula.calls import CALLS
from nomograms.formula.tokens import Token


def doubts(tokens: Sequence[Token]) -> Iterator[str]:
    for i in range(1, len(tokens) - 2):
        before, token, after, beyond = tokens[i - 1 : i + 3]
        raised_next = beyond.text == "^" or beyond.kind == "raised"
        if before.kind == "number" and token.text in ("x10", "X10") and (after.text == "^" or after.kind == "raised"):
            yield f"{token.text} is read as a variable; for a power of ten write {before.text}*10^..."
        if before.end != token.start or token.end != after.start:
            continue
        whole = before.text.isdecimal() and after.kind == "number" and after.text.isdigit()
        if token.typed in "·⋅∙" and whole and not raised_next and tokens[i - 2].text != "^":
            yield f"{before.text}{token.typed}{after.text} is read as a product, not as {before.text}.{after.text}"
        if token.text == "," and whole and not any(t.text.lower() in CALLS for t in tokens):
            yield f"{before.text},{after.text} is read as two arguments; a decimal is {before.text}.{after.text}"
        if token.text == "/" and before.text.isdecimal() and not raised_next and _is_common_exponent(before, after):
            sign = "-" if tokens[i - 2].text == "-" else ""
            caret = i - 2 - len(sign)
            if caret > 0 and tokens[caret].text == "^":
                base = "(...)" if tokens[caret - 1].text == ")" else tokens[caret - 1].text
                top, bottom = sign + before.text, after.text
                yield f"{base}^{top}/{bottom} is read as ({base}^{top})/{bottom}; a root is {base}^({top}/{bottom})"


def _is_common_exponent(top: Token, bottom: Token) -> bool:
    """As 2/3 and 1/n are, and the 2/4 of D^2/4 is not."""
    if top.text == "1":
        return bottom.kind in ("number", "name")
    if bottom.kind != "number" or not bottom.text.isdigit():
        return False
    return 1 < int(bottom.text) <= 8 and math.gcd(int(top.text), int(bottom.text)) == 1
