"""A sum of any number of terms as parallel scales and turning lines, in the order that reads best."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.geometry.minimise import minimise
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, Scaling, upright
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Crowded

# What a layout is charged, in the logarithm of the error in its answer.
_SHORT_SCALES = 0.9  # for the logarithm of the scales' lengths: the given values must be easy to set too
_CROSSING = 0.3  # for each other line that a straightedge passes over
_BACKWARDS = 0.4  # for each turning line that stands to the left of the one before
_LEFTWARDS = 0.02  # for ending to the left of the start; it only breaks ties
_COINCIDING = 0.3  # for two lines of the worked example that lie on each other
_NO_ROOM = 1000
_EDGE_KEY = 99  # sorts a line before or after all others


class NamedLine(NamedTuple):
    """A turning line graduated in the variable that some terms add up to. Those terms are joined first."""

    name: str
    scaling: Scaling
    terms: frozenset[str]


class _Trial(NamedTuple):
    """Rows are trial layouts. Columns are lines: the terms in the order they are joined, then the turning lines."""

    order: Array
    x: Array
    moduli: Array
    centres: Array
    ends: Array
    cost: Array


@dataclass(frozen=True)
class Stages:
    """The scalings add up to `total`. `left` and `right` name lines that must stand at the edges."""

    scalings: Mapping[str, Scaling]
    total: float
    last: str
    left: str | None = None
    right: str | None = None
    named: tuple[NamedLine, ...] = ()

    @property
    def lines(self) -> int:
        return 2 * len(self.scalings) - 3

    def __call__(self, space: Space) -> Plan:
        """Laid out between x = 0 and the width, the outer scales' numbers lying beyond."""
        if space.spacing and len(space.spacing) != self.lines - 1:
            raise ChartError(f"spacing needs {self.lines - 1} numbers here, one for each gap, turning lines included")
        names, count = list(self.scalings), len(self.scalings)
        search = _Search(self, space)
        start = np.random.default_rng(1936).standard_normal((1500, count + 2 * self.lines - 1))
        # Narrow terms first keeps the turning lines open; the search starts from that.
        start[:, :count] = np.argsort(np.argsort(np.ptp(search.ends, axis=1), kind="stable")) / 2 + start[:, :count] / 2
        # Turning lines in order from left to right, for half of the first trials.
        start[::2, 2 * count : count + self.lines].sort(axis=1)
        best = minimise(lambda rows: search.trial(rows).cost, start, 12 * count, 240, 0.5, 1.2)
        trial = _Trial(*(column[0] for column in search.trial(best[None])))
        if trial.cost > _NO_ROOM / 10:
            raise Crowded("the scales would be too close together")
        called = [names[i] for i in trial.order] + [Intermediate(f"{self.last} after {i}") for i in range(count - 3)]

        scalings = dict(self.scalings)
        for line in self.named:
            called[count + len(line.terms) - 2], scalings[line.name] = line.name, line.scaling

        def scale(i: int) -> Scale:
            def height(level: Array) -> Array:
                return space.height / 2 + trial.moduli[i] * (level - trial.centres[i])

            if called[i] not in scalings:
                # A turning line is graduated 0 to 10, only so that a place on it can be remembered.
                bottom, top = np.sort(height(trial.ends[i] + trial.centres[i]))
                return upright(called[i], (0, 10), trial.x[i], lambda v: bottom + (top - bottom) * v / 10)
            scaling = scalings[called[i]]
            return upright(called[i], scaling.span, trial.x[i], lambda v: height(scaling.function(v)))

        links = tuple(Link("join", tuple(called[i] for i in stage)) for stage in search.stages)
        return Plan("chain", tuple(scale(i) for i in np.argsort(trial.x)), links)


