"""Rewrites LaTeX in the plain notation."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from nomograms.formula.algebra.functions import FUNCTIONS, SYNONYMS
from nomograms.formula.parsing.extra_functions import CALLS
from nomograms.formula.parsing.latex_arguments import Follower, lacks_a_factor, reach
from nomograms.formula.parsing.latex_tokens import NEW_ROW, SPACE, group_length, latex_tokens
from nomograms.formula.parsing.names import GREEK, PRIME, SUBSCRIPT_SIGNS, factors_of, spelling
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, warn

_EQUALS = ("approx", "approxeq", "simeq", "cong", "equiv", "doteq", "triangleq", "coloneqq")
_SIGNS = {
    "cdot": "*", "times": "*", "le": "≤", "leq": "≤", "leqslant": "≤", "ge": "≥", "geq": "≥", "geqslant": "≥",
    "ne": "≠", "neq": "≠", "lt": "<", "gt": ">", "land": "and", "lor": "or", "\\": ";", "}": ")",
    **dict.fromkeys(_EQUALS, "="),
}  # fmt: skip
_LETTERS = {
    **GREEK,
    **{f"var{name}": letter for name, letter in GREEK.items()},
    "varpi": "ϖ", "ell": "l", "hbar": "ħ", "Re": "Re", "Pr": "Pr",
}  # fmt: skip
_UPRIGHT_FONTS = ("mathrm", "text", "textrm", "mathit", "textit", "mathsf", "mbox", "operatorname")
_VECTOR_FONTS = ("mathbf", "textbf", "boldsymbol", "bm", "vec")
_FONTS = (*_UPRIGHT_FONTS, *_VECTOR_FONTS, "mathcal", "mathscr", "mathfrak", "mathbb")
_ACCENTS = {
    "dot": "dot", "ddot": "ddot", "bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat",
    "tilde": "tilde", "widetilde": "tilde",
}  # fmt: skip
# Each opening bracket, with the tokens that may close it and the function that it stands for.
_BRACKETS = {
    "(": ((")", "]"), ""),
    "[": (("]", ")"), ""),
    "\\{": (("\\}",), ""),
    "\\lvert": (("\\rvert",), "abs"),
    "\\lfloor": (("\\rfloor",), "floor"),
    "\\lceil": (("\\rceil",), "ceil"),
}
_FUNCTION_COMMANDS = {"lg": "log10", "sgn": "sign", "sech": "sech", "csch": "csch", "erfc": "erfc"}
_NAME = re.compile(r"[^\W\d]\w*")


class _Symbol(NamedTuple):
    """A variable's plain name, and how its letter was typed."""

    name: str
    typed: str


def from_latex(text: str, known: Collection[str]) -> str:
    """Return the formula in the plain notation. Letters side by side are a product, unless they are `known`."""
    reader = _Reader(text, known)
    formula = reader.until("")
    reader.note_lost_fonts(formula)
    if " \\ " in text and not re.search(r"\\\S", text):
        reader.note("\\ is read as LaTeX's space, so a \\ b is a*b; for MATLAB's left division write b/a")
    return re.sub(r"[.,]\s*;", ";", formula).rstrip(".,; ")


def _is_function(word: str) -> bool:
    return word in FUNCTIONS or word in SYNONYMS or word == "log"


def _is_function_token(token: str) -> bool:
    name = token.removeprefix("\\")
    is_command = name != token
    return _is_function(name) or (is_command and name in (*_FUNCTION_COMMANDS, "operatorname"))


def _joined(parts: list[str]) -> str:
    """Return the parts as one text, with a space only where a reader would expect one."""
    text = " ".join(part for part in parts if part)
    return re.sub(r" (?=[\^)%°!])|(?<=\() |(?<=[0-9]) (?=, [0-9]{3}\b)|(?<=[0-9] ,) (?=[0-9]{3}\b)", "", text)


