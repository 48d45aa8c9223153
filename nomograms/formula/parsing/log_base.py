"""A bare log may be natural or common. It is accepted where that makes no difference."""

from dataclasses import replace

import numpy as np

from nomograms.formula.algebra.expression import Expr

ANY_BASE = "log"  # as the text of an "ln"


def base_cancels(expr: Expr, is_equation: bool) -> bool:
    """The two sides of an equation may both change, as long as it is in proportion."""
    if not any(part.op == "ln" and part.text == ANY_BASE for part in expr.walk()):
        return True
    # Values on both sides of 1, so that some fall where the formula is defined.
    trials = dict(zip(expr.names, np.exp(np.random.default_rng(1614).uniform(-3, 6, (len(expr.names), 400)))))
    with np.errstate(all="ignore"):
        ratios = np.ravel(expr(trials) / _in_base_ten(expr)(trials))
    ratios = ratios[np.isfinite(ratios)]
    factors = np.log(10) ** np.arange(-4, 5) if is_equation else [1]
    return ratios.size > 0 and any(np.mean(np.abs(ratios / factor - 1) < 1e-9) > 0.98 for factor in factors)


def _in_base_ten(expr: Expr) -> Expr:
    op = "log10" if expr.op == "ln" and expr.text == ANY_BASE else expr.op
    return replace(expr, op=op, args=tuple(map(_in_base_ten, expr.args)))
