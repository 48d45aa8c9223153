"""Further functions, as formulas and spreadsheets spell them. Any of these names may be a variable instead."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from nomograms.formula.tree import Expr, call

PI = Expr("number", text="π", value=math.pi)


class Call(NamedTuple):
    least: int  # arguments
    most: int
    build: Callable[..., Expr]


def whole(number: int) -> Expr:
    return Expr("number", text=str(number), value=number)


def _plain(op: str, count: int = 1) -> Call:
    return Call(count, count, lambda *args: call(op, *args))


def _joined(op: str, *args: Expr) -> Expr:
    return reduce(lambda a, b: call(op, a, b), args)


def _in_steps(op: str) -> Call:
    return Call(1, 2, lambda x, step=None: call(op, x / step) * step if step else call(op, x))


def _rounded(x: Expr, places: Expr | None = None) -> Expr:
    if places is None or (not places.names and places({}) == 0):
        return call("round", x)
    return call("round", x * whole(10) ** places) / whole(10) ** places


def _density(z: Expr) -> Expr:
    return call("exp", -(z ** whole(2)) / whole(2)) / call("sqrt", whole(2) * PI)


def _normal(x: Expr, *rest: Expr) -> Expr:
    """With a mean and a deviation or neither; then, as spreadsheets have it, whether it is cumulative."""
    z = (x - rest[0]) / rest[1] if len(rest) > 1 else x
    if len(rest) % 2 == 0:
        return call("normcdf", z)
    density = _density(z) / rest[1] if len(rest) > 1 else _density(z)
    if rest[-1].names:
        return call("if", rest[-1], call("normcdf", z), density)
    return call("normcdf", z) if rest[-1]({}) else density


def _quantile(p: Expr, mean: Expr | None = None, deviation: Expr | None = None) -> Expr:
    z = call("norminv", p)
    z = deviation * z if deviation else z
    return mean + z if mean else z


CALLS = {
    **{name: _plain(name) for name in ("gamma", "sign", "erfc", "erfinv")},
    **dict.fromkeys(["atan2", "arctan2"], _plain("atan2", 2)),
    **dict.fromkeys(["fact", "factorial"], _plain("!")),
    **dict.fromkeys(["pow", "power"], _plain("^", 2)),
    **dict.fromkeys(["ceil", "ceiling"], _in_steps("ceil")),
    **dict.fromkeys(["normcdf", "normdist", "normsdist", "pnorm"], Call(1, 4, _normal)),
    **dict.fromkeys(["norminv", "normsinv", "probit", "qnorm"], Call(1, 3, _quantile)),
    **dict.fromkeys(["normpdf", "dnorm"], Call(1, 1, _density)),
    **dict.fromkeys(["combin", "binom"], Call(2, 2, lambda n, k: call("!", n) / (call("!", k) * call("!", n - k)))),
    "floor": _in_steps("floor"),
    "int": _plain("floor"),
    "round": Call(1, 2, _rounded),
    "mod": _plain("mod", 2),
    "if": Call(2, 3, lambda *args: call("if", *args)),
    "and": Call(2, 20, partial(_joined, "and")),
    "or": Call(2, 20, partial(_joined, "or")),
    "not": Call(1, 1, lambda x: call("=", x, whole(0))),
    "radians": _plain("°"),
    "degrees": Call(1, 1, lambda x: x * whole(180) / PI),
    "hypot": Call(2, 20, lambda *args: call("sqrt", _joined("+", *(arg ** whole(2) for arg in args)))),
    "sumsq": Call(1, 20, lambda *args: _joined("+", *(arg ** whole(2) for arg in args))),
    "sum": Call(1, 20, partial(_joined, "+")),
    "product": Call(1, 20, partial(_joined, "*")),
    "average": Call(1, 20, lambda *args: _joined("+", *args) / whole(len(args))),
}
