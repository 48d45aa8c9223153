"""Separation by integration, for three variables that add after transformations nobody wrote down.

If f(u) + g(v) = h(w), the ratio of w's two partial derivatives is f′(u)/g′(v) (Saint-Robert's criterion).
Integrating it along two lines gives f and g as tables. This finds the rapidities in w = (u + v)/(1 + u*v).
"""

import numpy as np

from nomograms.formula.algebra.expression import Expr, Values, symbol
from nomograms.formula.decomposition.sums_and_products import Balance, Separation, Term
from nomograms.formula.domain.ranges import spread
from nomograms.formula.roots.relation import Relation
from nomograms.formula.tables.one_way import Table
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_STEP = 1e-5


def separate_by_integration(relation: Relation, inputs: tuple[str, ...], solutions: Values) -> Separation | None:
    u, v = inputs
    (w,) = (name for name in relation.names if name not in inputs)
    free = relation.unbounded()

    def answer(s: Array, t: Array) -> Array:
        return free.first({u: spread(relation.ranges[u], s), v: spread(relation.ranges[v], t)}, w)

    def ratio(s: Array, t: Array) -> Array:
        return (answer(s + _STEP, t) - answer(s - _STEP, t)) / (answer(s, t + _STEP) - answer(s, t - _STEP))

    with np.errstate(all="ignore"):
        r = ratio(np.array([0.2, 0.2, 0.7, 0.7]), np.array([0.3, 0.8, 0.3, 0.8]))
        if not abs(r[0] * r[3] / (r[1] * r[2]) - 1) < 1e-5:
            return None
        s = np.linspace(0, 1, 1201)
        middles, half = (s[1:] + s[:-1]) / 2, np.full(len(s) - 1, 0.5)
        f = np.r_[0, np.cumsum(ratio(middles, half))]
        g = np.r_[0, np.cumsum(ratio(half[:1], half[:1]) / ratio(half, middles))]
        way = slice(None, None, 1 if f[-1] * g[-1] > 0 else -1)  # the diagonal along which w covers all it can
        columns = {
            u: (spread(relation.ranges[u], s), f),
            v: (spread(relation.ranges[v], s), g),
            w: (answer(s, s[way]), -f - g[way]),
        }
    try:
        tables = {name: Table(name, np.transpose(rows).tolist()) for name, rows in columns.items()}
    except ChartError:
        return None
    terms = {name: Term(Expr("table", (symbol(name),), name, table=table), 1.0) for name, table in tables.items()}
    miss = sum(term.base(solutions) for term in terms.values())
    if not np.abs(miss).max() < 1e-5 * (abs(f[-1]) + abs(g[-1])):
        return None
    return Separation((Balance(False, terms),), {})
