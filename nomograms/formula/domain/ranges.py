"""Ranges: what makes one usable, sampling them, and deriving those left out."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.roots.bracketing import Function
from nomograms.formula.roots.relation import Relation, Solution, settles
from nomograms.support import limits
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError


class Infinite(float):
    """The open end of a scale. It stands so far out that a formula with a limit there has reached it."""

    KNEES = 1e9  # how far out, as a multiple of the distance over which the formula does half its changing


def is_open(span: Range) -> bool:
    return any(isinstance(end, Infinite) for end in span)


def _knee(span: Range) -> tuple[float, float]:
    """Where an open range starts, and how far from there its middle lies."""
    start = next((end for end in span if not isinstance(end, Infinite)), 0.0)
    return start, max(abs(end) for end in span if isinstance(end, Infinite)) / Infinite.KNEES


def _squeezed(span: Range, value: Array) -> Array:
    start, knee = _knee(span)
    return (value - start) / (knee + np.abs(value - start))


def checked(name: str, low: float, high: float) -> Range:
    shown = f"the range of {name}, {low:g}..{high:g},"
    if not all(
        end in (0, math.inf, -math.inf) or 1 / limits.MAGNITUDE <= abs(end) <= limits.MAGNITUDE for end in (low, high)
    ):
        raise ChartError(f"{shown} is past the limit: its ends must be 0 or between 1e-100 and 1e100 in size")
    if low > high:
        raise ChartError(f"{shown} is reversed; write {high:g}..{low:g}")
    if low == high or high - low < limits.NARROWEST_RANGE * max(abs(low), abs(high)) * (1 + 1e-12):
        raise ChartError(f"{shown} is empty, or narrower than a millionth; to fix the value, write {name}={low:g}")
    return float(low), float(high)


def is_wide(span: Range, ratio: float = 10) -> bool:
    """Whether the range is positive and better spread by ratios than by differences."""
    return span[0] > 0 and span[1] >= ratio * span[0] and not is_open(span)


def spread(span: Range, share: Numbers) -> Array:
    """The values a given share of the way through a range, by ratio if it is positive."""
    low, high = span
    if is_open(span):
        (start, knee), (first, last) = _knee(span), _squeezed(span, np.array(span))
        level = np.clip(first + (last - first) * share, -1 + 1e-12, 1 - 1e-12)
        return np.where(share == 1, high, np.where(share == 0, low, start + knee * level / (1 - np.abs(level))))
    value = low * (high / low) ** share if low > 0 else low + (high - low) * share
    return np.where(share == 1, high, value)


def share_of(span: Range, value: Array) -> Array:
    """The inverse of `spread`."""
    low, high = span
    if is_open(span):
        first, last = _squeezed(span, np.array(span))
        return (_squeezed(span, value) - first) / (last - first)
    return np.log(value / low) / math.log(high / low) if low > 0 else (value - low) / (high - low)


def just_inside(span: Range, values: Array) -> Array:
    """A hair towards the middle of the range."""
    shares = share_of(span, values)
    return spread(span, shares + np.where(shares < 0.5, 1e-7, -1e-7))


def evenly(span: Range, count: int) -> Array:
    """Values at equal steps; on an open range, at equal shares."""
    return spread(span, np.linspace(0, 1, count)) if is_open(span) else np.linspace(*span, count)


def scatter(count: int, dimensions: int, start: int = 1) -> Array:
    """Evenly scattered points of the unit cube, the same on every machine (a Kronecker sequence)."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(start, start + count)[:, None] * root ** -np.arange(1.0, dimensions + 1)) % 1


def inputs_of(relation: Relation, among: Sequence[str]) -> tuple[str, ...] | None:
    """Variables that settle all the others, preferring those that the formulas treat as given."""
    subjects = [equation.subject for equation in relation.equations]
    # Failing a subject, the variable that is hardest to get at is the one that a chart is wanted for.
    uses = Counter(
        part.text for e in relation.equations if not e.subject for part in e.residual.walk() if part.op == "name"
    )
    sought = max(relation.names, key=uses.__getitem__) if uses[relation.names[0]] > 1 else relation.names[0]
    ordered = sorted(among, key=lambda name: (name in subjects, name == sought))
    for tried, chosen in enumerate(combinations(ordered, relation.freedom)):
        if tried > 200:
            break
        if settles(relation, set(chosen)):
            return tuple(name for name in among if name in chosen)
    return None


def sample(relation: Relation, inputs: Sequence[str], count: int, start: int = 1) -> Solution:
    """Solutions in range, from inputs scattered through their ranges and over their corners and faces."""
    inner = scatter(count, len(inputs), start)
    faces = np.clip(scatter(count // 2, len(inputs), start + count) * 1.6 - 0.3, 0, 1)
    corners = np.array(list(product((0.0, 1.0), repeat=len(inputs)))) if len(inputs) <= 10 else inner[:0]
    shares = np.r_[corners, inner, faces]
    return completed(relation, {name: spread(relation.ranges[name], share) for name, share in zip(inputs, shares.T)})


def completed(relation: Relation, known: Solution) -> Solution:
    """Every solution of every case, as one table of columns."""
    rows = [{**known, **solution} for solution in relation.solve(known)]
    table = {name: np.concatenate([row[name] for row in rows] or [np.empty(0)]) for name in relation.names}
    good = np.isfinite(list(table.values())).all(axis=0)
    return {name: column[good] for name, column in table.items()}


def rounded_outward(span: Range, position: Function | None = None, slack: float = 0.04) -> Range:
    """The roundest ends that lengthen a scale by no more than `slack`; the roundest just inside, failing that."""
    low, high = span
    place = position or (np.log if is_wide(span) else np.asarray)
    reach = (high - low) * (1 if is_wide(span) else 0.3)  # where a scale is cramped, a little length is a lot of value

    def rounded(end: float, direction: int) -> float:
        size = math.floor(math.log10(high - low))
        finest = math.floor(math.log10(min(abs(end), high - low) or high - low)) - 4
        steps = np.array([m * 10.0**p for p in range(size + 1, finest, -1) for m in (5, 2, 1)])
        with np.errstate(all="ignore"):
            ends = place(np.array(span))
            for way, room in ((direction, slack), (-direction, slack / 8)):
                trials = np.array([float(f"{x:.12g}") for x in way * np.ceil(way * end / steps - 1e-7) * steps]) + 0.0
                gain = (place(trials) - ends[int(direction > 0)]) / (ends[1] - ends[0]) * way
                # The second test stops an end from passing a turning point of the scale, or crossing zero.
                good = (gain >= -1e-6) & (gain <= room) & (trials * end >= 0) & (abs(trials - end) <= reach)
                if good.any():
                    return float(trials[good][0])
        return end

    return rounded(low, -1), rounded(high, 1)


def rounded_inward(span: Range) -> Range:
    """To numbers that can be printed, at the loss of a thousandth of the range or so."""

    def rounded(end: float, way: int) -> float:
        size = min(abs(end), span[1] - span[0]) if is_wide(span) else span[1] - span[0]
        step = 10.0 ** (math.floor(math.log10(size)) - 2)
        return float(f"{way * math.ceil(way * end / step - 1e-6) * step:.12g}") + 0.0

    return rounded(span[0], 1), rounded(span[1], -1)
