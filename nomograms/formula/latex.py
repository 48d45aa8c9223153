"""Rewrites LaTeX in the plain notation."""

import re
from collections.abc import Collection

from nomograms import limits
from nomograms.errors import ChartError, quoted
from nomograms.formula.calls import CALLS
from nomograms.formula.functions import FUNCTIONS, SYNONYMS
from nomograms.formula.names import GREEK, factors_of

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|[A-Za-z]+|[0-9]+(?:(?:\.|\{[,.]\})[0-9]+)?|\S")
_SIGNS = {
    "cdot": "*", "times": "*", "div": "/", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠",
    "lt": "<", "gt": ">", "approx": "=", "%": "%", "{": "(", "}": ")", "vert": "|", "lvert": "|", "rvert": "|",
    "degree": "°", "lfloor": "floor(", "lceil": "ceil(", "rfloor": ")", "rceil": ")", "ell": "l", "\\": ";",
}  # fmt: skip
_SILENT = re.compile(
    r"[$&~]|\\([,;:! ()\[\]]|q?quad|left|right|[bB]igg?[lr]?|displaystyle|nonumber"
    r"|(begin|end)\{(equation|align|aligned)\*?\})"
)
_WORDS = ("mathrm", "text", "textrm", "mathit", "textit", "mathbf", "mathsf", "operatorname")
_ACCENTS = {"dot": "dot", "ddot": "ddot", "bar": "bar", "overline": "bar", "hat": "hat"}


def from_latex(text: str, known: Collection[str]) -> str:
    return " ".join(_Latex(text, known).until(None).split()).rstrip(".,; ")