class _Reader:
    """Takes tokens from the front of a list, and returns each part in the plain notation."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        self.text = text
        self.known = known
        self.tokens = latex_tokens(text)
        self.depth = 0
        self.is_whole_side = self.tokens[1:2] == ["="]
        self.is_upright = False
        self.symbols: list[_Symbol] = []
        self.vectors = 0

    @property
    def next(self) -> str:
        return self.tokens[0] if self.tokens else ""

    def pop(self) -> str:
        if not self.tokens:
            raise self.error("it ends where an argument should follow")
        return self.tokens.pop(0)

    def take(self, token: str) -> bool:
        """Pass over the next token if it is this one, and return whether it was."""
        is_next = self.next == token
        if is_next:
            self.pop()
        return is_next

    def error(self, cause: str) -> ChartError:
        return ChartError(f"in {quoted(self.text)}: {cause}")

    def note(self, remark: str) -> None:
        warn(f"in {quoted(self.text)}: {remark}")

    def note_lost_fonts(self, formula: str) -> None:
        """Say where a font carried a meaning that plain names do not have."""
        spellings_by_name = defaultdict(set)
        for symbol in self.symbols:
            spellings_by_name[symbol.name].add(symbol.typed)
        for name, spellings in spellings_by_name.items():
            if len(spellings) > 1:
                self.note(f"{' and '.join(sorted(spellings))} are read as one variable, {name}; rename one if need be")
        if self.vectors > 1 and "*" in formula:
            self.note("vectors are read as plain numbers, so a dot or cross product is an ordinary product")

    def until(self, *ends: str) -> str:
        """Return all that comes before one of these tokens. The empty token is the end of the text."""
        parts: list[str] = []
        while self.next not in ends:
            if not self.tokens:
                raise self.error(f"{ends[0]} is missing")
            if self.next in ("\\over", "\\choose"):
                return self.stacked(_joined(parts), ends)
            part = self.item()
            # Print needs no sign in N_0 2^{-t}, but the plain notation does.
            is_raised_number = part[:1].isdigit() and self.next == "^"
            if is_raised_number and re.search(r"(\)|_\w+|\b[^\W\d])$", _joined(parts)):
                parts.append("*")
            parts.append(part)
        return _joined(parts)

    def stacked(self, top: str, ends: tuple[str, ...]) -> str:
        """Return {a \\over b} or {n \\choose k}, whose top has been read."""
        command = self.pop()
        bottom = self.until(*ends)
        if "=" in top + bottom:
            raise self.error(f"put braces round the fraction, as in y = {{a {command} b}}")
        return self.fraction(top, bottom) if command == "\\over" else f"binom({top}, {bottom})"

    def closed(self, *ends: str) -> str:
        """Return all that comes before a closing bracket, and pass over the bracket."""
        inside = self.until(*ends)
        self.pop()
        return inside

    def argument(self) -> str:
        """Return a group in braces, or else one character, command or bracket."""
        self.take(SPACE)
        if self.take("{"):
            return self.closed("}")
        if self.next[:1].isalnum() and len(self.next) > 1:
            self.tokens[:1] = [self.next[0], self.next[1:]]
        if self.next.isdigit():
            return self.pop()
        return self.item(with_scripts=False)

    def raw_argument(self) -> list[str]:
        """Return the tokens of an argument, unread."""
        self.take(SPACE)
        while self.next[1:] in _FONTS and self.next[0] == "\\":
            self.pop()
        if self.next != "{":
            token = self.pop()
            if token.isalnum() and len(token) > 1:
                self.tokens.insert(0, token[1:])
                return [token[0]]
            return [token]
        length = group_length(self.tokens)
        if length is None:
            raise self.error("} is missing")
        inside = self.tokens[1 : length - 1]
        del self.tokens[:length]
        return inside

    @staticmethod
    def spelt(tokens: list[str]) -> str:
        """Return tokens as the characters of one word."""
        word = ""
        for token in tokens:
            name = token.removeprefix("\\")
            if token in ("{", "}", ",", SPACE) or (name != token and name in _FONTS):
                continue
            word += token if name == token else _LETTERS.get(name, name)
        return word

    def item(self, with_scripts: bool = True) -> str:
        """Return the next symbol, sign, number, group or function."""
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.error(f"the nesting is too deep; the limit is {limits.NESTING} levels")
        token = self.pop()
        if token == SPACE and self.next == "^":
            self.refuse_raised_index()
        if token in (SPACE, "&"):
            text = ""
        elif token == "{":
            text = self.group()
        elif token in _BRACKETS:
            closers, function = _BRACKETS[token]
            text = f"{function}({self.closed(*closers)})"
        elif token == "^":
            text = self.exponent()
        elif token[0] == "\\":
            text = self.command(token[1:])
        elif token.isalpha():
            text = self.letters(token)
        elif token[-1].isdigit():
            text = self.number(token)
        else:
            text = token
        if with_scripts:
            text = self.with_scripts(text)
        self.is_whole_side = False
        self.depth -= 1
        return text

    def refuse_raised_index(self) -> None:
        """Refuse a superscript that stands apart from what precedes it, if a root follows."""
        start = list(self.tokens)
        self.pop()
        index = self.spelt(self.raw_argument())
        if "\\sqrt" in self.tokens[:2]:
            raise self.error(f"^{index} before a root can be read two ways; write \\sqrt[{index}]{{x}} for its index")
        self.tokens = start

    def group(self) -> str:
        """Return what is in braces that are no command's argument."""
        has_visible_sum = self.holds_bare_sum()
        inside = self.closed("}")
        if not inside and self.next == "^":
            self.refuse_raised_index()
        if has_visible_sum and self.next not in ("", "}", ")", "=", "+", "-", "&", ",", NEW_ROW):
            self.note(f"the braces round {inside} are read as brackets, although LaTeX does not print them")
        if not inside or _NAME.fullmatch(inside) or "=" in inside.replace("if", "(").partition("(")[0]:
            return inside
        return f"({inside})"

    def holds_bare_sum(self) -> bool:
        """Return whether the group that has just opened has a + or - outside all its brackets and fractions."""
        depth = 0
        has_sign = False
        for token in self.tokens:
            depth += (token in ("{", "(", "[", "\\{", "\\begin{cases}")) - (token in ("}", ")", "]", "\\}"))
            if depth < 0 or token == "\\end{cases}":
                break
            if depth == 0 and token in ("\\over", "\\choose", "|", "=", "\\lvert", "\\lfloor", "\\lceil"):
                return False
            has_sign |= depth == 0 and token in ("+", "-")
        return has_sign

    def exponent(self) -> str:
        """Return a power whose ^ has been read."""
        run = self.next
        power = self.argument()
        if run.isalpha() and len(run) > 1:
            self.note(f"as in LaTeX, ^{run} raises only {power}; to raise all of it write ^{{{run}}}")
        return f"^({power})" if power else ""

    def number(self, digits: str) -> str:
        """Return a number, with the fraction or the power of ten that belongs to it."""
        ahead = " ".join(token for token in self.tokens[:10] if token != SPACE)
        # Wikipedia puts braces round every fraction.
        mixed = re.match(r"(\{ )?\\frac (?:\{ (\d+) \} \{ (\d+) \}|(\d) ?(\d)(?!\d))(?(1) \})(?! \^)", ahead)
        if mixed and digits.isdigit():
            top = mixed[2] or mixed[4]
            bottom = mixed[3] or mixed[5]
            if int(top) < int(bottom):
                self.take(SPACE)
                self.item()
                total = f"({digits} + {top}/{bottom})"
                self.note(f"a mixed number is read as {total}; for a product write {digits}\\cdot\\frac...")
                return total
        power = re.match(r"([eE]) (?:([-+]) )?(\d+)(?![\d.])", ahead)
        if power and self.next == power[1] and power[1] not in self.known and f"{digits}{power[1]}" in self.text:
            typed = power[0].split()
            del self.tokens[: len(typed)]
            digits += "".join(typed)
            self.note(f"{digits} is read as one number, in which {power[1]} is not a variable")
        return digits

    def with_scripts(self, text: str) -> str:
        """Return a symbol with its subscript, primes and star as part of its name, and then its exponent."""
        head, _, name = text.rpartition(" ")
        if not _NAME.fullmatch(name):
            return text
        position = len(self.symbols) - 1
        is_recorded = position >= 0 and self.symbols[position].name == name
        marks = ""
        power = ""
        while self.next in ("_", "'", "^"):
            script = self.pop()
            if script == "_":
                name = self.subscripted(name)
            elif script == "'":
                marks += PRIME
            elif self.take("*"):
                marks += "_star"
            else:
                power += self.exponent()
        if is_recorded:
            self.symbols[position] = self.symbols[position]._replace(name=name + marks)
        return f"{head} {name}{marks}{power}".strip()

    def subscripted(self, stem: str) -> str:
        """Return the name of a symbol with the subscript that follows."""
        if self.next.isalnum() and spelling(f"{stem}_{self.next}", self.known):
            return f"{stem}_{self.pop()}"
        typed = self.spelt(self.raw_argument())
        if not typed or stem + typed in self.known:
            return stem + typed
        index = typed
        for sign, word in SUBSCRIPT_SIGNS.items():
            index = index.replace(sign, word)
        name = re.sub(r"[\W_]+", "_", f"{stem}_{index}").rstrip("_")
        if name != f"{stem}_{typed}" and not spelling(name, self.known):
            self.note(f"{stem}_{{{typed}}} is read as one variable, which is called {name}")
        return name

    def letters(self, run: str) -> str:
        """Return letters side by side as a product of names."""
        if self.next.isdigit() and run + self.next in self.known:
            return run + self.pop()
        if run in FUNCTIONS or self.is_upright:
            return run
        factors = factors_of(run, self.known, self.is_whole_side)
        for factor in factors:
            self.symbols.append(_Symbol(factor, factor))
        return " ".join(factors)

    def fraction(self, top: str, bottom: str) -> str:
        if re.match(r"d\b", top) and bottom.startswith("d "):
            self.note("d is read as a variable, since derivatives are not worked out; give a derivative one name")
        return f"(({top})/({bottom}))"

    def root(self) -> str:
        if not self.take("["):
            return f"sqrt({self.argument()})"
        degree = self.closed("]")
        radicand = self.argument()
        if degree in ("3", "(3)"):
            return f"cbrt({radicand})"
        return f"(({radicand})^(1/({degree})))"

    def command(self, name: str) -> str:
        """Return a command with its arguments."""
        if name == "frac":
            return self.fraction(self.argument(), self.argument())
        if name == "binom":
            return f"binom({self.argument()}, {self.argument()})"
        if name == "sqrt":
            return self.root()
        if name == "begin{cases}":
            return self.cases()
        if name in _ACCENTS:
            return self.accented(name)
        if name in _FONTS:
            return self.in_font(name)
        if _is_function(name) or name in _FUNCTION_COMMANDS:
            return self.function(_FUNCTION_COMMANDS.get(name, name))
        if name in _LETTERS:
            return self.letter(name)
        if name in _SIGNS:
            return _SIGNS[name]
        if name in ("pm", "mp"):
            raise self.error(f"\\{name} makes two formulas; write + or - for the one that you want")
        raise self.error(f"the LaTeX command \\{name} is not known; write that part in plain notation")

    def letter(self, command: str) -> str:
        """Return the letter that a command stands for. Δ is the start of the name that follows it."""
        letter = _LETTERS[command]
        if letter != "Δ":
            self.symbols.append(_Symbol(letter, f"\\{command}"))
            return letter
        if self.next.isalpha() and "Δ" + self.next in self.known:
            return "Δ" + self.pop()
        ahead = "".join(self.tokens[:3])
        is_symbol = self.next[:1] == "\\" and self.next[1:] in (*_LETTERS, *_FONTS, *_ACCENTS)
        if self.next.isalpha() or is_symbol or re.fullmatch(r"\{\w\}", ahead):
            return "Δ" + self.argument()
        return letter

    def accented(self, accent: str) -> str:
        word = self.spelt(self.raw_argument())
        if not _NAME.fullmatch(word):
            raise self.error(f"\\{accent} can stand only over a name; give {word} a name of its own")
        return f"{word}_{_ACCENTS[accent]}"

    def in_font(self, font: str) -> str:
        """Return the argument of a command such as \\mathrm, in which a run of letters is one name."""
        tokens = self.raw_argument()
        word = self.spelt(tokens)
        has_structure = any(token in ("\\frac", "\\sqrt", "\\cdot", "\\times") for token in tokens)
        if has_structure or not re.fullmatch(r"[\w.]*", word):
            was_upright = self.is_upright
            self.is_upright = True
            self.tokens[:0] = [*tokens, "}"]
            inside = self.closed("}")
            self.is_upright = was_upright
            if font in _UPRIGHT_FONTS and re.search(r"[^\W\d] (/|\*)|\^\(-", inside.replace(")", "")):
                self.note(
                    f"{inside} is read as variables; if it is a unit, leave it out and give units with the values"
                )
            return inside
        is_called = self.next == "(" or (font == "operatorname" and word not in self.known)
        if _is_function(word) or (word in CALLS and is_called):
            return self.function(word)
        # An upright m beside an italic one is likely to be the metre.
        if font not in _UPRIGHT_FONTS or len(word) == 1:
            self.symbols.append(_Symbol(word, f"\\{font}{{{word}}}"))
        self.vectors += font in _VECTOR_FONTS
        return word.rstrip(".")

    def function(self, name: str) -> str:
        """Return a function with its base, its power and its argument."""
        power = ""
        while self.next in ("_", "^", SPACE):
            script = self.pop()
            if script == "_":
                name += "_" + self.spelt(self.raw_argument())
            elif script == "^":
                exponent = self.argument().replace(" ", "")
                power = f"^{exponent}" if re.fullmatch(r"-?\d+", exponent) else f"^({exponent})"
        name += power
        if self.next in ("(", "[", "\\{"):
            return name + self.item()
        if self.next == "\\lvert":
            return f"{name}({self.item()})"
        if self.take("|"):
            return f"{name}(|{self.closed('|')}|)"
        if self.tokens[:2] == ["{", "("] and self.tokens[: group_length(self.tokens)][-2:] == [")", "}"]:
            inside = self.argument()
            return name + inside if "," in inside else f"{name}({inside})"
        return f"{name}({self.bare_argument(name)})"

    def bare_argument(self, function: str) -> str:
        """Return the argument of a function that has no brackets, and note any doubt about where it ends."""
        sign = self.pop() if self.next in ("-", "+") else ""
        # Wikipedia puts braces round fractions and accents. Any others are the author's, and hold the whole argument.
        first = self.tokens[1] if len(self.tokens) > 1 else ""
        is_braced = self.next == "{" and first[1:] not in ("frac", "sqrt", *_ACCENTS, *_FONTS)
        argument = sign + self.factor()
        while follower := self.follower():
            if is_braced and follower is not Follower.SYMBOL:
                break
            continues, is_doubtful = reach(function, argument, follower, is_spaced=self.next == SPACE)
            if is_braced:
                # In \sin{2}x and \sin{\omega}t the braces hold too little to be an angle.
                continues = lacks_a_factor(function, argument)
                is_doubtful = True
            if not continues:
                if is_doubtful:
                    self.note_early_end(function, argument, follower)
                break
            self.take(SPACE)
            factor = self.factor()
            if is_doubtful:
                self.note(
                    f"the argument of {function} has no brackets; it is read as {function}({argument} {factor}), "
                    f"not as {function}({argument})*{factor}"
                )
            argument = f"{argument} {factor}"
        return argument

    def note_early_end(self, function: str, argument: str, follower: Follower) -> None:
        rest = "/..." if follower is Follower.SLASH else "*..."
        self.note(
            f"the argument of {function} has no brackets; it is read as {function}({argument}){rest}, "
            f"not as {function}({argument}{rest})"
        )

    def factor(self) -> str:
        """Return one item with the powers and other signs that follow it."""
        parts = [self.item()]
        while self.next in ("^", "°", "!", "%"):
            parts.append(self.item())
        return _joined(parts)

    def follower(self) -> Follower | None:
        """Return what kind of thing comes next, or None if it plainly ends the argument of a function."""
        ahead = [token for token in self.tokens if token not in (SPACE, "{")]
        token, after, *_ = [*ahead, "", ""]
        command = token[1:] if token[:1] == "\\" else ""
        if command in _FONTS:
            if _is_function(after) or after in ("if", "for", "and", "or", "when", "otherwise"):
                return None
            if ahead[1:4] == ["e", "}", "^"]:
                return Follower.EXPONENTIAL
        if _is_function_token(token):
            return None
        if token in ("/", "\\cdot", "\\times", "*"):
            if _is_function_token(after):
                return None
            return Follower.SLASH if token == "/" else Follower.TIMES
        if token == "e" and after == "^":
            return Follower.EXPONENTIAL
        if token in ("(", "[", "\\{"):
            length = next((i for i, closer in enumerate(ahead) if closer in (")", "]", "\\}")), len(ahead))
            return Follower.EXPONENTIAL if any(map(_is_function_token, ahead[:length])) else Follower.COMPOUND
        if command in ("frac", "sqrt", "binom", "lvert", "lfloor", "lceil"):
            return Follower.COMPOUND
        if token[:1].isalnum() or command in (*_LETTERS, *_ACCENTS, *_FONTS):
            return Follower.SYMBOL
        return None

    def cases(self) -> str:
        """Return a choice between rows. With no last row for otherwise, it is undefined where no condition holds."""
        end = "\\end{cases}"
        rows = []
        while not self.take(end):
            value = self.until(end, "&", NEW_ROW).rstrip(", ")
            self.take("&")
            condition = self.until(end, NEW_ROW)
            self.take(NEW_ROW)
            condition = re.sub(r"^(if|for|when|si)\b", "", condition).strip(",. ")
            if value or condition:
                rows.append((value, condition))
        if not rows:
            raise self.error("the cases are empty")
        value, condition = rows.pop()
        last = value if condition in ("", "otherwise", "else", "sinon") else f"if({condition}, {value})"
        earlier = "".join(f"{value} if {condition} else " for value, condition in rows)
        return f"({earlier}{last})"
