"""Bracketed search for every root in a range, for many cases at once."""

from collections.abc import Callable

import numpy as np

from nomograms import limits
from nomograms.errors import ChartError, Unsuited
from nomograms.formula.functions import Array
from nomograms.formula.tree import Equation, Range, Values, terms

Function = Callable[[Array], Array]
_CELLS_AT_ONCE = 1_000_000


def polish(f: Function, a: Array, b: Array, tolerance: float = 0.0) -> Array:
    """The root in each bracket, by Chandrupatla's method; nan where the sign changes at a pole or a jump instead."""
    with np.errstate(all="ignore"):
        fa, fb = f(a), f(b)
        start = np.fmax(*(np.where(np.isfinite(v), np.abs(v), np.nan) for v in (fa, fb)))
        bracketed = np.sign(fa) * np.sign(fb) <= 0
        t = np.full(np.shape(a), 0.5)
        best, least = a, fa
        c: Array
        fc: Array
        for _ in range(120):
            x = a + t * (b - a)
            fx = f(x)
            same = np.sign(fx) == np.sign(fa)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            b, fb = np.where(same, b, a), np.where(same, fb, fa)
            a, fa = x, fx
            nearer = np.abs(fa) < np.abs(fb)
            best, least = np.where(nearer, a, b), np.where(nearer, fa, fb)
            margin = (4e-16 * np.abs(best) + tolerance + 1e-300) / np.abs(b - a)
            done = ~(margin < 0.5) | (least == 0) | np.isnan(fx) | ~bracketed
            if done.all():
                break
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            t = np.clip(np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), quadratic, 0.5), margin, 1 - margin)
            t = np.where(done, 0, t)
        return np.where(bracketed & (np.abs(least) <= 1e-3 * start), best, np.nan)


