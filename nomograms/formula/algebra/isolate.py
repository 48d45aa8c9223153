"""Closed forms: getting one variable alone on one side, and removing it from other equations."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence

from nomograms.formula.algebra.expression import Equation, Expr, call, lift
from nomograms.formula.algebra.monomial import Monomial
from nomograms.support import limits


def _within(t: Expr, low: float = 0, high: float = math.inf) -> Expr:
    return call("within", t, low, high)


# Every x with f(x) = t. Periodic functions are left to the search, which finds all their roots in a range.
_INVERSES: dict[str, Callable[[Expr], list[Expr]]] = {
    "neg": lambda t: [-t],
    "sqrt": lambda t: [_within(t) ** 2],
    "cbrt": lambda t: [t**3],
    "exp": lambda t: [call("ln", t)],
    "ln": lambda t: [call("exp", t)],
    "log10": lambda t: [lift(10) ** t],
    "log2": lambda t: [lift(2) ** t],
    "asin": lambda t: [call("sin", _within(t, -math.pi / 2, math.pi / 2))],
    "acos": lambda t: [call("cos", _within(t, 0, math.pi))],
    "atan": lambda t: [call("tan", _within(t, -math.pi / 2, math.pi / 2))],
    "sinh": lambda t: [call("asinh", t)],
    "cosh": lambda t: [call("acosh", t), -call("acosh", t)],
    "tanh": lambda t: [call("atanh", t)],
    "asinh": lambda t: [call("sinh", t)],
    "acosh": lambda t: [call("cosh", _within(t))],
    "atanh": lambda t: [call("tanh", t)],
    "%": lambda t: [t * 100],
    "°": lambda t: [t * (180 / math.pi)],
    "erf": lambda t: [call("erfinv", t)],
    "erfinv": lambda t: [call("erf", _within(t, -6, 6))],
    "erfc": lambda t: [-call("norminv", t / 2) / math.sqrt(2)],
    "normcdf": lambda t: [call("norminv", t)],
    "norminv": lambda t: [call("normcdf", t)],
    "abs": lambda t: [_within(t), -_within(t)],
}


def isolate(equation: Equation, name: str, positive: bool = False) -> list[Expr]:
    """Every branch of the solution, the principal one first, if `name` occurs just once; otherwise none."""
    if sum(part.op == "name" and part.text == name for part in equation.residual.walk()) != 1:
        return []
    *_, (side, branches) = steps_towards(equation, name)
    if side.op != "name":
        return []
    return branches[:1] if positive and len(branches) == 2 and branches[1] == -branches[0] else branches


def steps_towards(equation: Equation, name: str) -> Iterator[tuple[Expr, list[Expr]]]:
    """The side that holds `name` and what it equals, as one operation after another is undone."""
    side, other = (equation.left, equation.right) if name in equation.left.names else (equation.right, equation.left)
    branches = [other]
    while 0 < len(branches) <= 4:
        yield side, branches
        places = [i for i, arg in enumerate(side.args) if name in arg.names]
        if len(places) != 1:
            return
        branches = [found for target in branches for found in undo(side, places[0], target)]
        side = side.args[places[0]]


def undo(expr: Expr, place: int, target: Expr) -> list[Expr]:
    """What the argument at `place` must be for `expr` to equal `target`."""
    if expr.op in _INVERSES:
        return _INVERSES[expr.op](target)
    if expr.op not in ("+", "-", "*", "/", "^"):
        return []
    other = expr.args[1 - place]
    if expr.op == "+":
        return [target - other]
    if expr.op == "-":
        return [other - target if place else target + other]
    if expr.op == "*":
        return [target / other]
    if expr.op == "/":
        return [other / target if place else target * other]
    if place:
        return [call("ln", target) / call("ln", other)]
    root = _within(target) ** (lift(1) / other)
    parity = None if other.names else float(other({})) % 2
    if parity == 1:
        return [call("odd root", target, lift(1) / other)]
    return [root, -root] if parity == 0 else [root]


def closed_forms(equation: Equation, name: str, positive: Collection[str]) -> list[Expr]:
    """As `isolate`, using what is known of signs to keep a monomial a monomial."""
    monomial = Monomial.of(equation)
    if monomial and all(other in positive for other in equation.names):
        return [monomial.solved_for(name)]
    return isolate(equation, name, name in positive)


def substituted(equations: Sequence[Equation], name: str, expr: Expr) -> list[Equation]:
    found = [equation.where({name: expr}) for equation in equations]
    for equation in found:
        limits.at_most(equation.residual.size, limits.EXPANDED_TERMS, "terms once the formulas are combined")
    return found


def needed(equations: Sequence[Equation], keep: Collection[str]) -> list[Equation]:
    """Leaves out the equations that only serve to give a variable nobody asked for."""
    found = list(equations)
    for equation in found:
        others = [e for e in found if e is not equation]
        if any(n not in keep and not any(n in e.names for e in others) for n in equation.names):
            return needed(others, keep)
    return found


def eliminate(equations: Sequence[Equation], keep: Collection[str], positive: Collection[str]) -> list[Equation] | None:
    """What the equations say of the variables in `keep` alone, if closed forms can remove the rest."""
    equations = needed(equations, keep)
    choices = [(e, name) for e in equations for name in e.names if name not in keep]
    if not choices:
        return equations
    for equation, name in sorted(choices, key=lambda choice: (choice[0].subject != choice[1], choice[0].residual.size)):
        branches = closed_forms(equation, name, positive)
        if len(branches) == 1:
            rest = [e for e in equations if e is not equation]
            return eliminate(substituted(rest, name, branches[0]), keep, positive)
    return None
