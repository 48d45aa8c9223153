"""A formula as a tree, kept in the arrangement its author wrote."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from nomograms.formula.algebra.functions import FUNCTIONS, INTERNAL
from nomograms.formula.tables.one_way import Tabulated
from nomograms.support.arrays import Array, Numbers

Values = Mapping[str, Numbers]
Columns = Mapping[str, Array]  # with an entry in each for every case
Range = tuple[float, float]

_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "neg": np.negative}
_OPERATIONS_AND_FUNCTIONS = {**_OPERATIONS, **FUNCTIONS, **INTERNAL}


@dataclass(frozen=True)
class Expr:
    """`op` is "number", "name", "table", "neg", one of + - * / ^, or a function's name."""

    op: str
    args: tuple[Expr, ...] = ()
    text: str = ""  # a variable's name, or a number as it was written
    value: float = 0.0
    table: Tabulated | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables, in order of first appearance."""
        if self.op == "name":
            return (self.text,)
        return tuple(dict.fromkeys(name for arg in self.args for name in arg.names))

    @cached_property
    def size(self) -> int:
        return 1 + sum(arg.size for arg in self.args)

    def walk(self) -> Iterator[Expr]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def __call__(self, values: Values) -> Array:
        """The value, or nan where the formula is undefined."""
        with np.errstate(all="ignore"):
            return cast(Array, self._evaluate(values))  # numpy takes a number for an array of no dimensions

    def _evaluate(self, values: Values) -> Numbers:
        if self.op == "number":
            return self.value
        if self.op == "name":
            return values[self.text]
        return self.operation(*[arg._evaluate(values) for arg in self.args])

    def function_of(self, name: str, values: Values) -> Callable[[Array], Array]:
        """For repeated calls: all that does not depend on the one variable is worked out once."""
        if name not in self.names:
            constant = self(values)
            return lambda _: constant
        if self.op == "name":
            return lambda x: x
        operation, parts = self.operation, [arg.function_of(name, values) for arg in self.args]
        return lambda x: operation(*[part(x) for part in parts])

    @property
    def operation(self) -> Callable[..., Array]:
        return self.table or _OPERATIONS_AND_FUNCTIONS[self.op]  # type: ignore[return-value]

    def where(self, replacements: Mapping[str, Expr | float]) -> Expr:
        """The same with some variables replaced."""
        if not any(name in replacements for name in self.names):
            return self
        if self.op == "name":
            return lift(replacements[self.text])
        return Expr(self.op, tuple([arg.where(replacements) for arg in self.args]), self.text, self.value, self.table)

    def __add__(self, other: Expr | float) -> Expr:
        return call("+", self, other)

    def __sub__(self, other: Expr | float) -> Expr:
        return call("-", self, other)

    def __mul__(self, other: Expr | float) -> Expr:
        return call("*", self, other)

    def __truediv__(self, other: Expr | float) -> Expr:
        return call("/", self, other)

    def __pow__(self, other: Expr | float) -> Expr:
        return call("^", self, other)

    def __neg__(self) -> Expr:
        return call("neg", self)


def lift(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else Expr("number", value=float(value))


def symbol(name: str) -> Expr:
    return Expr("name", text=name)


def call(op: str, *args: Expr | float) -> Expr:
    return Expr(op, tuple(map(lift, args)))


@dataclass(frozen=True)
class Equation:
    left: Expr
    right: Expr

    @cached_property
    def residual(self) -> Expr:
        return self.left - self.right

    @property
    def names(self) -> tuple[str, ...]:
        return self.residual.names

    @property
    def subject(self) -> str | None:
        """The variable that has a side to itself, as Q has in Q = A*V."""
        for side, other in ((self.left, self.right), (self.right, self.left)):
            if len(side.names) == 1 and side.names[0] not in other.names:
                return side.names[0]
        return None

    def where(self, replacements: Mapping[str, Expr | float]) -> Equation:
        return Equation(self.left.where(replacements), self.right.where(replacements))


def terms(expr: Expr) -> list[Expr]:
    """What is added up at the top of an expression, each with its sign."""
    if expr.op == "+":
        return terms(expr.args[0]) + terms(expr.args[1])
    if expr.op == "-":
        return terms(expr.args[0]) + [-term for term in terms(expr.args[1])]
    if expr.op == "neg":
        return [-term for term in terms(expr.args[0])]
    return [expr]
