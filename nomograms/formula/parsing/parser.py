"""Reads formulas as engineers write them. Nothing is ever passed to eval."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from nomograms.formula.algebra.expression import Equation, Expr, call, symbol
from nomograms.formula.algebra.functions import COMPARISONS, FUNCTIONS, SYNONYMS
from nomograms.formula.parsing.ambiguities import doubts, equation_doubts
from nomograms.formula.parsing.extra_functions import CALLS, PI, Call, root
from nomograms.formula.parsing.log_base import ANY_BASE, base_cancels
from nomograms.formula.parsing.names import lettered, spelling
from nomograms.formula.parsing.pasted import Dialect, dialect_of, outside_brackets, plain
from nomograms.formula.parsing.program import CONSTANTS, EULER, PYTHON_CALLS, library_calls, may_be_code
from nomograms.formula.parsing.spreadsheet import SPREADSHEET_CALLS, is_surely_spreadsheet, own_rule
from nomograms.formula.parsing.tokens import LOWERED, Token, tokens_of
from nomograms.formula.tables.one_way import Tabulated
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, unknown, warn

_ROOT_DEGREES = {"√": "2", "∛": "3", "∜": "4"}


def parse_equation(
    text: str, variables: Iterable[str] = (), tables: Mapping[str, Tabulated] | None = None, earlier: Sequence[str] = ()
) -> Equation:
    """`earlier` are the names in the formulas before this one."""
    parser = _Parser(text, [*variables, *earlier], tables or {})
    if parser.spreadsheet and parser.take("="):  # a cell's formula does not name its result
        taken = {*earlier, *(token.text for token in parser.tokens)}
        left = symbol(next(name for name in ("y", "result", *(f"y{i}" for i in range(2, 500))) if name not in taken))
    else:
        left = parser.function_heading() or parser.sum()
        if parser.next.kind == "end":
            raise parser.error("it has no '='; write it as an equation, such as Q = A*V")
        parser.expect("=")
    parser.past_equals = True
    right = parser.expression()
    parser.finish(left - right, is_equation=True)
    return Equation(left, right)


def parse_expression(text: str, variables: Iterable[str] = (), tables: Mapping[str, Tabulated] | None = None) -> Expr:
    parser = _Parser(text, variables, tables or {})
    parser.past_equals = True
    expr = parser.expression()
    parser.finish(expr, is_equation=False)
    return expr


class _Parser:
    def __init__(self, text: str, variables: Iterable[str], tables: Mapping[str, Tabulated]) -> None:
        limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
        self.tables = tables
        self.variables = list(variables)
        self.dialect = dialect_of(text)
        self.spreadsheet = self.dialect is Dialect.SPREADSHEET
        self.is_surely_spreadsheet = self.spreadsheet and is_surely_spreadsheet(text)
        self.is_code = self.dialect in (Dialect.PYTHON, Dialect.MATLAB)
        self.text = plain(text, self.variables)
        self.tokens = tokens_of(self.text, self.variables, self.is_code)
        self.index = self.depth = 0
        self.past_equals = False
        self.closers: list[str] = []  # of the open brackets and bars, and "else" within a condition

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    @property
    def last(self) -> Token:
        return self.tokens[self.index - 1]

    def take(self, *signs: str) -> bool:
        found = self.next.kind == "sign" and self.next.text in signs
        self.index += found
        return found

    def error(self, cause: str) -> ChartError:
        return ChartError(f"in {quoted(self.text)} at character {self.next.start + 1}: {cause}")

    def note(self, remark: str) -> None:
        warn(f"in {quoted(self.text)}: {remark}")

    def function_heading(self) -> Expr | None:
        """Return v, if the left side is v(t) and t occurs on the right."""
        texts = [token.text for token in self.tokens]
        if "=" not in texts:
            return None
        equals = texts.index("=")
        heading = re.fullmatch(r"([^\W\d]\w*)\(([^\W\d]\w*(?:,[^\W\d]\w*)*)\)", "".join(texts[:equals]))
        if not heading or heading[1] != texts[0]:
            return None
        name = heading[1]
        is_function = name.lower() in (*FUNCTIONS, *SYNONYMS, *CALLS, "log") or name.startswith("log")
        if is_function or lettered(name) in ("π", "Φ", "Γ") or spelling(name, self.tables):
            return None
        if not all(spelling(argument, texts[equals:]) for argument in heading[2].split(",")):
            return None
        self.note(f"{heading[0]} is read as the variable {name}; for a product write {name}*({heading[2]})")
        del self.tokens[1:equals]
        return self.atom()

    def unexpected(self, wanted: str) -> ChartError:
        token = self.next
        if token.text == "," and self.last.kind == self.tokens[self.index + 1].kind == "number":
            whole, part = self.last.text, self.tokens[self.index + 1].text
            if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]*)?", f"{whole},{part}"):
                either = f"{whole}{part} for thousands, or {whole}.{part} for a decimal comma"
                return self.error(
                    f"{whole},{part} can be read two ways; write {whole + part if '.' in part else either}"
                )
            return self.error(f"{whole},{part} has a decimal comma; write {whole}.{part}")
        if token.text == "=" and self.past_equals:
            return self.error("it has more than one '='; keep one, or part the formulas with ';'")
        if token.text == "//":
            return self.error("// can be read two ways; write floor(a/b), or a*b/(a + b) for two values in parallel")
        if token.text and token.text in "“”‘’„«»":
            return self.error(f"{token.text} is a curly quote; use straight quotes round a formula")
        return self.error(f"expected {wanted}, found {repr(token.text) if token.text else 'the end'}")

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.unexpected(repr(sign))

    def finish(self, expr: Expr, is_equation: bool) -> None:
        if self.next.kind != "end":
            raise self.unexpected("an operator or the end")
        for part in expr.walk():
            if not part.names and not part.table and not abs(part({})) <= limits.MAGNITUDE:
                raise ChartError(
                    f"in {quoted(self.text)}: a constant is undefined, or too large (the limit is {limits.MAGNITUDE:g})"
                )
        if not base_cancels(expr, is_equation):
            natural, common = (
                re.sub(r"(?i)\blog\b(?![^(]*\([^()]*,)", name, self.text.strip()) for name in ("ln", "log10")
            )
            raise ChartError(f'log can be read two ways; with ln write "{natural}", and with log10 write "{common}"')
        for doubt in doubts(self.tokens, self.is_code):
            self.note(doubt)
        if is_equation:
            for doubt in equation_doubts(self.tokens, expr.names):
                self.note(doubt)

    def within(self, closer: str, part: Callable[[], Expr]) -> Expr:
        self.closers.append(closer)
        if len(self.closers) > limits.NESTING:
            raise self.error(f"the nesting is too deep; the limit is {limits.NESTING} levels")
        inside = part()
        self.closers.pop()
        # A function such as rem uses its argument twice, so each level of nesting can double the tree.
        limits.at_most(inside.size, limits.EXPANDED_TERMS, "terms once the functions are written out")
        return inside

    def at_keyword(self) -> bool:
        """Elsewhere if, else, and and or are names like any other."""
        word, ahead = self.next.text, self.tokens[self.index + 1 :]
        if self.next.kind != "name" or word in self.variables:
            return False
        if word == "if":
            return any(token.text == "else" for token in ahead)
        if word == "else":
            return "else" in self.closers
        return word in ("and", "or") and ("else" in self.closers or any(t.text in "<≤>≥≠" for t in self.tokens[:-1]))

    def take_word(self, word: str) -> bool:
        found = self.next.text == word and self.at_keyword()
        self.index += found
        return found

    def expression(self) -> Expr:
        value = self.condition()
        if not self.take_word("if"):
            return value
        condition = self.within("else", self.condition)
        if self.next.text != "else":
            raise self.unexpected("'else'")
        self.index += 1
        return call("if", condition, value, self.within("", self.expression))

    def condition(self) -> Expr:
        expr = self.conjunction()
        while self.take_word("or") or self.take("∨"):
            expr = self.joined("or", expr, self.conjunction)
        return expr

    def conjunction(self) -> Expr:
        expr = self.comparison()
        while self.take_word("and") or self.take("∧"):
            expr = self.joined("and", expr, self.comparison)
        return expr

    def joined(self, op: str, left: Expr, read_right: Callable[[], Expr]) -> Expr:
        """Return two conditions joined. Between numbers, Python's signs and words for this mean something else."""
        sign = self.last.typed
        right = read_right()
        are_conditions = {left.op, right.op} <= {*COMPARISONS, "and", "or"}
        if self.dialect is Dialect.PYTHON and not are_conditions:
            raise self.error(f"{sign} can join only conditions, as in (x > 0) {sign} (x < 1)")
        return call(op, left, right)

    def comparison(self) -> Expr:
        """Return a sum, or a comparison of sums. In 0 < x < 1 both must hold."""
        if self.next.text == "not" and "not" not in self.variables and "else" in self.closers:
            self.index += 1
            return CALLS["not"].build(self.within("", self.comparison))
        left = self.sum()
        chain = None
        while sign := self.take_comparison():
            right = self.sum()
            link = call(sign, left, right)
            if chain and self.dialect in (Dialect.SPREADSHEET, Dialect.MATLAB):
                self.note(f"a < b < c is read as a < b and b < c, although {self.dialect.value} reads (a < b) < c")
            chain = call("and", chain, link) if chain else link
            left = right
        return chain or left

    def take_comparison(self) -> str | None:
        if self.at_unequal():
            self.index += 2
            return "≠"
        if self.take("==") or (set(self.closers) & {"else", ","} and self.take("=")):
            return "="
        return self.last.text if self.take("<", "≤", ">", "≥", "≠") else None

    def at_unequal(self) -> bool:
        return self.past_equals and self.text[self.next.start : self.next.start + 2] == "!="

    def sum(self) -> Expr:
        expr = self.product()
        while self.take("+", "-"):
            expr = call(self.last.text, expr, self.product())
        return expr

    def product(self) -> Expr:
        start = self.next.start
        expr = self.signed()
        while True:
            if self.take("*"):
                expr = expr * self.signed()
            elif self.take("/"):
                slash = self.last
                expr = expr / self.signed()
                self.refuse_juxtaposed(start, slash)
            elif self.dialect is Dialect.PYTHON and self.take("//"):
                expr = call("floor", expr / self.signed())
            elif self.dialect is Dialect.PYTHON and self.take("%"):
                expr = call("mod", expr, self.signed())
            elif self.at_factor():
                if self.next.kind == "number":
                    raise self.error(f"put an operator before {self.next.text}, and no spaces inside a number")
                expr = expr * self.power()
            else:
                return expr

    def at_factor(self) -> bool:
        if self.next.text == "|":
            return self.closers[-1:] != ["|"]
        if self.next.kind in ("name", "number", "library", "root"):
            return not self.at_keyword()
        return self.next.text == "("

    def refuse_juxtaposed(self, start: int, sign: Token) -> None:
        """1/2g, e^2x and √2g each have two readings in print."""
        if not self.at_factor() or self.next.kind == "number":
            return
        head, first = self.text[start : sign.end], self.text[sign.end : self.last.end].strip()
        mark = self.index
        self.power()
        second = self.text[self.tokens[mark].start : self.last.end]
        self.index = mark
        raise self.error(f"this can be read two ways; write {head}({first}*{second}) or ({head}{first})*{second}")

    def refuse_touching(self, start: int, caret: Token) -> None:
        """Refuse a factor that touches an exponent with no brackets, as in e^2x."""
        if self.last.text != ")" and self.next.start == self.last.end:
            self.refuse_juxtaposed(start, caret)

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.error(f"the nesting is too deep; the limit is {limits.NESTING} levels")
        if self.spreadsheet:
            expr = self.spreadsheet_power()
        elif self.take("-"):
            expr = -self.signed()
        elif self.take("+"):
            expr = self.signed()
        elif self.is_code and self.take("~"):
            expr = CALLS["not"].build(self.signed())
        else:
            expr = self.power()
        self.depth -= 1
        return expr

    def spreadsheet_power(self) -> Expr:
        """There a minus sign binds tighter than a power, and powers go from left to right."""

        def operand() -> Expr:
            negative = False
            while self.take("-", "+"):
                negative ^= self.last.text == "-"
            base = self.suffixed()
            if self.next.kind == "raised":
                base = base ** self.raised()
            return -base if negative else base

        start = self.next.start
        negative = self.next.text == "-"
        expr = operand()
        count = 0
        while self.take("^"):
            caret = self.last
            expr = expr ** operand()
            count += 1
            self.refuse_touching(start, caret)
        if count > 1 or (count and negative):
            self.note("as in a spreadsheet, -a^b is read as (-a)^b, and a^b^c as (a^b)^c")
        return expr

    def suffixed(self) -> Expr:
        expr = self.atom()
        suffixes = ("!", "°") if self.dialect is Dialect.PYTHON else ("!", "%", "°")
        while not self.at_unequal() and self.take(*suffixes):
            sign = self.last
            if sign.text == "!" and self.next.text == "!":
                raise self.error("!! can be read two ways; write the product out, or (k!)!")
            if sign.text == "°" and self.next.text in ("C", "F", "K") and self.next.start == sign.end:
                raise self.error("a formula holds plain numbers; give the unit to the variable, as T=0..100degC")
            if sign.text == "%" and self.at_factor() and self.tokens[self.index - 2].end != sign.start:
                raise self.error("% after a number or a name means per cent; for a remainder write mod(a, b)")
            expr = call(sign.text, expr)
        return expr

    def power(self) -> Expr:
        start = self.next.start
        expr = self.suffixed()
        if self.next.kind == "raised":
            expr = expr ** self.raised()
        if self.dialect is Dialect.MATLAB:
            return self.matlab_powers(expr)
        if not self.take("^"):
            return expr
        caret = self.last
        is_bare = self.next.text != "("
        exponent = self.signed()
        self.refuse_touching(start, caret)
        if is_bare and exponent.op == "^" and self.text[: caret.end].endswith(".^"):
            self.note("a.^b^c is read as a^(b^c), although MATLAB reads (a^b)^c")
        return call("exp", exponent) if expr is EULER else expr**exponent

    def matlab_powers(self, base: Expr) -> Expr:
        """Return a base with the powers that follow it, which MATLAB works out from left to right."""
        has_sign = False
        count = 0
        while self.take("^"):
            count += 1
            if count > 1 and has_sign:
                raise self.error("a^-b^c can be read two ways; write (a^-b)^c or a^(-b^c)")
            has_sign = self.take("-", "+")
            is_negative = has_sign and self.last.text == "-"
            exponent = self.suffixed()
            base = base ** (-exponent if is_negative else exponent)
        if count > 1:
            self.note("as in MATLAB, a^b^c is read as (a^b)^c")
        return base

    def raised(self) -> Expr:
        self.index += 1
        digits = self.last.text.translate(LOWERED)
        exponent = self.number(digits.lstrip("-"))
        return -exponent if digits[0] == "-" else exponent

    def power_of_function(self) -> Expr | None:
        """The exponent of sin²(x) or sin^2(x), if that is what follows."""
        start = self.index
        exponent = self.raised() if self.next.kind == "raised" else None
        if exponent is None and self.take("^"):
            negative = self.take("-")
            if self.next.kind == "number" or self.next.text == "(":
                exponent = -self.atom() if negative else self.atom()
        if exponent is None or exponent.names or not self.at_factor():
            self.index = start
            return None
        return exponent

    def number(self, text: str) -> Expr:
        value = float(text)
        if len(text) > 40 or (value < 1 / limits.MAGNITUDE and re.match(r"[0.]*[1-9]", text)):
            raise self.error(f"the number {quoted(text)} is too long or too small; the limit is 40 digits and 1e-100")
        return Expr("number", text=text if value else "0", value=value)

    def atom(self) -> Expr:
        token = self.next
        if self.is_code and token.typed in ("[", "{"):
            raise self.error("a formula holds single numbers, not arrays; give each number a name of its own")
        if self.take("(", "|"):
            closer = ")" if token.text == "(" else "|"
            expr = self.within(closer, self.expression)
            self.expect(closer)
            return expr if closer == ")" else call("abs", expr)
        if token.kind not in ("number", "name", "root", "library"):
            raise self.unexpected("a number, a name or '('")
        self.index += 1
        if token.kind == "root":
            return self.radical(token)
        if token.kind == "library":
            return self.from_library(token)
        return self.number(token.text) if token.kind == "number" else self.named(token)

    def radical(self, sign: Token) -> Expr:
        """Return a root whose sign has been read. Its degree is in the sign, or is written as Word does: √(3&x)."""
        digits = _ROOT_DEGREES.get(sign.text) or sign.text[:-1].translate(LOWERED)
        degree = self.number(digits)
        if not self.take("("):
            radicand = self.signed()
            self.refuse_juxtaposed(sign.start, sign)
            return root(radicand, degree)
        radicand = self.within(")", self.expression)
        if sign.text == "√" and self.take("&"):
            degree = radicand
            radicand = self.within(")", self.expression)
        self.expect(")")
        return root(radicand, degree)

    def from_library(self, token: Token) -> Expr:
        """Return a constant or a call such as np.pi or math.log(x)."""
        module, _, name = token.text.rpartition(".")
        if name in CONSTANTS:
            return CONSTANTS[name]
        calls = library_calls(module)
        if name not in calls:
            choices = [f"{module}.{choice}" for choice in (*calls, *CONSTANTS)]
            raise self.error(str(unknown("function", token.text, choices)))
        least, most, build = calls[name]
        return build(*self.arguments(token.text, least, most))

    def named(self, token: Token) -> Expr:
        variable = spelling(token.text, self.variables)
        if lettered(token.text.lower()) == "π" and [t.text for t in self.tokens[self.index :][:2]] == ["(", ")"]:
            self.index += 2
            return PI
        name = token.text if variable or spelling(token.text, self.tables) else self.respelt(token)
        name = SYNONYMS.get(name, name)
        table = spelling(name, self.tables)
        is_function = table or (name in FUNCTIONS and name not in ("min", "max")) or name == "log"
        exponent = self.power_of_function() if is_function and not variable else None
        if self.next.text == "(":
            if exponent and exponent({}) == -1:
                if "a" + name not in FUNCTIONS:
                    raise self.error(f"{name} to the power of -1 can be read two ways; write 1/{name}(...)")
                self.note(f"{name} to the power of -1 is read as a{name}, not as 1/{name}")
                return self.application("a" + name, None)
            if table or name in FUNCTIONS or name == "log":
                found = self.application(name, self.tables[table] if table else None)
                return found**exponent if exponent else found
            if not variable and self.is_call(token):
                return self.further(name, is_capitals=token.text.isupper())
            if self.is_code and self.next.start == token.end:
                raise self.error(
                    f"in a program {token.text}(...) or {token.text}[...] is a call or an index; "
                    f"give it a name of its own, or for a product write {token.text}*(...)"
                )
        elif not variable and (table or name in FUNCTIONS or name == "log") and self.at_factor():
            raise self.error(f"put the argument in brackets: {'ln(...) or log10' if name == 'log' else name}(...)")
        if not variable and lettered(name) == "π":
            return PI
        if not variable:
            self.variables.append(token.text)
        return symbol(variable or token.text)

    def is_call(self, token: Token) -> bool:
        """A short name before a bracket is a factor, unless the bracket holds several arguments."""
        if self.next.text != "(" or lettered(token.text) == "π":
            return False
        inside = outside_brackets(self.text[self.next.end :], ")")
        if token.text.lower() in CALLS and (
            len(outside_brackets(inside[0], ",")) > 1 or re.search("[<>≤≥]", inside[0])
        ):
            return True
        return self.next.start == token.end and (len(token.text) > 2 or self.spreadsheet)

    def respelt(self, token: Token) -> str:
        """A function may be written in capitals."""
        lower = token.text.lower()
        is_known = lower in (*FUNCTIONS, *SYNONYMS, *CALLS, *SPREADSHEET_CALLS, "log")
        return lower if is_known and self.is_call(token) else token.text

    def arguments(self, name: str, least: int, most: int) -> list[Expr]:
        self.expect("(")
        args = [self.within("," if most > 1 else ")", self.expression)]
        while len(args) < most and self.take(","):
            args.append(self.within(",", self.expression))
        if len(args) < least:
            raise self.error(f"{name} needs at least {('two', 'three')[least - 2]} arguments")
        self.expect(")")
        return args

    def application(self, name: str, table: Tabulated | None) -> Expr:
        if table:
            return Expr("table", tuple(self.arguments(name, table.arity, table.arity)), table.name, table=table)
        if name != "log":
            return call(name, *(self.arguments(name, 2, 99) if name in ("min", "max") else self.arguments(name, 1, 1)))
        x, *base = self.arguments(name, 1, 2)
        if base:
            return call("ln", x) / call("ln", base[0])
        return self.bare_logarithm(x)

    def bare_logarithm(self, x: Expr) -> Expr:
        """Return log(x), whose base depends on where the formula came from."""
        if self.spreadsheet:
            if not self.is_surely_spreadsheet:
                self.note("as in a spreadsheet, LOG is read to base 10; write ln or log10 to say which is meant")
            return call("log10", x)
        if self.is_code:
            self.note(f"as in {self.dialect.value}, log is read as the natural logarithm, ln")
            return call("ln", x)
        if may_be_code(self.text):
            self.note("as in a program, log is read as the natural logarithm; for base 10 write log10")
            return call("ln", x)
        return Expr("ln", (x,), ANY_BASE)

    def further(self, name: str, is_capitals: bool) -> Expr:
        """Return the call of a function whose name could also be a variable's."""
        if base := re.fullmatch(r"log_?([0-9]+)|log_(\w+)", lettered(name)):
            (x,) = self.arguments(name, 1, 1)
            return call("ln", x) / call("ln", self.number(base[1]) if base[1] else symbol(base[2]))
        if name == "Phi":
            name = "normcdf"
        calls = self.calls(is_capitals)
        if name not in calls:
            cause = unknown("function", name, [*FUNCTIONS, *self.tables, *calls])
            raise self.error(f"{cause} (for a product, write {name}*(...))")
        least, most, build = calls[name]
        args = self.arguments(name, least, most)
        rule = own_rule(name, len(args)) if calls[name] is SPREADSHEET_CALLS.get(name) else None
        if rule and not self.is_surely_spreadsheet:
            self.note(f"as in a spreadsheet, {rule}")
        if name == "atan2" and self.spreadsheet:
            self.note("as in a spreadsheet, ATAN2 takes x first and then y")
        elif name == "atan2" and is_capitals:
            self.note("ATAN2 is read with y first and then x, although a spreadsheet takes x first")
        if name == "int" and self.dialect is Dialect.PLAIN and not is_capitals:
            self.note("int is read as floor, so int(-1.5) is -2; to round towards zero write trunc")
        return build(*args)

    def calls(self, is_capitals: bool) -> dict[str, Call]:
        """Return the further functions, with the meanings that they have where the formula came from."""
        if self.spreadsheet:
            return CALLS | SPREADSHEET_CALLS
        if self.is_code:
            # There sum(x, 2) is a sum over an array.
            scalar = {name: function for name, function in CALLS.items() if name != "sum"}
            return scalar | PYTHON_CALLS if self.dialect is Dialect.PYTHON else scalar
        if is_capitals:
            counting = {name: SPREADSHEET_CALLS[name] for name in ("fact", "combin")}
            return SPREADSHEET_CALLS | CALLS | counting
        return CALLS
