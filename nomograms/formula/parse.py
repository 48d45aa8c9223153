"""Reads formulas as engineers write them. Nothing is ever passed to eval."""

import math
import re
from collections.abc import Iterable, Mapping

from nomograms import limits
from nomograms.errors import ChartError, quoted, unknown, warn
from nomograms.formula.doubts import doubts
from nomograms.formula.functions import FUNCTIONS, SYNONYMS
from nomograms.formula.names import lettered, spelling
from nomograms.formula.tables import Table
from nomograms.formula.tokens import LOWERED, Token, tokens_of
from nomograms.formula.tree import Equation, Expr, call, symbol


def parse_equation(text: str, variables: Iterable[str] = (), tables: Mapping[str, Table] | None = None) -> Equation:
    parser = _Parser(text, variables, tables or {})
    left = parser.sum()
    if parser.next.kind == "end":
        raise parser.error("it has no '='; write it as an equation, such as Q = A*V")
    parser.expect("=")
    right = parser.sum()
    parser.finish(left - right)
    return Equation(left, right)


def parse_expression(text: str, variables: Iterable[str] = (), tables: Mapping[str, Table] | None = None) -> Expr:
    parser = _Parser(text, variables, tables or {})
    expr = parser.sum()
    parser.finish(expr)
    return expr


class _Parser:
    def __init__(self, text: str, variables: Iterable[str], tables: Mapping[str, Table]) -> None:
        limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
        self.text, self.tables, self.variables = text, tables, list(variables)
        self.tokens = tokens_of(text, self.variables)
        self.index = self.depth = 0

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
        if token.text and token.text in "“”‘’„«»":
            return self.error(f"{token.text} is a curly quote; use straight quotes round a formula")
        return self.error(f"expected {wanted}, found {repr(token.text) if token.text else 'the end'}")

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.unexpected(repr(sign))

    def finish(self, expr: Expr) -> None:
        if self.next.kind != "end":
            raise self.unexpected("an operator or the end")
        for part in expr.walk():
            if not part.names and not part.table and not abs(part({})) <= limits.MAGNITUDE:
                raise ChartError(
                    f"in {quoted(self.text)}: a constant is undefined, or too large (the limit is {limits.MAGNITUDE:g})"
                )
        for doubt in doubts(self.tokens):
            warn(f"in {quoted(self.text)}: {doubt}")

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
            elif self.at_factor():
                if self.next.kind == "number":
                    raise self.error(f"put an operator before {self.next.text}, and no spaces inside a number")
                expr = expr * self.power()
            else:
                return expr

    def at_factor(self) -> bool:
        return self.next.kind in ("name", "number") or self.next.text in ("(", "√", "∛")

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

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.error(f"the nesting is too deep; the limit is {limits.NESTING} levels")
        expr = -self.signed() if self.take("-") else self.signed() if self.take("+") else self.power()
        self.depth -= 1
        return expr

    def power(self) -> Expr:
        start = self.next.start
        expr = self.atom()
        if self.next.kind == "raised":
            expr = expr ** self.raised()
        if self.take("^"):
            caret = self.last
            expr = expr ** self.signed()
            if self.last.text != ")" and self.next.start == self.last.end:
                self.refuse_juxtaposed(start, caret)
        return expr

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
        if self.take("("):
            expr = self.sum()
            self.expect(")")
            return expr
        if self.take("√", "∛"):
            bracketed = self.next.text == "("
            expr = call("sqrt" if token.text == "√" else "cbrt", self.atom() if bracketed else self.signed())
            if not bracketed:
                self.refuse_juxtaposed(token.start, token)
            return expr
        if token.kind not in ("number", "name"):
            raise self.unexpected("a number, a name or '('")
        self.index += 1
        return self.number(token.text) if token.kind == "number" else self.named(token)

    def named(self, token: Token) -> Expr:
        name = SYNONYMS.get(token.text, token.text)
        table = spelling(name, self.tables)
        variable = spelling(token.text, self.variables)
        is_function = table or (name in FUNCTIONS and name not in ("min", "max")) or name == "log"
        exponent = self.power_of_function() if is_function and not variable else None
        if self.next.text == "(":
            if exponent and exponent({}) == -1:
                if "a" + name not in FUNCTIONS:
                    raise self.error(f"{name} to the power of -1 can be read two ways; write 1/{name}(...)")
                warn(f"in {quoted(self.text)}: {name} to the power of -1 is read as a{name}, not as 1/{name}")
                return self.application("a" + name, None)
            if table or name in FUNCTIONS:
                found = self.application(name, self.tables[table] if table else None)
                return found**exponent if exponent else found
            if name == "log":
                raise self.error("log can be read two ways; write ln for the natural logarithm or log10")
            if not variable and len(name) > 2 and self.next.start == token.end and lettered(name) != "π":
                cause = unknown("function", name, [*FUNCTIONS, *self.tables])
                raise self.error(f"{cause} (for a product, write {name}*(...))")
        elif not variable and (table or name in FUNCTIONS or name == "log") and self.at_factor():
            raise self.error(f"put the argument in brackets: {'ln(...) or log10' if name == 'log' else name}(...)")
        if not variable and lettered(name) == "π":
            return Expr("number", text="π", value=math.pi)
        if not variable:
            self.variables.append(token.text)
        return symbol(variable or token.text)

    def application(self, name: str, table: Table | None) -> Expr:
        self.expect("(")
        args = [self.sum()]
        several = not table and name in ("min", "max")
        while several and self.take(","):
            args.append(self.sum())
        if several and len(args) < 2:
            raise self.error(f"{name} needs at least two arguments")
        self.expect(")")
        return Expr("table", tuple(args), table.name, table=table) if table else call(name, *args)
