"""Fits g(b) = p·f(a) + q to a formula that only comes near that form; p and q depend on the net's two variables."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.grids.graduations import best_axis
from nomograms.formula.decomposition.net_form import LinearForm
from nomograms.formula.domain.ranges import completed, scatter
from nomograms.geometry.frame import Axis
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

_SCALE_TERMS, _NET_TERMS = 9, 7
_CASES, _ROUNDS = 1500, 10
_STIFFNESS = 1e-5


class _Series(NamedTuple):
    f: Array
    g: Array
    p: Array
    q: Array


def fitted_form(analysis: Analysis, a: str, net: tuple[str, str]) -> LinearForm:
    """The answer is b. What is minimised is the error in it, by Gauss and Newton's method."""
    problem = analysis.problem
    b, cases = problem.answer, problem.typical
    axes = {name: best_axis(analysis, name, problem.ranges[name], cases[name]) for name in (a, b, *net)}
    shares = (1 - np.cos(np.pi * scatter(_CASES, 3))) / 2  # closest at the edges, where a fit is worst
    table = completed(problem.relation, {name: axes[name].value(own) for name, own in zip((a, *net), shares.T)})
    if len(table[b]) < _CASES / 4:
        raise Unsuited("too few cases have a solution for a net to be fitted")

    def argument(axis: Axis, values: Array) -> Array:
        return 2 * axis.share(values) - 1

    def surface(u: Array, v: Array) -> Array:
        return chebyshev.chebvander2d(argument(axes[net[0]], u), argument(axes[net[1]], v), [_NET_TERMS - 1] * 2)

    on_a, on_b = (chebyshev.chebvander(argument(axes[n], table[n]), _SCALE_TERMS - 1) for n in (a, b))
    series = _descended(on_a, on_b, surface(table[net[0]], table[net[1]]))

    def coefficients(u: Array, v: Array) -> Array:
        basis = surface(u, v).reshape(*np.shape(u), -1)
        return np.stack([-(basis @ series.p), np.ones(np.shape(u)), basis @ series.q], axis=-1)

    def f(values: Array) -> Array:
        return chebyshev.chebval(argument(axes[a], values), series.f)

    def g(values: Array) -> Array:
        return chebyshev.chebval(argument(axes[b], values), series.g)

    return LinearForm((a, b), net, (f, g), coefficients)


def _descended(on_a: Array, on_b: Array, on_net: Array) -> _Series:
    """The first two terms of f and g are held, which settles their origins and sizes."""
    straight = np.eye(_SCALE_TERMS)[1]
    p, q = np.split(np.linalg.lstsq(np.c_[on_net * on_a[:, 1:2], on_net], on_b[:, 1], rcond=1e-7)[0], 2)
    slopes = on_b[:, :-1] @ chebyshev.chebder(np.eye(_SCALE_TERMS))
    free = _SCALE_TERMS - 2
    orders = np.add.outer(np.arange(_NET_TERMS), np.arange(_NET_TERMS)).ravel()
    stiffness = _STIFFNESS * np.r_[np.tile(np.arange(2, _SCALE_TERMS) ** 2, 2), np.tile(orders, 2)]

    def series(x: Array) -> _Series:
        f, g, p, q = np.split(x, [free, 2 * free, 2 * free + len(orders)])
        return _Series(straight + np.r_[0, 0, f], straight + np.r_[0, 0, g], p, q)

    def errors(x: Array) -> Array:
        f, g, p, q = series(x)
        return (on_b @ g - (on_net @ p) * (on_a @ f) - on_net @ q) / np.maximum(slopes @ g, 1e-6)

    def cost(x: Array) -> float:
        return float((errors(x) ** 2).mean() + ((stiffness * x) ** 2).sum())

    x = np.r_[np.zeros(2 * free), p, q]
    for _ in range(_ROUNDS):
        (f, g, p, _q), error = series(x), errors(x)[:, None]
        columns = [
            -(on_net @ p)[:, None] * on_a[:, 2:],
            (on_b - error * slopes)[:, 2:],
            -(on_a @ f)[:, None] * on_net,
            -on_net,
        ]
        jacobian = np.concatenate(columns, axis=1) / (slopes @ g)[:, None]
        normal = jacobian.T @ jacobian / len(error) + np.diag(stiffness**2 + 1e-13)
        step = np.linalg.solve(normal, jacobian.T @ error[:, 0] / len(error) + stiffness**2 * x)
        x = min((x - share * step for share in (1, 0.5, 0.2, 0.05, 0)), key=cost)
    return series(x)
