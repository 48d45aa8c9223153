"""Matches strokes to the round values of a graduation as a whole, against chance and against rivals.

Which values the plate graduates is not known. But a stroke that has much room round it is likely to stand for a very
round value, and falls on one by chance only rarely. A score is the logarithm of how much likelier the strokes' places
are for that reason than by chance. A rival is the same graduation shifted, stretched or, for a family, tilted.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from nomograms.support.arrays import Array, Numbers

MARGIN = 2.5  # in score; a rival that comes so close cannot be told apart
_STRAY = 0.25  # the share of strokes expected to stand for no round value
# Steps, and how usual each is. Threes and their doubles are for inches, hours and degrees.
_STEPS = {1: 1, 2: 0.7, 5: 1, 2.5: 0.1}
_WHOLE_STEPS = {3: 0.7, 6: 0.9, 12: 0.9, 15: 0.2, 30: 0.2}
_LISTED = 3.0  # likewise, of the chart file's own ticks
_MOST_STRETCH = 0.2
_STRONGEST = 60  # strokes that the wide search goes by
_PERIOD = 20  # blurs; no repeat of an even graduation is nearer, since numbers need that much room


class Strokes(NamedTuple):
    places: Array  # along the graduation, in pixels
    weights: Array
    rows: Array  # from -1 to 1: where along the lines of a family each was seen
    paces: Array  # pixels there, to one of `places`
    points: Array  # on the scan


class Graduation:
    """Where values should lie, prolonged past the ends by differences or by ratios."""

    def __init__(self, places: Array, values: Array, listed: Sequence[float] = ()) -> None:
        self.length, self.listed = float(places[-1]), np.array(sorted(listed))

        def bend(levels: Array) -> float:
            return float(np.abs((levels - levels[0]) / (levels[-1] - levels[0]) - places / self.length).max())

        self.by_ratio = bool(values[0] > 0 and bend(np.log(values)) < bend(values))
        levels, inner = np.log(values) if self.by_ratio else values, np.array([0.02, 0.98]) * self.length
        beyond = levels[[0, -1]] + (levels[[0, -1]] - np.interp(inner, places, levels)) * 100
        self._places = np.r_[-2 * self.length, places, 3 * self.length]
        self._levels = np.r_[beyond[0], levels, beyond[1]]

    def value(self, places: Array) -> Array:
        levels = np.interp(places, self._places, self._levels)
        return np.exp(levels.clip(-300, 300)) if self.by_ratio else levels

    def place(self, values: Array) -> Array:
        return np.interp(np.log(np.maximum(values, 1e-300)) if self.by_ratio else values, self._levels, self._places)

    def grain(self, places: Array) -> Array:
        """What the value gains in a pixel."""
        return np.maximum(self.value(places + 0.5) - self.value(places - 0.5), 1e-300)

    @property
    def widest_shift(self) -> float:
        """A logarithmic scale repeats itself with every decade, so no rival is further off than half of one."""
        decade = self.length * math.log(10) / (self._levels[-2] - self._levels[1]) if self.by_ratio else np.inf
        return min(0.55 * decade, 0.5 * self.length)

    def candidates(self, places: Array, gap: Numbers, blur: Numbers) -> tuple[Array, Array]:
        """The nearest value of each round step, and how much likelier it makes a stroke there; as step × place."""
        values, grain = self.value(places), self.grain(places)
        power = 10.0 ** np.floor(np.log10(grain * gap))
        steps = np.array([m * power * p for p in (0.1, 1, 10) for m in _STEPS] + [m + 0 * power for m in _WHOLE_STEPS])
        usual = np.array([*_STEPS.values()] * 3 + [*_WHOLE_STEPS.values()])[:, None]
        nearest, spacing = np.round(values / steps) * steps, steps / grain
        weights = usual * np.minimum(spacing / gap, 1.5 * gap / spacing).clip(None, 1) ** 1.5
        weights = weights * ((spacing > gap / 15) & (spacing < 8 * gap))
        if len(self.listed) > 1:
            own = self.place(self.listed)
            i = np.searchsorted((own[1:] + own[:-1]) / 2, places)
            nearest, spacing = np.r_[nearest, [self.listed[i]]], np.r_[spacing, [np.gradient(own)[i]]]
            is_near = (places > own[0] - 3 * blur) & (places < own[-1] + 3 * blur) & (spacing[-1] < 3 * gap)
            weights = np.r_[weights, [_LISTED * is_near]]
        away = ((nearest - values) / grain / blur).clip(-30, 30)  # an exponential that underflows is slow
        density = (0.8 * np.exp(-(away**2) / 2) + 0.08 * np.exp(-(away**2) / 12.5)) / (math.sqrt(2 * math.pi) * blur)
        odds = np.where(spacing < 2.5 * blur, 1, spacing * density)  # a step that fine fits anything
        return nearest, (1 - _STRAY) * weights / weights.sum(axis=0) * odds


class Known(NamedTuple):
    """What speaks for an alignment besides the strokes."""

    has_ends: bool  # the user gave the range, so the strokes should begin and end there
    has_origin: bool  # the formula holds when all is zero, so no wrong constant in it could shift an even graduation


class Alignment(NamedTuple):
    score: float
    moves: Array  # shift, stretch and tilt, in pixels at the ends
    offsets: Array  # of each stroke from where its value should be, as those moves have it


class Pattern:
    def __init__(self, graduation: Graduation, strokes: Strokes, blur: float) -> None:
        """`blur` is how far, in pixels, a stroke may well be from its place."""
        self.graduation, self.strokes, self.blur = graduation, strokes, blur
        places = strokes.places
        self.middle, self.half = (places.max() + places.min()) / 2, max(np.ptp(places) / 2, 1)
        self.levers = np.array([np.ones(len(places)), (places - self.middle) / self.half, strokes.rows])
        # A stroke's room is the way to the next that is about as strong.
        peers = (strokes.weights >= 0.75 * strokes.weights[:, None]) & (strokes.rows == strokes.rows[:, None])
        apart = np.where(peers & ~np.eye(len(places), dtype=bool), np.abs(places - places[:, None]), np.inf)
        second = np.sort(np.abs(places - places[:, None]) + 1e9 * (strokes.rows != strokes.rows[:, None]), axis=1)[
            :, :2
        ]
        room = np.minimum(apart.min(axis=1), 40 * second[:, -1]).clip(2 * blur, max(graduation.length / 3, 2 * blur))
        self.gaps, self.kinds = np.unique(2 ** (np.round(1.5 * np.log2(room)) / 1.5), return_inverse=True)
        self._tables: dict[float, Array] = {}

    def scores(self, places: Array, blur: float, which: Array | slice = slice(None)) -> Array:
        """Of strokes at some places, which run along the last axis."""
        start, step = -self.graduation.length, blur / 4
        count = math.ceil(3 * self.graduation.length / step)
        if blur not in self._tables:
            self._tables[blur] = np.full(len(self.gaps) * count, np.nan, np.float32)
        table = self._tables[blur]  # filled as it is used, since most searches look at very little of it
        cells = ((places - start) / step + 0.5).astype(np.int32).clip(0, count - 1) + self.kinds[which] * count
        wanted = np.zeros(len(table), bool)
        wanted[cells] = True
        if len(new := np.flatnonzero(wanted & np.isnan(table))):
            odds = self.graduation.candidates(start + new % count * step, self.gaps[new // count], blur)[1]
            table[new] = np.log(_STRAY + np.nan_to_num(odds.sum(axis=0)))
        return table[cells]

    def refined(self, moves: Array) -> Alignment:
        has_rows = bool(np.ptp(self.strokes.rows))
        steps = np.array(list(product(range(-2, 3), range(-2, 3), range(-2, 3) if has_rows else [0])))
        steps = steps[np.argsort(np.abs(steps).sum(axis=1), kind="stable")]
        for size, blur in ((1, 2), (0.5, 1), (0.25, 1), (0.1, 1)):
            trials = moves + steps * size * self.blur
            totals = self.scores(self.strokes.places - trials @ self.levers, blur * self.blur).sum(axis=1)
            moves = trials[totals.round(3).argmax()]
        return Alignment(float(totals.max()), moves, moves @ self.levers)

    def near(self, reach: float) -> Alignment:
        """The best that lies within a few pixels."""
        ends = np.array(list(product(np.linspace(-reach, reach, 9), repeat=3)))
        trials = ends[np.abs(ends).sum(axis=1) <= reach * 1.01] * [1, 1, bool(np.ptp(self.strokes.rows))]
        totals = self.scores(self.strokes.places - trials @ self.levers, 1.3 * self.blur).sum(axis=1)
        return self.refined(trials[(totals - 0.3 * np.abs(trials).sum(axis=1)).argmax()])

    def best(self, anchor: tuple[float, float] | None, known: Known) -> list[Alignment]:
        """The best, and those that cannot be told from it. An anchor is a place and the offset known to hold there."""
        found = [self.refined(moves) for moves in (np.zeros(3), *self._promising(anchor))]
        margin = MARGIN * math.sqrt(len(np.unique(self.strokes.rows)))  # a line that is seen again says little more
        if known.has_origin and not (anchor or known.has_ends or self.graduation.by_ratio):
            found = [one for one in found if not self._repeats(one, found[0], margin)]
        if anchor:
            lever = np.array([1, (anchor[0] - self.middle) / self.half, 0])
            found = [one for one in found if abs(one.moves @ lever - anchor[1]) < 3 + 2 * self.blur]
        found = [one._replace(score=one.score + 1.4 * margin * (known.has_ends and self._fills(one))) for one in found]
        top = max((one.score for one in found), default=0)
        kept: list[Alignment] = []
        for one in sorted(found, key=lambda one: np.abs(one.offsets).mean()):
            apart = [np.abs(one.offsets - other.offsets).mean() for other in kept]
            if one.score > top - margin and all(gap > 2.5 * self.blur for gap in apart):
                kept.append(one)
        return sorted(kept, key=lambda one: -one.score)

    def _fills(self, alignment: Alignment) -> bool:
        places = (self.strokes.places - alignment.offsets)[self.strokes.weights > 0.3 * self.strokes.weights.max()]
        length = self.graduation.length
        return bool(max(abs(places.min()), abs(places.max() - length)) < 0.012 * length + self.blur)

    def _repeats(self, rival: Alignment, own: Alignment, margin: float) -> bool:
        """Whether it is only the same pattern, some whole periods further on."""
        shift, *others = np.abs(rival.moves - own.moves)
        is_shifted = shift > _PERIOD * self.blur and max(others) < 3 * self.blur
        return bool(is_shifted and rival.score < own.score + 2 * margin)

    def _promising(self, anchor: tuple[float, float] | None) -> Iterator[Array]:
        """Separate summits of a coarse search over all the moves."""
        strokes, step = self.strokes, max(1.2 * self.blur, self.graduation.length / 600)
        rows = np.unique(strokes.rows)
        reach = _MOST_STRETCH * self.half + 4 * step if anchor else self.graduation.widest_shift
        shifts = (anchor[1] if anchor else 0) + step * np.arange(-(count := int(reach / step) + 1), count + 1)
        stretches = 1.5 * step * np.arange(-(count := int(_MOST_STRETCH * self.half / step / 1.5)), count + 1)
        by_row = []
        for row in rows:
            own = np.flatnonzero(strokes.rows == row)
            own = own[np.argsort(-strokes.weights[own], kind="stable")[: _STRONGEST // min(len(rows), 2)]]
            moved = (strokes.places[own] - stretches[:, None] * self.levers[1, own]).astype(np.float32)
            by_row.append(self.scores(moved - shifts[:, None, None].astype(np.float32), step, own).sum(axis=-1))
        tilts = np.arange(-30, 31) if len(rows) > 1 else np.zeros(1)
        best, which = np.full(by_row[0].shape, -np.inf, np.float32), np.zeros(by_row[0].shape, int)
        for k, tilt in enumerate(tilts):
            total = sum(np.roll(own, -round(tilt * row), 0) for own, row in zip(by_row, rows))
            which[total > best] = k
            best = np.maximum(best, total)
        if anchor:
            lever = (anchor[0] - self.middle) / self.half
            best[np.abs(shifts[:, None] + stretches * lever - anchor[1]) > 3 + step] = -np.inf
        for _ in range(10):
            i, j = np.unravel_index(best.argmax(), best.shape)
            yield np.array([shifts[i], stretches[j], tilts[which[i, j]] * step])
            best[max(i - 2, 0) : i + 3, max(j - 3, 0) : j + 4] = -np.inf

    def evidence(self, alignment: Alignment) -> float:
        """Against chance. Faint strokes may be dirt, so the strongest are also counted by themselves."""
        scores = self.scores(self.strokes.places - alignment.offsets, self.blur)
        sums = np.cumsum(scores[np.argsort(-self.strokes.weights, kind="stable")])
        return float(sums[[len(sums) // 4, len(sums) // 2, -1]].max()) / math.sqrt(len(np.unique(self.strokes.rows)))

    def values(self, alignment: Alignment) -> Array:
        """What each stroke stands for; nan where there is no telling."""
        places = self.strokes.places - alignment.offsets
        nearest, odds = self.graduation.candidates(places, self.gaps[self.kinds], self.blur)
        together = (np.isclose(nearest[:, None], nearest, rtol=1e-9, atol=0) * odds).sum(axis=1)
        best = together.argmax(axis=0), np.arange(len(places))
        values = np.array([float(f"{value:.12g}") + 0.0 for value in nearest[best]])
        is_sure = together[best] > 0.6 * (_STRAY + odds.sum(axis=0))
        return np.where(is_sure & (np.abs(self.graduation.place(values) - places) < 3 * self.blur), values, np.nan)