class _Latex:
    def __init__(self, text: str, known: Collection[str]) -> None:
        self.text, self.known, self.depth = text, known, 0
        spaced = re.sub(r"\^\s*(\\circ|\{\s*\\circ\s*\})", "°", text)
        self.tokens = [token for token in _TOKEN.findall(spaced) if not _SILENT.fullmatch(token) or token == "&"]
        self.alone = self.tokens[1:2] == ["="]

    @property
    def next(self) -> str:
        return self.tokens[0] if self.tokens else ""

    def error(self, cause: str) -> ChartError:
        return ChartError(f"in {quoted(self.text)}: {cause}")

    def until(self, *ends: str | None) -> str:
        parts = []
        while (self.next or None) not in ends:
            if not self.tokens:
                raise self.error(f"{ends[-1]} is missing")
            parts.append(self.item())
        return " ".join(parts).replace(" ^", "^").replace("( ", "(").replace(" )", ")")

    def closed(self, end: str) -> str:
        found = self.until(end)
        self.tokens.pop(0)
        return found

    def argument(self) -> str:
        """A group in braces, or else one character or command."""
        if self.next[:1].isalnum() and len(self.next) > 1:
            self.tokens[:1] = [self.next[0], self.next[1:]]
        if not self.tokens:
            raise self.error("it ends where an argument should follow")
        if self.next != "{":
            return self.item(subscripts=False)
        self.tokens.pop(0)
        return self.closed("}")

    def word(self) -> str:
        """An argument whose letters are one name."""
        if self.next != "{":
            return self.argument()
        end = next(
            (i for i in range(len(self.tokens)) if self.tokens[: i + 1].count("{") == self.tokens[: i + 1].count("}")),
            None,
        )
        if end is None:
            raise self.error("} is missing")
        inner, self.tokens = self.tokens[1:end], self.tokens[end + 1 :]
        return "".join(
            GREEK.get(t[1:], t[1:]) if t[0] == "\\" else t for t in inner if t[1:] not in _WORDS and t not in "{},"
        )

    def item(self, subscripts: bool = True) -> str:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.error(f"the nesting is too deep; the limit is {limits.NESTING} levels")
        token = self.tokens.pop(0)
        if token == "{":
            found = f"({self.closed('}')})"
        elif token == "^":
            found = f"^({self.argument()})"
        elif token[0] == "\\":
            found = self.command(token[1:])
        elif token.isalpha():
            found = self.letters(token)
        else:
            found = "" if token == "&" else re.sub(r"\{[,.]\}", ".", token)
        if subscripts and self.next == "_":
            self.tokens.pop(0)
            index = self.word()
            head, _, stem = found.rpartition(" ")
            found = f"{head} {stem + index if stem + index in self.known else f'{stem}_{index}'}".strip()
        self.alone, self.depth = False, self.depth - 1
        return found

    def letters(self, run: str) -> str:
        if self.next.isdigit() and run + self.next in self.known:
            return run + self.tokens.pop(0)
        return run if run in FUNCTIONS else " ".join(factors_of(run, self.known, self.alone))

    def command(self, name: str) -> str:
        if name in ("frac", "dfrac", "tfrac", "cfrac"):
            return f"(({self.argument()})/({self.argument()}))"
        if name == "binom":
            return f"binom({self.argument()}, {self.argument()})"
        if name == "sqrt":
            if self.next != "[":
                return f"sqrt({self.argument()})"
            self.tokens.pop(0)
            degree = self.closed("]")
            return f"cbrt({self.argument()})" if degree == "3" else f"(({self.argument()})^(1/({degree})))"
        if name == "begin{cases}":
            return self.cases()
        if name in _ACCENTS:
            return f"{self.word()}_{_ACCENTS[name]}"
        word = self.word() if name in _WORDS else name
        if (
            word in FUNCTIONS
            or word in SYNONYMS
            or word == "log"
            or (word in CALLS and self.next == "(" and name in _WORDS)
        ):
            return self.function(word)
        if name in _WORDS:
            return word
        letter = GREEK.get(name.removeprefix("var"))
        if letter == "Δ" and (self.next.isalpha() or self.next[1:] in GREEK):
            return "Δ" + (
                self.tokens.pop(0) if self.next.isalpha() and "Δ" + self.next in self.known else self.argument()
            )
        if letter or name in _SIGNS:
            return letter or _SIGNS[name]
        raise self.error(f"the LaTeX command \\{name} is not known; write that part in plain notation")

    def function(self, name: str) -> str:
        """Without brackets its argument runs to the next sign or function, as in sin 2x cos y."""
        if self.next == "_":
            self.tokens.pop(0)
            name += "_" + self.word()
        if self.next == "^":
            self.tokens.pop(0)
            power = self.argument().replace(" ", "")
            name += f"^{power}" if re.fullmatch(r"-?\d+", power) else f"^({power})"
        if self.next in ("(", "[", "\\{"):
            return name + self.item()
        if self.next == "|":
            self.tokens.pop(0)
            return f"{name}(|{self.closed('|')}|)"
        parts = [self.item()] if self.tokens else []
        while self.next[:1].isalnum() or self.next in ("^", "°") or self.next[1:].removeprefix("var") in GREEK:
            parts.append(self.item())
        return f"{name}({' '.join(parts)})"

    def cases(self) -> str:
        """Without a last row for otherwise, the formula is undefined where no condition holds."""
        rows, end = [], "\\end{cases}"
        while self.next != end:
            value = self.until("&", "\\\\", end).rstrip(", ")
            self.tokens = self.tokens[1:] if self.next == "&" else self.tokens
            rows.append((value, re.sub(r"^(if|for|when|si)\b", "", self.until("\\\\", end)).strip(",. ")))
            self.tokens = self.tokens[1:] if self.next != end else self.tokens
        self.tokens.pop(0)
        if not rows:
            raise self.error("the cases are empty")
        value, condition = rows.pop()
        found = value if condition in ("", "otherwise", "else", "sinon") else f"if({condition}, {value})"
        return "(" + "".join(f"{value} if {condition} else " for value, condition in rows) + found + ")"
