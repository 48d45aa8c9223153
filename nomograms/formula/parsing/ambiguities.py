"""Spellings that have a meaning, but were more likely meant another way."""

import math
from collections.abc import Collection, Iterator, Sequence

from nomograms.formula.algebra.functions import FUNCTIONS
from nomograms.formula.parsing.extra_functions import CALLS
from nomograms.formula.parsing.names import lettered, spelling
from nomograms.formula.parsing.spreadsheet import SPREADSHEET_CALLS
from nomograms.formula.parsing.tokens import LOWERED, Token

_FURTHER_FUNCTIONS = {*CALLS, *SPREADSHEET_CALLS}
# These names are reread as functions if they are given no value, and get a note of their own then.
_USUAL_FUNCTIONS = ("Φ", "Γ", "lg", "tg")


def doubts(tokens: Sequence[Token], is_code: bool) -> Iterator[str]:
    """Yield a note for each doubtful spelling of a number or an exponent."""
    takes_several_numbers = any(token.text.lower() in _FURTHER_FUNCTIONS for token in tokens)
    may_have_decimal_commas = not is_code and not takes_several_numbers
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
        if token.text == "," and whole and may_have_decimal_commas:
            yield f"{before.text},{after.text} is read as two arguments; a decimal is {before.text}.{after.text}"
        if token.text == "/" and before.text.isdecimal() and not raised_next and _is_common_exponent(before, after):
            sign = "-" if tokens[i - 2].text == "-" else ""
            caret = i - 2 - len(sign)
            if caret > 0 and tokens[caret].text == "^":
                base = "(...)" if tokens[caret - 1].text == ")" else tokens[caret - 1].text
                top, bottom = sign + before.text, after.text
                yield f"{base}^{top}/{bottom} is read as ({base}^{top})/{bottom}; a root is {base}^({top}/{bottom})"


def equation_doubts(tokens: Sequence[Token], names: Collection[str]) -> Iterator[str]:
    """Yield the notes that suit an equation, and not a unit or a value. `names` are its variables."""
    for i, token in enumerate(tokens[:-1]):
        ahead = tokens[i:]
        if token.kind == "name" and spelling(token.text, names):
            yield from _lone_argument(ahead)
        if token.text in ("e", "10") and ahead[1].text == "^":
            yield from _short_exponent(ahead, names)
        if token.kind == "raised" and ahead[1].text == "√" and ahead[1].start == token.end:
            is_plain_square = token.text == "²" and tokens[i - 1].end == token.start
            if not is_plain_square and not token.text.startswith("⁻"):
                degree = token.text.translate(LOWERED)
                yield f"{token.text} before √ is read as a power of what precedes it; a root is √({degree}&x)"
        if token.text == "%" and ahead[1].start == token.end and (ahead[1].kind == "name" or ahead[1].text == "("):
            yield "% is read as per cent; for a remainder write mod(a, b)"


def _lone_argument(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield a note if the tokens start as V(t) or a[0] does, since a product would need no such bracket."""
    if len(tokens) < 4:
        return
    name, opening, inside, closing = tokens[:4]
    is_single = inside.kind == "name" or inside.text.isdecimal()
    is_function = lettered(name.text) in _USUAL_FUNCTIONS or name.text.lower() in (*FUNCTIONS, *CALLS)
    if opening.text == "(" and closing.text == ")" and is_single and not is_function:
        typed = name.text + opening.typed + inside.text + closing.typed
        yield f"{typed} is read as the product {name.text}*{inside.text}; if it is one value, give it one name"


def _short_exponent(tokens: Sequence[Token], names: Collection[str]) -> Iterator[str]:
    """Yield a note if the tokens start as e^-t/T or e^r t does, where the exponent may have been meant to go on."""
    base, _, *rest = tokens
    sign = "-" if rest[0].text == "-" else ""
    rest = rest[len(sign) :]
    if rest[0].kind != "name":
        return
    length = 1
    if rest[1].kind == "raised":
        length = 2
    elif rest[1].text == "^":
        length = 3
    if len(rest) <= length:
        return
    following = rest[length]
    is_close_sign = following.text in ("/", "*") and following.start == rest[length - 1].end
    is_variable = following.kind == "name" and spelling(following.text, names)
    if is_variable or (sign and is_close_sign):
        exponent = sign + "".join(token.text for token in rest[:length])
        yield f"only {exponent} is read as the exponent of {base.text}; for more, write {base.text}^({exponent}...)"


def _is_common_exponent(top: Token, bottom: Token) -> bool:
    """As 2/3 and 1/n are, and the 2/4 of D^2/4 is not."""
    if top.text == "1":
        return bottom.kind in ("number", "name")
    if bottom.kind != "number" or not bottom.text.isdigit():
        return False
    return 1 < int(bottom.text) <= 8 and math.gcd(int(top.text), int(bottom.text)) == 1
