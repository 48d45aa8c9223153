"""Fits three curves to triples of values, so that the points of each triple lie in line."""

import numpy as np
from numpy.polynomial import chebyshev

from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

_STIFF = 0.05  # against misses that are counted in allowances


def _levers(points: Array) -> Array:
    """For each of three points, from one of the others to the third."""
    return np.roll(points, -1, axis=0) - np.roll(points, -2, axis=0)


class ScaleFit:
    """Levenberg and Marquardt's method. The unknowns are an array of scale × term × (x, y)."""

    def __init__(self, arguments: list[Array], terms: int) -> None:
        self.terms = terms
        derivative = chebyshev.chebder(np.eye(terms))
        self.basis = np.array([chebyshev.chebvander(t, terms - 1) for t in arguments])
        self.slopes = self.basis[..., :-1] @ derivative
        # Changes that leave both ends of an outer scale where they are.
        pinned = np.eye(terms)[:, 2:] - np.eye(terms)[:, np.arange(2, terms) % 2]
        self.moves = [pinned, pinned, np.eye(terms)]
        order = np.arange(terms)[:, None]
        self.roughness = np.broadcast_to(order * (order - 1) * [2.0, 1.0], (3, terms, 2))

    def start(self) -> Array:
        """Three even, parallel scales, from the plane that best fits the formula."""
        level, a, b = np.linalg.lstsq(
            np.c_[self.basis[0, :, :2], self.basis[1, :, 1]], self.basis[2, :, 1], rcond=None
        )[0]
        total, series = abs(a) + abs(b), np.zeros((3, self.terms, 2))
        series[:, 0, 0] = 0, 1, abs(b) / total
        series[:, 0, 1] = 0.5, 0.5, 0.5 - level / total / 2
        series[:, 1, 1] = np.sign(a) / 2, np.sign(b) / 2, 1 / total / 2
        return series

    def errors(self, series: Array, jacobian: bool = False) -> tuple[Array, Array]:
        """The determinant of each three points, over its rate of change with the three values."""
        points, paces = self.basis @ series, self.slopes @ series
        levers = _levers(points)
        rates = plane.cross(paces, levers)
        size = np.sqrt((rates**2).sum(axis=0))
        errors = plane.cross(points, np.roll(points, -1, axis=0)).sum(axis=0) / size
        if not jacobian:
            return errors, np.empty(0)
        pull = (rates * errors / size)[..., None]
        turned, swept = -plane.left_of(levers), pull * plane.left_of(paces)
        by_point = (turned - np.roll(swept, 1, axis=0) + np.roll(swept, -1, axis=0)) / size[:, None]
        by_pace = -pull * turned / size[:, None]
        columns = [
            (self.basis[i] @ move)[..., None] * by_point[i, :, None]
            + (self.slopes[i] @ move)[..., None] * by_pace[i, :, None]
            for i, move in enumerate(self.moves)
        ]
        return errors, np.concatenate(columns, axis=1).reshape(len(errors), -1)

    def descend(self, series: Array, weights: Array, smoothing: float, steps: int) -> Array:
        moves = np.zeros((3 * self.terms, sum(move.shape[1] for move in self.moves)))
        for i, move in enumerate(self.moves):
            moves[i * self.terms : (i + 1) * self.terms, i * (self.terms - 2) :][:, : move.shape[1]] = move
        moves = np.kron(moves, np.eye(2))
        stiffness = smoothing * self.roughness.ravel()

        def cost(trial: Array) -> float:
            return float(((weights * self.errors(trial)[0]) ** 2).sum() + ((stiffness * trial.ravel()) ** 2).sum())

        damping, least = 1e-4, cost(series)
        for _ in range(steps):
            errors, jacobian = self.errors(series, True)
            matrix = np.r_[weights[:, None] * jacobian, stiffness[:, None] * moves]
            normal, slope = matrix.T @ matrix, matrix.T @ np.r_[weights * errors, stiffness * series.ravel()]
            for _ in range(12):
                trial = series - (moves @ np.linalg.solve(normal + damping * np.eye(len(normal)), slope)).reshape(
                    series.shape
                )
                if (found := cost(trial)) < least:
                    break
                damping *= 5
            else:
                break
            series, gain, least, damping = trial, found / least, found, damping / 8 + 1e-16
            if gain > 0.999:
                break
        return series

    @np.errstate(all="ignore")
    def best(self) -> Array:
        """Stiff scales first, then suppler ones; then the worst points count for more and more (Lawson)."""
        weights = np.full(self.basis.shape[1], self.basis.shape[1] ** -0.5)
        try:
            series = self.start()
            for smoothing in (1e-2, 1e-3, 1e-4, 1e-5, 2e-6):
                series = self.descend(series, weights, smoothing, 40)
            for _ in range(8):
                miss = self.miss(series)
                weights = weights * (miss / miss.max() + 0.02) ** 0.4
                weights /= np.linalg.norm(weights)
                series = self.descend(series, weights, 2e-6, 3)
        except np.linalg.LinAlgError:
            raise Unsuited("no three scales could be fitted") from None
        return series

    @np.errstate(all="ignore")
    def within(self, allowed: Array) -> Array | None:
        """Scales on which each third value is read to within its own allowance, if Lawson's method finds any."""
        shares, series = np.full(len(allowed), 1 / len(allowed)), self.start()
        for step in range(120):
            rates = plane.cross(self.slopes @ series, _levers(self.basis @ series))
            cost = np.sqrt((rates**2).sum(axis=0)) / np.abs(rates[2]) / allowed  # of an error, in allowances
            try:
                series = self.descend(series, np.sqrt(shares) * cost, _STIFF, 4 if step > 1 else 30)
            except np.linalg.LinAlgError:
                return None
            misses = np.abs(self.errors(series)[0]) * cost
            if step and misses.max() < 0.998:
                return series
            if step and not shares @ misses**2 < 1:  # no weighted mean can exceed the least worst miss
                return None
            shares = shares * (misses + 0.02) ** (0.6 if step else 0) + 1e-4 / len(shares)
            shares /= shares.sum()
        return None

    def miss(self, series: Array) -> Array:
        """As a share of the chart's size."""
        return plane.misalignment(*(self.basis @ series))
