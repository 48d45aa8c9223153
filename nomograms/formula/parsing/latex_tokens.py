"""Cuts LaTeX into tokens, and leaves out what changes only its looks."""

import re

from nomograms.support.errors import ChartError, quoted, warn

SPACE = "\\,"  # the token for every space that the author asked for
NEW_ROW = "\\\\"

_GAP = r"(?:\\[,;: ]|~|\\thinspace\b)\s*"
_WIDE_GAP = r"(?:\\q?quad\b\s*)+"
_INTEGER_IN_GROUPS = rf"[0-9]{{1,3}}(?:\s*{_GAP}[0-9]{{3}}(?![0-9]))+"
_DECIMALS_IN_GROUPS = rf"(?:[0-9]{{3}}\s*{_GAP}(?=[0-9]))+[0-9]+"
_SPACED_DIGITS = re.compile(rf"(?<![0-9.^_]){_INTEGER_IN_GROUPS}|(?:(?<=\.)|(?<=\{{,\}})){_DECIMALS_IN_GROUPS}")
_NUMBER_WITH_COMMAS = re.compile(r"[0-9]+(?:\{,\}[0-9]+)+(?:\.[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")
_EQUATION_NUMBER = re.compile(rf"{_WIDE_GAP}(?:\\text\s*\{{)?(\([0-9][0-9.]*[a-z]?\))\}}?[\s.,$}}]*$")
_REMARK = re.compile(rf"{_WIDE_GAP}(?:\{{?\\text|\\mbox|(?:\\left)?[(\[][^()]*(?:[<>]|\\[lg]eq?\b))")

# Patterns and their replacements, in the order in which they are applied.
_RESPELLINGS = (
    (r"\\(?:tag\*?|label)\s*\{[^{}]*\}", ""),
    (r"\\\\\s*\[[^\]]*\]", r"\\\\"),
    (r"\\(?:left|right)\s*\.", ""),
    (r"\\(?:left|[bB]igg?l)\s*(?:\\?\||\\l?[vV]ert\b)", r"\\lvert "),
    (r"\\(?:right|[bB]igg?r)\s*(?:\\?\||\\r?[vV]ert\b)", r"\\rvert "),
    (r"\^\s*(?:\\circ|\{\s*\\circ\s*\})", "°"),
    (r"\^\s*\{\s*\\prime\s*\\prime\s*\}|″", "''"),
    (r"\^\s*(?:\\prime|\{\s*\\prime\s*\})|′", "'"),
    (r"\\(?:stackrel|overset)\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}\s*\{=\}|:\s*=", "="),
    (r"\{\s*\\(?:rm|it|sf)(?![A-Za-z])", r"\\mathrm{"),
    (r"\{\s*\\bf(?![A-Za-z])", r"\\mathbf{"),
    (r"\{\s*(\\(?:text|mathrm|operatorname)\s*\{[A-Za-z ]+\})\s*\}", r"\1"),
    (r"(?<=[0-9])\{\.\}(?=[0-9])", "."),
    (r"\{dcases\}", "{cases}"),
    (r"\\operatorname\*", r"\\operatorname"),
    # A comma and a wide space part two equations.
    (rf",\s*{_WIDE_GAP}(?=[^=<>&]+=)", r"\\\\ "),
)

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|[A-Za-z]+|[0-9]*\.?[0-9]+|\S")
_VISIBLE_SPACE = re.compile(r"~|\\([,;: ]|q?quad|thinspace|enspace)")
_SILENT = re.compile(
    r"\$|\\([!()\[\]]|left|right|middle|[bB]igg?[lrm]?|(display|text|script|scriptscript)style|nonumber|notag"
    r"|(no)?limits|boxed|(begin|end)\{(equation|align|aligned|gather|gathered|split|displaymath)\*?\})"
)
_SAME_TOKENS = {
    "\\lbrace": "\\{", "\\rbrace": "\\}", "\\lbrack": "[", "\\rbrack": "]", "\\vert": "|",
    "\\|": "|", "\\Vert": "|", "\\lVert": "\\lvert", "\\rVert": "\\rvert", "\\ast": "*", "−": "-",
    "\\dfrac": "\\frac", "\\tfrac": "\\frac", "\\cfrac": "\\frac", "\\dbinom": "\\binom", "\\tbinom": "\\binom",
    "\\degree": "°", "\\%": "%", "\\div": "/",
}  # fmt: skip
# Braces round one of these only adjust its size or its spacing.
_LONE_SIGNS = {
    *"()[]|+-=/<>*", "\\{", "\\}", "\\cdot", "\\times",
    "\\lvert", "\\rvert", "\\lfloor", "\\rfloor", "\\lceil", "\\rceil",
}  # fmt: skip


