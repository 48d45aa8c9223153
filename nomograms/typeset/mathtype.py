"""Typesets a formula straight from its tree.

matplotlib's mathtext could do it, but importing that costs more than all the rest of a plate, it cannot break a
long formula, and its exponents fall below 6 pt.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr
from nomograms.formula.algebra.functions import COMPARISONS
from nomograms.formula.parsing.names import printed
from nomograms.scene.marks import Area, Line
from nomograms.support.phrases import phrase
from nomograms.typeset.boxes import Box, overlaid, row, stack, wrapped
from nomograms.typeset.lettering import Type
from nomograms.typeset.numerals import numeral

_BINDING = {
    "if": -2,
    "or": -1,
    "and": -1,
    **dict.fromkeys(COMPARISONS, 0),
    "+": 1,
    "-": 1,
    "neg": 1,
    "*": 2,
    "/": 2,
    "^": 3,
}
_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}
_NAMES = {"normcdf": "Φ", "norminv": "Φ⁻¹", "gamma": "Γ", "erfinv": "erf⁻¹", "ln": "ln", "atan2": "atan2"}
_AXIS = 0.25  # the height of a fraction's bar, in ems


@dataclass(frozen=True)
class Math:
    type: Type
    symbols: Mapping[str, str]
    flat: bool = False  # a/b on one line, and nothing that cannot be broken
    tight: bool = False  # in an exponent

    def formula(self, equation: Equation, width: float) -> Box:
        """Displayed if it fits the width, a little smaller if need be; otherwise broken into lines."""
        for share in (1, 0.88, 0.76):
            box = row(*replace(self, type=self.type.sized(self.type.size * share)).equation(equation))
            if box.width <= width and box.height < 9 * self.type.em:
                return box
        flat = replace(self, type=self.type.sized(self.type.size * 0.8), flat=True)
        return stack(wrapped(flat.equation(equation), Box(), width), 0.35 * self.type.em)

    def equation(self, equation: Equation) -> list[Box]:
        right = self.operand(equation.right, 1) if equation.right.op in COMPARISONS else self.pieces(equation.right)
        return [*self.pieces(equation.left), self.sign("="), *right]

    def sign(self, text: str) -> Box:
        return self.type(text if self.tight else f" {text} ")

    def box(self, expr: Expr) -> Box:
        return row(*self.pieces(expr))

    def pieces(self, expr: Expr) -> list[Box]:
        """A line may be broken between any two."""
        op, args = expr.op, expr.args
        if op == "number":
            return [self.number(expr)]
        if op == "name":
            return [self.type.symbol(self.symbols.get(expr.text) or expr.text)]
        if op == "level":  # the test of a category, which only a sheet's printed formulas have
            return [row(self.type("["), self.box(args[0]), self.sign("="), self.type.literal(f"{expr.text}]"))]
        if op in ("+", "-"):
            return [*self.operand(args[0], 1), self.sign(op.replace("-", "−")), *self.operand(args[1], 2)]
        if op == "neg":
            return [self.type("−"), *self.operand(args[0], 2)]
        if op == "*":
            first = (
                self.pieces(args[0])
                if args[0].op == "neg"
                else self.operand(args[0], 3 if self.flat and args[0].op == "/" else 2)
            )
            pieces = [*first, self.times(*args), *self.operand(args[1], 2)]
            return [row(*pieces)] if args[0].op == "number" and args[1].op in ("name", "level") else pieces
        if op == "/" and self.flat:
            return [*self.operand(args[0], 2), self.type("/"), *self.operand(args[1], 3)]
        if op == "/":
            return [self.fraction(self.box(args[0]), self.box(args[1]))]
        if op == "^":
            return self.power(*args)
        if op in ("sqrt", "cbrt"):
            inside = self.box(args[0])
            if not self.flat or inside.width < 9 * self.type.em:
                return [self.radical(inside, op == "cbrt")]
            return self.power(args[0], Expr("/", (Expr("number", value=1), Expr("number", value=2 + (op == "cbrt")))))
        if op in _FENCES:
            return [self.type(_FENCES[op][0]), *self.pieces(args[0]), self.type(_FENCES[op][1])]
        if op in ("!", "%", "°"):
            *first, last = self.operand(args[0], 4)
            return [*first, row(last, self.type(op))]
        if op in COMPARISONS:
            return [*self.operand(args[0], 1), self.sign(op), *self.operand(args[1], 1)]
        if op in ("and", "or"):
            left, right = (self.pieces(arg) if arg.op == op else self.operand(arg, 0) for arg in args)
            return [*left, self.word(op), *right]
        if op == "if":
            return self.cases(expr)
        if op in _NAMES:
            name = self.type(expr.text or _NAMES[op])
        else:
            name = self.type.symbol(expr.text if op == "table" else op.replace("log", "log_"))
        inner = [
            piece
            for arg in args
            for piece in (self.type("; " if self.type.language == "fr" else ", "), *self.pieces(arg))
        ]
        return [name, *self.bracketed(inner[1:])]

    def word(self, key: str) -> Box:
        return self.type(f" {phrase(key, self.type.language).strip()} ")

    def cases(self, expr: Expr) -> list[Box]:
        """One under another behind a brace; or in a line, as they are typed."""
        rows: list[tuple[Expr, Expr | None]] = []
        rest: Expr | None = expr
        while rest and rest.op == "if":
            rows.append((rest.args[1], rest.args[0]))
            rest = rest.args[2] if len(rest.args) > 2 else None
        rows += [(rest, None)] if rest else []
        flat, comma = replace(self, flat=True), self.type(phrase("comma", self.type.language))
        whens = [[self.word("if"), *flat.pieces(when)] if when else [self.word("otherwise")] for _, when in rows]
        if self.flat:
            return [
                piece for (value, _), when in zip(rows, whens) for piece in (comma, *self.operand(value, 0), *when)
            ][1:]
        em, values = self.type.em, [self.box(value) for value, _ in rows]
        width = max(box.width for box in values) + 0.7 * em
        body = stack([row(box._replace(width=width), *when) for box, when in zip(values, whens)], 0.45 * em)
        body = body.shifted(0, _AXIS * em - (body.above - body.below) / 2)
        t = np.linspace(-1, 1, 81)
        bend = 0.2 * (2 * np.abs(t) - 1) ** 7  # a point in the middle, and a hook at each end
        brace = Line((np.c_[(0.3 + bend) * em, _AXIS * em + t * body.height / 2],), 0.06 * em, self.type.colour)
        return [row(Box(0.75 * em, body.above, body.below, (), (brace,)), body)]

    def number(self, expr: Expr) -> Box:
        if expr.text == "π":
            return self.type.symbol("π")
        decimals = len(expr.text.partition(".")[2]) if "e" not in expr.text.lower() else 0
        return self.type(numeral(expr.value, self.type.language == "fr", decimals, "e" in expr.text.lower()))

    def operand(self, expr: Expr, binding: int) -> list[Box]:
        scientific = (
            binding > 2
            and expr.op == "number"
            and any(c in "×⁰¹²³⁴⁵⁶⁷⁸⁹" for c in numeral(expr.value, powers="e" in expr.text.lower()))
        )
        pieces = self.pieces(expr)
        if expr.op == "if" and not self.flat:
            return [*pieces, self.type.gap(0.3)] if binding < 1 else self.bracketed(pieces)
        return self.bracketed(pieces) if _BINDING.get(expr.op, 9) < binding or scientific else pieces

    def times(self, left: Expr, right: Expr) -> Box:
        """A space, unless two numbers or two words would run together."""
        while right.op in ("*", "^", "°", "%", "!"):
            right = right.args[0]
        while left.op == "*":
            left = left.args[1]
        numeric = right.args[0] if right.op == "/" and (self.flat or not left.names) else right
        if numeric.op == "number" and numeric.text != "π":
            return self.sign("×")
        words = any(
            e.op == "name"
            and len(printed(self.symbols.get(e.text) or e.text).partition("_")[0].rstrip("0123456789")) > 1
            for e in (left, right)
        )
        return self.sign("·") if words and left.names else self.type.gap(0.17)

    def power(self, base: Expr, exponent: Expr) -> list[Box]:
        pieces = self.bracketed(self.pieces(base)) if base.op in ("sqrt", "cbrt") else self.operand(base, 4)
        small = Math(self.type.script, self.symbols, flat=True, tight=True).pieces(exponent)
        if sum(piece.width for piece in small) > 14 * self.type.em:
            return [*pieces, self.type("^"), *self.bracketed(replace(self, flat=True).pieces(exponent))]
        return [*pieces[:-1], row(pieces[-1], self.type.raised(row(*small), pieces[-1].above))]

    def rule(self, points: list[tuple[float, float]]) -> Line:
        return Line((np.array(points),), 0.05 * self.type.em, self.type.colour)

    def fraction(self, top: Box, bottom: Box) -> Box:
        em = self.type.em
        width, bar = max(top.width, bottom.width) + 0.4 * em, _AXIS * em
        top = top.shifted((width - top.width) / 2, bar + 0.14 * em + max(top.below, 0.16 * em))
        bottom = bottom.shifted((width - bottom.width) / 2, bar - 0.2 * em - bottom.above)
        return overlaid([top, Box(width, shapes=(self.rule([(0.08 * em, bar), (width - 0.08 * em, bar)]),)), bottom])

    def radical(self, inside: Box, cube: bool) -> Box:
        em = self.type.em
        top, foot = inside.above + 0.2 * em, -max(inside.below, 0.12 * em)
        index = self.type.script("3") if cube else Box()
        start, hook = max(index.width - 0.25 * em, 0.05 * em), foot + min(0.45 * (top - foot), 0.7 * em)
        end = start + 0.78 * em + inside.width
        sign = [
            (start, hook - 0.07 * em),
            (start + 0.13 * em, hook),
            (start + 0.33 * em, foot),
            (start + 0.62 * em, top),
            (end, top),
        ]
        stroke = Line((np.array(sign[1:3]),), 0.09 * em, self.type.colour)
        whole = Box(end + 0.08 * em, top + 0.05 * em, -foot, (), (self.rule(sign), stroke))
        return overlaid([index.shifted(0, hook + 0.2 * em), whole, inside.shifted(start + 0.72 * em, 0)])

    def bracketed(self, pieces: list[Box]) -> list[Box]:
        em = self.type.em
        above, below = max(p.above for p in pieces) + 0.05 * em, max(p.below for p in pieces) + 0.05 * em
        if above + below < 1.6 * em or self.flat:
            return [self.type("("), *pieces, self.type(")")]
        # A tall bracket is drawn, since an enlarged character would be too black.
        t = np.linspace(-1, 1, 21)
        y, bulge = (above - below) / 2 + t * (above + below) / 2, 1 - np.abs(t) ** 2.2
        ring = np.r_[np.c_[0.4 * em - 0.3 * em * bulge, y], np.c_[0.43 * em - 0.25 * em * bulge, y][::-1]]
        left, right = (
            Box(0.5 * em, above, below, (), (Area((r,), self.type.colour),))
            for r in (ring, ring * [-1, 1] + [0.5 * em, 0])
        )
        return [left, *pieces, right]
