"""Further functions, as formulas and spreadsheets spell them. Any of these names may be a variable instead."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from nomograms.formula.algebra.expression import Expr, call

PI = Expr("number", text="π", value=math.pi)


class Call(NamedTuple):
    least: int  # arguments
    most: int
    build: Callable[..., Expr]


def whole(number: int) -> Expr:
    """Return a whole number that is printed as if the user had written it."""
    return Expr("number", text=str(number), value=number)


def is_constant(expr: Expr) -> bool:
    """Return whether the expression has no variable in it."""
    return not expr.names


def plain_call(op: str, count: int = 1) -> Call:
    """Return the call of one operation on its arguments, as they are."""
    return Call(count, count, lambda *args: call(op, *args))


def _joined(op: str, *args: Expr) -> Expr:
    return reduce(lambda a, b: call(op, a, b), args)


def _in_steps(op: str) -> Call:
    return Call(1, 2, lambda x, step=None: call(op, x / step) * step if step else call(op, x))


def to_places(rounding: Callable[[Expr], Expr], x: Expr, places: Expr | None = None) -> Expr:
    """Return x rounded to a number of decimal places, given the way to round to a whole number."""
    if places is None or (is_constant(places) and places({}) == 0):
        return rounding(x)
    scale = whole(10) ** places
    return rounding(x * scale) / scale


def truncated(x: Expr) -> Expr:
    """Return x rounded towards zero."""
    return call("trunc", x)


def remainder(x: Expr, y: Expr) -> Expr:
    """Return the remainder that has the sign of x. That of mod has the sign of y."""
    return x - y * truncated(x / y)


def combinations(n: Expr, k: Expr) -> Expr:
    """Return the number of ways to choose k things from n."""
    return call("!", n) / (call("!", k) * call("!", n - k))


def root(x: Expr, degree: Expr) -> Expr:
    """Return a root of any degree."""
    if is_constant(degree) and degree({}) in (2, 3):
        return call("sqrt" if degree({}) == 2 else "cbrt", x)
    return x ** (whole(1) / degree)


def _real_root(x: Expr, degree: Expr) -> Expr:
    """Return MATLAB's nthroot, by which an odd root of a negative number is negative."""
    signed = call("sign", x) * root(call("abs", x), degree)
    if not is_constant(degree):
        is_odd = call("=", call("mod", degree, whole(2)), whole(1))
        return call("if", is_odd, signed, root(x, degree))
    needs_sign = degree({}) % 2 == 1 and degree({}) != 3
    return signed if needs_sign else root(x, degree)


def _in_degrees(radians: Expr) -> Expr:
    return radians * whole(180) / PI


def _of_degrees(op: str) -> Call:
    return Call(1, 1, lambda x: call(op, call("°", x)))


def _giving_degrees(op: str, count: int = 1) -> Call:
    return Call(count, count, lambda *args: _in_degrees(call(op, *args)))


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


def _cumulative(x: Expr, *rest: Expr) -> Expr:
    """Return the normal distribution as MATLAB and R have it, where a second argument alone is the mean."""
    if len(rest) == 1:
        return call("normcdf", x - rest[0])
    return _normal(x, *rest)


def _quantile(p: Expr, mean: Expr | None = None, deviation: Expr | None = None) -> Expr:
    z = call("norminv", p)
    z = deviation * z if deviation else z
    return mean + z if mean else z


CALLS = {
    **{name: plain_call(name) for name in ("gamma", "sign", "erfc", "erfinv")},
    **dict.fromkeys(["atan2", "arctan2"], plain_call("atan2", 2)),
    **dict.fromkeys(["fact", "factorial"], plain_call("!")),
    **dict.fromkeys(["pow", "power"], plain_call("^", 2)),
    **dict.fromkeys(["ceil", "ceiling"], _in_steps("ceil")),
    **dict.fromkeys(["normcdf", "pnorm"], Call(1, 4, _cumulative)),
    **dict.fromkeys(["normdist", "normsdist"], Call(1, 4, _normal)),
    **dict.fromkeys(["norminv", "normsinv", "probit", "qnorm"], Call(1, 3, _quantile)),
    **dict.fromkeys(["normpdf", "dnorm"], Call(1, 1, _density)),
    **dict.fromkeys(["combin", "binom", "nchoosek"], Call(2, 2, combinations)),
    **dict.fromkeys(["radians", "deg2rad"], plain_call("°")),
    **dict.fromkeys(["degrees", "rad2deg"], Call(1, 1, _in_degrees)),
    **dict.fromkeys(["trunc", "fix"], plain_call("trunc")),
    **{f"{name}d": _of_degrees(name) for name in ("sin", "cos", "tan", "cot", "sec", "csc")},
    **{f"{name}d": _giving_degrees(name) for name in ("asin", "acos", "atan")},
    **{f"ar{name}": plain_call(f"a{name}") for name in ("sinh", "cosh", "tanh")},
    "atan2d": _giving_degrees("atan2", 2),
    "sech": Call(1, 1, lambda x: whole(1) / call("cosh", x)),
    "csch": Call(1, 1, lambda x: whole(1) / call("sinh", x)),
    "sgn": plain_call("sign"),
    "nthroot": Call(2, 2, _real_root),
    "rem": Call(2, 2, remainder),
    "log1p": Call(1, 1, lambda x: call("ln", whole(1) + x)),
    "expm1": Call(1, 1, lambda x: call("exp", x) - whole(1)),
    "floor": _in_steps("floor"),
    "int": plain_call("floor"),
    "round": Call(1, 2, partial(to_places, partial(call, "round"))),
    "mod": plain_call("mod", 2),
    "if": Call(2, 3, lambda *args: call("if", *args)),
    "and": Call(2, 20, partial(_joined, "and")),
    "or": Call(2, 20, partial(_joined, "or")),
    "not": Call(1, 1, lambda x: call("=", x, whole(0))),
    "hypot": Call(2, 20, lambda *args: call("sqrt", _joined("+", *(arg ** whole(2) for arg in args)))),
    "sumsq": Call(1, 20, lambda *args: _joined("+", *(arg ** whole(2) for arg in args))),
    "sum": Call(1, 20, partial(_joined, "+")),
    "product": Call(1, 20, partial(_joined, "*")),
    "average": Call(1, 20, lambda *args: _joined("+", *args) / whole(len(args))),
}