def latex_tokens(text: str) -> list[str]:
    """Return the commands, runs of letters, numbers and signs of a formula."""
    source = _with_plain_numbers(text)
    if number := _EQUATION_NUMBER.search(source):
        warn(f"in {quoted(text)}: {number[1]} is taken as the number of the equation, and is left out")
        source = source[: number.start(1)] + _closing_braces(source[: number.start(1)])
    if "cases}" not in source and _REMARK.search(source):
        raise ChartError(f"in {quoted(text)}: what follows \\quad looks like a remark; leave it out")
    for pattern, replacement in _RESPELLINGS:
        source = re.sub(pattern, replacement, source)

    tokens: list[str] = []
    for token in _TOKEN.findall(source):
        if _SILENT.fullmatch(token):
            continue
        if _VISIBLE_SPACE.fullmatch(token):
            token = SPACE
        if token == "}" and tokens[-2:-1] == ["{"] and tokens[-1] in _LONE_SIGNS:
            del tokens[-2]
        elif token != SPACE or tokens[-1:] != [SPACE]:
            tokens.append(_SAME_TOKENS.get(token, token))
    return _unwrapped(tokens)


def group_length(tokens: list[str]) -> int | None:
    """Return the number of tokens in the braces that open the list, with the braces, or None if they never close."""
    depth = 0
    for count, token in enumerate(tokens, start=1):
        depth += (token == "{") - (token == "}")
        if depth == 0:
            return count
    return None


def _closing_braces(source: str) -> str:
    """Return the braces that close those left open."""
    return "}" * (source.count("{") - source.count("}"))


def _unwrapped(tokens: list[str]) -> list[str]:
    """Return the tokens without braces round the whole formula, and without the punctuation of its sentence."""
    while tokens:
        if tokens[-1] in (".", ",", ";", SPACE):
            tokens = tokens[:-1]
        elif tokens[0] == SPACE:
            tokens = tokens[1:]
        elif tokens[0] == "{" and group_length(tokens) == len(tokens):
            tokens = tokens[1:-1]
        else:
            break
    return tokens


def _with_plain_numbers(text: str) -> str:
    """Return the text with a point for each decimal comma, and with no separators between digits."""
    source = _SPACED_DIGITS.sub(lambda match: re.sub("[^0-9]", "", match[0]), text)
    numbers = [number.replace("{,}", ",") for number in _NUMBER_WITH_COMMAS.findall(source)]
    has_decimal_commas = any(not _THOUSANDS.fullmatch(number) for number in numbers)

    def plain_number(match: re.Match[str]) -> str:
        number = match[0].replace("{,}", ",")
        as_thousands = number.replace(",", "")
        as_decimal = number.replace(",", ".")
        can_be_decimal = as_decimal.count(".") == 1
        if can_be_decimal and has_decimal_commas:
            return as_decimal
        if not can_be_decimal and _THOUSANDS.fullmatch(number):
            return as_thousands
        if not can_be_decimal:
            raise ChartError(f"in {quoted(text)}: {match[0]} is not a number; write it without commas")
        raise ChartError(
            f"in {quoted(text)}: {match[0]} can be read two ways; "
            f"write {as_thousands} for thousands, or {as_decimal} for a decimal comma"
        )

    return _NUMBER_WITH_COMMAS.sub(plain_number, source)
