"""Every root of an equation in a range, and nothing that only looks like one."""

from collections.abc import Iterator

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, Range, Values, call
from nomograms.formula.algebra.monomial import factors
from nomograms.formula.algebra.rounding_error import size_of_terms
from nomograms.formula.roots.bracketing import trial_values
from nomograms.formula.roots.sign_changes import CROWD, Cases, Scan
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Unsuited

_CELLS_AT_ONCE = 400_000
_ON_PAPER = 100, 24  # trial values enough for a line on a chart, where a millionth and a billionth are both zero
_ASIDE = 0.0271828  # how far from a root the formula must clearly fail; not round, so that no other root lies there
_TOWARDS = np.geomspace(1e-15, 0.25, 44)
_ROUND_A_POLE = 1 + np.r_[-_TOWARDS[::-1], _TOWARDS]
_DENOMINATORS = {"tan": "cos", "sec": "cos", "cot": "sin", "csc": "sin"}
_PERIODIC = {"sin", "cos", *_DENOMINATORS}


class TooManyRoots(Unsuited):
    def __init__(self, name: str) -> None:
        super().__init__(f"{name} has more than {limits.ROOTS} solutions; give it a narrower range, as {name}=0..1")


def search(
    equation: Equation, name: str, values: Values, span: Range, cases: int, on_paper: bool = False
) -> list[Array]:
    """The lowest root of each case first, and nan for a case that has no more."""
    finder = _Search(equation, name, values, span, cases, trial_values(span, *(_ON_PAPER if on_paper else ())))
    batch = max(1, _CELLS_AT_ONCE // len(finder.grid))
    with np.errstate(all="ignore"):
        if cases > 8 and any(part.op in _PERIODIC and name in part.names for part in equation.residual.walk()):
            finder.roots(np.arange(0, cases, cases // 4))  # endless roots show as well in a few cases as in all
        parts = [finder.roots(np.arange(start, min(start + batch, cases))) for start in range(0, cases, batch)]
    case, root = (np.concatenate(column) for column in zip(*parts))
    rank = np.arange(len(case)) - np.searchsorted(case, case)
    table = np.full((rank.max(initial=0) + 1, cases), np.nan)
    table[rank, case] = root
    return list(table)


class _Search:
    def __init__(self, equation: Equation, name: str, values: Values, span: Range, count: int, grid: Array) -> None:
        self.equation, self.name, self.span, self.alone = equation, name, span, count == 1
        values = {other: values[other] for other in equation.names if other != name}
        self.residual = Cases(equation.residual, name, values)
        positive = {other for other, value in values.items() if np.min(value) >= 0} | (
            {name} if span[0] >= 0 else set()
        )
        parts = dict.fromkeys(_sensitive_parts(equation.residual, name))
        self.parts = [Cases(part, name, values) for part in parts if not _is_positive(part, positive)]
        self.grid = np.r_[2 * grid[0] - grid[1], grid, 2 * grid[-1] - grid[-2]]  # so that an end is like any place

    def roots(self, cases: Array) -> tuple[Array, Array]:
        scan = Scan(self.residual)
        scan.look(cases, self.grid)
        case, pole = self.poles(cases) if not scan.crowded else (cases[:0], self.grid[:0])
        if case.size:
            scan.look(case, np.sort(pole[:, None] * _ROUND_A_POLE))
        if scan.crowded:
            raise TooManyRoots(self.name)
        marked = np.array([x for x in {*self.span, 0.0} if self.span[0] <= x <= self.span[1]])
        crossings = [scan.crossings(), self.limits_at(case, pole)]
        approaches = [scan.approaches(), (np.repeat(cases, len(marked)), np.tile(marked, len(cases)))]
        case, x = (np.concatenate(column) for column in zip(*crossings, *approaches))
        case, x = self.distinct(*self.proved(case, x, np.arange(len(x)) < sum(len(c) for c, _ in crossings)))
        if case.size and np.bincount(case).max() > limits.ROOTS:
            raise TooManyRoots(self.name)
        if self.alone and not case.size:
            self.refuse_flat(only_everywhere=True)
        return case, x

    def poles(self, cases: Array) -> tuple[Array, Array]:
        """Places where the formula may change faster than any trial values would show."""
        found = [(cases[:0], self.grid[:0])]
        for part in self.parts:
            scan = Scan(part)
            shared = not any(np.ndim(part.values[other]) for other in part.expr.names if other != self.name)
            scan.look(cases[:1] if shared else cases, self.grid)
            for case, x in (scan.crossings(), scan.approaches()):
                found.append((np.repeat(cases, len(x)), np.tile(x, len(cases))) if shared else (case, x))
        case, x = (np.concatenate(column) for column in zip(*found))
        # The trial values close in on zero already.
        keep = (np.abs(x) > 1e-14 * min(np.abs(self.grid).max(), 1)) & (np.bincount(case)[case] <= CROWD)
        return case[keep], x[keep]

    def limits_at(self, case: Array, pole: Array) -> tuple[Array, Array]:
        """At 0/0 the formula may still hold in the limit, as the log mean of two equal numbers does."""
        function, before, after = self.residual.function(case), pole * (1 - 1e-7), pole * (1 + 1e-7)
        crosses = function(before) * function(after) < 0
        return case[crosses], pole[crosses] * (1 + 1e-8)

    def proved(self, case: Array, x: Array, crosses: Array) -> tuple[Array, Array]:
        """The places in range at which the formula holds, and beside which it clearly does not."""
        low, high = self.span
        inside = (x >= low - 1e-11 * abs(low)) & (x <= high + 1e-11 * abs(high))
        case, x, crosses = case[inside], np.where(np.abs(x) < 1e-290, 0, x)[inside], crosses[inside]
        step = _ASIDE * np.where(x == 0, min(max(-low, high), 1), np.abs(x))
        places = x + np.array([[0], [-1], [1]]) * step
        values, noises = self.residual.with_noise(case, places)
        miss, noise = np.abs(values[0]), noises[0]
        beside = np.fmax(*(np.abs(values[1:]) - noises[1:]))
        scale = size_of_terms(self.equation, self.residual.at(case, x)) + np.fmax(beside, 0)
        holds = (miss + noise <= 1e-6 * scale) & (crosses | (miss <= 4 * noise + 1e-13 * scale))
        # Far along an asymptote, and where a value underflows, everything is as near to zero as the root.
        stands_out = ~(beside <= 4 * noise + 1e-200)
        good = np.isfinite(miss + noise + scale) & stands_out & np.where(x == 0, miss <= 300 * noise, holds)

        # The end of a flat stretch holds too, but so does one side of it.
        level = ((np.abs(values) <= 4 * noises) & (noises < np.inf) & (places >= low) & (places <= high))[1:]
        flat = good & level.any(axis=0) & (beside > 1e6 * noise)
        if flat.any() and self.alone:
            self.refuse_flat()
        good &= ~level.any(axis=0) & ~np.isin(case, case[flat])
        return case[good], np.clip(x[good], low, high)

    def refuse_flat(self, only_everywhere: bool = False) -> None:
        grid = self.grid[1:-1]
        values, noises = self.residual.with_noise(np.zeros(1, int), grid)
        fits = np.isfinite(noises) & (np.abs(values) <= 4 * noises)
        if fits.any() and (not only_everywhere or (fits == np.isfinite(values)).all()):
            raise ChartError(
                f"{self.name} is not determined: the formula is flat, and every value from about "
                f"{grid[fits][0]:.4g} to {grid[fits][-1]:.4g} fits"
            )

    def distinct(self, case: Array, x: Array) -> tuple[Array, Array]:
        """In order, with one value for roots that only noise keeps apart."""
        order = np.lexsort((x, case))
        case, x = case[order], x[order]
        pair = np.flatnonzero(np.diff(case) == 0)
        if not pair.size:
            return case, x
        between, noise = self.residual.with_noise(case[pair], x[pair] + 0.4 * (x[pair + 1] - x[pair]))
        fresh = np.ones(len(x), bool)
        fresh[pair + 1] = ~(np.abs(between) <= 4 * noise) & (x[pair + 1] - x[pair] > 2e-7 * np.abs(x[pair]))
        group = np.cumsum(fresh)
        best = np.lexsort((np.abs(x), np.abs(self.residual.function(case)(x)), group))[fresh]
        case, x = case[best], x[best]
        # Noise blurs a repeated root, so the round number within the blur is the likeliest.
        unit = 10.0 ** (3 - np.floor(np.log10(np.abs(x))))
        tidy = np.clip(np.round(x * unit) / unit, *self.span)
        (value, halfway), (noise, noise_halfway) = self.residual.with_noise(case, np.array([tidy, (x + tidy) / 2]))
        return case, np.where((np.abs(value) <= noise) & (np.abs(halfway) <= noise_halfway), tidy, x)


def _sensitive_parts(expr: Expr, name: str) -> Iterator[Expr]:
    """Denominators, and the arguments of functions: at their zeros lie poles, kinks and narrow peaks."""
    for part in expr.walk():
        if name not in part.names or part.op in ("name", "neg", "+", "-", "*", "table", "min", "max"):
            continue
        if part.op == "^" and not part.args[1].names and (power := part.args[1]({})) > 0 and power % 1 == 0:
            continue
        inner = part.args[1:] if part.op == "/" else part.args
        for arg in [call(_DENOMINATORS[part.op], *inner)] if part.op in _DENOMINATORS else inner:
            yield from (base for base in _bases(arg) if name in base.names and base.op != "name")


def _bases(expr: Expr) -> Iterator[Expr]:
    for base in factors(expr):
        yield from _bases(base.args[0]) if base.op == "neg" else [base]


def _is_positive(expr: Expr, names: set[str]) -> bool:
    """Whether it grows or falls steadily from terms that cannot cancel."""
    if not expr.names:
        return bool(expr({}) >= 0)
    if expr.op == "^":
        return _is_positive(expr.args[0], names)
    if expr.op in ("+", "*", "/", "sqrt", "cbrt"):
        return all(_is_positive(arg, names) for arg in expr.args)
    return expr.op == "exp" or (expr.op == "name" and expr.text in names)