class _Search:
    def __init__(self, stages: Stages, space: Space) -> None:
        self.space, self.names = space, list(stages.scalings)
        count = self.count = len(self.names)
        self.lines = stages.lines
        self.ends = np.array([scaling.ends for scaling in stages.scalings.values()])
        # Centres that satisfy the equation, so that they lie on one level line.
        weight = (np.ptp(self.ends, axis=1) / np.ptp(self.ends, axis=1).max()) ** 2
        self.centres = self.ends.mean(axis=1) + (stages.total - self.ends.mean(axis=1).sum()) * weight / weight.sum()
        sums = [0, *range(count, self.lines), count - 1]
        self.stages = [(sums[i], i + 1, sums[i + 1]) for i in range(count - 2)]
        self.named = {len(line.terms) - 2: line for line in stages.named}  # by their places among the turning lines
        turning = [self.named[i].name if i in self.named else "" for i in range(count - 3)]
        self.girth = np.array([space.girth_of(name) for name in (*self.names, *turning)])
        self.turn = np.array([sum(name not in line.terms for line in stages.named) for name in self.names])
        self.example = None
        if space.example.keys() >= set(self.names):
            self.example = np.array([s.function(np.array(space.example[name])) for name, s in stages.scalings.items()])
        self.last = self.names.index(stages.last)
        self.pins = [
            (self.names.index(n), key) for n, key in ((stages.left, -_EDGE_KEY), (stages.right, _EDGE_KEY)) if n
        ]
        self.given = [space.order.index(n) for n in self.names] if set(self.names) <= set(space.order) else None

    def trial(self, rows: Array) -> _Trial:
        """Each row holds sort keys for the order of joining, sort keys for left to right, and the gaps' weights."""
        joining, placing, weights = np.split(rows, [self.count, self.count + self.lines], axis=1)
        order = self.order(joining)
        x, crowded = self.places(order, placing, weights)
        ends = self.reach(order)
        moduli = self.moduli(x, ends)
        centres = np.c_[self.centres[order], np.cumsum(self.centres[order], axis=1)[:, 1:-2]]
        cost = self.cost(x, moduli, ends) + _COINCIDING * self.coincidence(order, x, moduli) + _NO_ROOM * crowded
        return _Trial(order, x, moduli, centres, ends, cost)

    def order(self, keys: Array) -> Array:
        keys = keys + _EDGE_KEY * (np.arange(self.count) == self.last) if self.given is None else keys * 0 + self.given
        return np.argsort(keys + 3 * _EDGE_KEY * self.turn, axis=1)

    def places(self, order: Array, keys: Array, weights: Array) -> tuple[Array, Array]:
        """Where each line stands, and whether the layout leaves too little room for the numbers."""
        space, trials = self.space, len(order)
        each = np.arange(trials)[:, None]
        terms = np.c_[order, np.tile(np.arange(self.count, self.lines), (trials, 1))]
        left_to_right = np.argsort(keys + sum(key * (terms == term) for term, key in self.pins), axis=1)
        if space.spacing:
            gaps, crowded = np.tile(space.spacing, (trials, 1)) * space.width / sum(space.spacing), np.zeros(trials)
        else:
            need = self.least_gaps(self.girth[terms[each, left_to_right]])
            spare = space.width - need.sum(axis=1, keepdims=True)
            shares = np.exp(np.clip(weights, -6, 6))
            gaps = need + spare * shares / shares.sum(axis=1, keepdims=True)
            crowded = np.any(gaps < need - 1e-9, axis=1)
        x = np.empty((trials, self.lines))
        x[each, left_to_right] = np.c_[np.zeros(trials), np.cumsum(gaps, axis=1)]
        return x, crowded

    def least_gaps(self, girth: Array) -> Array:
        """What the numbers need, which face left but for the last line's; more if the width allows."""
        width = self.space.width
        need = girth[:, :-1, 1] + np.c_[girth[:, 1:-1, 0], girth[:, -1, 1]] + 3
        affordable = need + (width - need.sum(axis=1, keepdims=True)) / self.lines
        return np.maximum(need, np.minimum(0.6 * width / (self.lines - 1), affordable))

    def reach(self, order: Array) -> Array:
        """Each line's ends, about its centre. A turning line covers what the terms on both sides of it can reach."""
        terms = self.ends[order] - self.centres[order][..., None]
        before = np.cumsum(terms, axis=1)[:, 1:-2]
        after = -np.cumsum(terms[:, ::-1], axis=1)[:, ::-1][:, 2:-1, ::-1]
        turning = np.stack([np.maximum(before, after)[..., 0], np.minimum(before, after)[..., 1]], axis=-1)
        for i, line in self.named.items():
            turning[:, i] = line.scaling.ends - sum(self.centres[self.names.index(name)] for name in line.terms)
        return np.concatenate([terms, turning], axis=1)

    def moduli(self, x: Array, ends: Array) -> Array:
        """Millimetres to the unit on each line: they follow from the places, and the longest fills the height."""
        moduli = np.ones_like(x)
        for a, b, c in self.stages:
            moduli[:, b] = moduli[:, a] * (x[:, b] - x[:, c]) / (x[:, c] - x[:, a])
            moduli[:, c] = moduli[:, a] * (x[:, b] - x[:, c]) / (x[:, b] - x[:, a])
        moduli[:, self.count - 1] *= -1  # the last term is minus the sum of the others
        extent = np.abs(moduli) * np.abs(ends).max(axis=2) * 2
        return moduli * (self.space.height / extent.max(axis=1, keepdims=True))

    def cost(self, x: Array, moduli: Array, ends: Array) -> Array:
        height = self.space.height
        slips, crossings = np.zeros_like(x), np.zeros(len(x))
        for stage in map(list, self.stages):
            low, high = x[:, stage].min(axis=1, keepdims=True), x[:, stage].max(axis=1, keepdims=True)
            slips[:, stage] += 1 + (0.6 * height / (high - low)) ** 2  # a steep line is harder to place
            crossings += ((x > low) & (x < high)).sum(axis=1) - 1
        error = 0.5 * np.log((slips / (moduli * np.ptp(self.ends)) ** 2).sum(axis=1))
        lengths = (np.abs(moduli) * np.ptp(ends, axis=2) / height)[:, : self.count]
        shortness = -np.log(np.maximum(lengths, 1e-300)).mean(axis=1)
        disorder = _BACKWARDS * (np.diff(x[:, self.count :]) < 0).sum(axis=1) + _LEFTWARDS * (
            x[:, 0] > x[:, self.count - 1]
        )
        return error + _SHORT_SCALES * shortness + _CROSSING * crossings / len(self.stages) + disorder

    def coincidence(self, order: Array, x: Array, moduli: Array) -> Array:
        """How nearly the example's successive lines continue each other."""
        if self.example is None or len(self.stages) < 2:
            return np.zeros(len(x))
        levels = (self.example - self.centres)[order]
        y = moduli * np.c_[levels, np.cumsum(levels, axis=1)[:, 1:-2]]
        angles = [np.arctan((y[:, a] - y[:, b]) / (x[:, a] - x[:, b])) for a, b, _ in self.stages]
        return np.maximum(1 - np.abs(np.diff(angles, axis=0)) / 0.12, 0).sum(axis=0)