def boundary(holds: Function, inside: Array, outside: Array, steps: int = 60) -> Array:
    """The last point on the way from `inside` to `outside` at which a condition holds."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        good = np.reshape(holds(middle), (-1,) + (1,) * (middle.ndim - 1))
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside


def lowest(f: Function, a: Array, b: Array) -> Array:
    """Where `f` is least between a and b, by golden section."""
    for _ in range(60):
        step = (b - a) * 0.381966
        left = f(a + step) < f(b - step)
        a, b = np.where(left, a, a + step), np.where(left, b - step, b)
    return (a + b) / 2


def trial_values(span: Range, count: int = 200) -> Array:
    """Points spread evenly and by ratio too, so that neither end of a wide range is passed over."""
    low, high = span
    if max(-low, high) > limits.MAGNITUDE:  # an open range: closely where quantities usually lie, then by decades
        far = np.geomspace(1e19, limits.MAGNITUDE, 82)
        near = trial_values((max(low, -1e18), min(high, 1e18)), count) if low < 1e18 and high > -1e18 else far[:0]
        return np.r_[-far[::-1][-far[::-1] >= low], near, far[far <= high]]
    if low > 0:
        parts = [np.geomspace(low, high, max(count, int(24 * np.log10(high / low))))]
    else:
        size = max(-low, high)
        small = np.geomspace(min(size, 1) * 1e-15, size, 2 * count if size < 1e12 else 8 * count)
        parts = [small, -small, np.zeros(1)]
    found = np.unique(np.concatenate([np.linspace(low, high, count), *parts]))
    found = found[(found >= low) & (found <= high)]
    return found[np.r_[True, np.diff(found) > 1e-10 * np.abs(found[1:])]]


def search(equation: Equation, name: str, values: Values, span: Range, cases: int) -> list[Array]:
    """Every root in the span: the lowest root of each case first, and nan for a case that has no more."""
    grid = trial_values(span)
    # A step past each end, so that rounding cannot lose a root that lies on it.
    grid = np.r_[grid[0] - 1e-11 * abs(grid[0]) - 1e-300, grid[1:-1], grid[-1] + 1e-11 * abs(grid[-1]) + 1e-300]
    batch = max(1, _CELLS_AT_ONCE // len(grid))
    with np.errstate(all="ignore"):
        parts = [
            _Search(equation, name, values).roots(grid, np.arange(start, min(start + batch, cases)))
            for start in range(0, cases, batch)
        ]
    case, root = (np.concatenate(column) for column in zip(*parts))
    order = np.lexsort((root, case))
    case, root = case[order], np.clip(root[order], *span)
    fresh = np.r_[True, (np.diff(case) > 0) | (np.diff(root) > 1e-7 * np.abs(root[1:]) + 1e-290)][: len(case)]
    case, root = case[fresh], root[fresh]
    rank = np.arange(len(case)) - np.searchsorted(case, case)
    if rank.size and rank.max() >= limits.ROOTS:
        raise Unsuited(f"{name} has more than {limits.ROOTS} solutions; give it a narrower range, as {name}=0..1")
    table = np.full((rank.max(initial=0) + 1, cases), np.nan)
    table[rank, case] = np.where(np.abs(root) < 1e-290, 0, root)
    return list(table)


class _Search:
    def __init__(self, equation: Equation, name: str, values: Values) -> None:
        self.residual, self.name, self.values = equation.residual, name, values

    def at(self, case: Array, x: Array) -> Values:
        return {k: v[case] if np.ndim(v) else v for k, v in self.values.items()} | {self.name: x}

    def of(self, case: Array) -> Function:
        known = self.at(case, 0)
        return lambda x: self.residual({**known, self.name: x})

    def negligible(self, case: Array, x: Array, share: float = 1e-13) -> Array:
        at = self.at(case, x)
        size = sum(np.abs(term(at)) for term in terms(self.residual))
        return np.isfinite(size) & (np.abs(self.residual(at)) <= share * size)

    def roots(self, grid: Array, cases: Array) -> tuple[Array, Array]:
        f = np.broadcast_to(self.of(cases[:, None])(grid), (len(cases), len(grid)))
        sign = np.sign(f)
        row, i = np.nonzero(sign[:, :-1] * sign[:, 1:] < 0)
        brackets = [(cases[row], grid[i], grid[i + 1])]
        found = [self.exact_hits(grid, cases, f)]

        # A root may lie between the last trial value and the edge of where the formula is defined.
        defined = np.isfinite(f)
        row, i = np.nonzero(defined[:, :-1] != defined[:, 1:])
        if row.size:
            case, g = cases[row], self.of(cases[row])
            inside, outside = grid[i + ~defined[row, i]], grid[i + defined[row, i]]
            edge = boundary(lambda x: np.isfinite(g(x)), inside, outside)
            brackets.append((case, inside, edge))
            found.append((case, np.where(self.negligible(case, edge) & (g(inside) != 0), edge, np.nan)))

        # A dip that stays on one side at the trial values may hide a double root, or two close ones.
        size = np.abs(f)
        dips = (size[:, 1:-1] < size[:, :-2] * (1 - 1e-9)) & (size[:, 1:-1] <= size[:, 2:])
        row, i = np.nonzero(dips & (sign[:, :-2] == sign[:, 1:-1]) & (sign[:, 2:] == sign[:, 1:-1]))
        if row.size:
            case, h, side = cases[row], self.of(cases[row]), sign[row, i]
            bottom = lowest(lambda x: side * h(x), grid[i], grid[i + 2])
            touches = self.negligible(case, bottom)
            found.append((case, np.where(touches, bottom, np.nan)))
            brackets += [(case[~touches], end[~touches], bottom[~touches]) for end in (grid[i], grid[i + 2])]

        case, a, b = (np.concatenate(column) for column in zip(*brackets))
        found.append((case, polish(self.of(case), a, b)))
        case, root = (np.concatenate(column) for column in zip(*found))
        return case[np.isfinite(root)], root[np.isfinite(root)]

    def exact_hits(self, grid: Array, cases: Array, f: Array) -> tuple[Array, Array]:
        row, i = np.nonzero(f == 0)
        run = np.r_[False, (np.diff(row) == 0) & (np.diff(i) == 1)][: len(row)]
        # Very near zero, rounding alone makes neighbouring trial values all fit.
        tiny = np.abs(grid[i]) < 1e-6 * min(np.abs(grid).max(), 1)
        flat = run & ~tiny
        if flat.any() and f.shape[0] == 1:
            raise ChartError(
                f"{self.name} is not determined: the formula is flat, and every value from about "
                f"{grid[i[flat][0] - 1]:.4g} to {grid[i[flat][-1]]:.4g} fits"
            )
        zero = grid[0] <= 0 <= grid[-1]
        keep = ~np.isin(row, row[flat])
        return cases[row[keep]], np.where(tiny & zero, 0, grid[i])[keep]
