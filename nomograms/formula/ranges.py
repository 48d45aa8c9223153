"""Ranges: what makes one usable, sampling them, and deriving those left out."""

import math
from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from nomograms import limits
from nomograms.arrays import Array, Numbers
from nomograms.errors import ChartError
from nomograms.formula.relation import EVERYWHERE, Relation, Solution, settles
from nomograms.formula.roots import Function
from nomograms.formula.tree import Range


def checked(name: str, low: float, high: float) -> Range:
    shown = f"the range of {name}, {low:g}..{high:g},"
    if not all(end == 0 or 1 / limits.MAGNITUDE <= abs(end) <= limits.MAGNITUDE for end in (low, high)):
        raise ChartError(f"{shown} is past the limit: its ends must be 0 or between 1e-100 and 1e100 in size")
    if low > high:
        raise ChartError(f"{shown} is reversed; write {high:g}..{low:g}")
    if high - low <= limits.NARROWEST_RANGE * max(abs(low), abs(high)):
        raise ChartError(f"{shown} is empty, or narrower than a millionth; to fix the value, write {name}={low:g}")
    return float(low), float(high)


def is_wide(span: Range, ratio: float = 10) -> bool:
    """Whether the range is positive and better spread by ratios than by differences."""
    return span[0] > 0 and span[1] >= ratio * span[0]


def spread(span: Range, share: Numbers) -> Array:
    """The values a given share of the way through a range, by ratio if it is positive."""
    low, high = span
    value = low * (high / low) ** share if low > 0 else low + (high - low) * share
    return np.where(share == 1, high, value)


def share_of(span: Range, value: Array) -> Array:
    """The inverse of `spread`."""
    low, high = span
    return np.log(value / low) / math.log(high / low) if low > 0 else (value - low) / (high - low)


def scatter(count: int, dimensions: int, start: int = 1) -> Array:
    """Evenly scattered points of the unit cube, the same on every machine (a Kronecker sequence)."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(start, start + count)[:, None] * root ** -np.arange(1.0, dimensions + 1)) % 1


def inputs_of(relation: Relation, among: Sequence[str]) -> tuple[str, ...] | None:
    """Variables that settle all the others, preferring those that the formulas treat as given."""
    subjects = [equation.subject for equation in relation.equations]
    ordered = sorted(among, key=lambda name: (name in subjects, name == relation.names[0]))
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


def derive(relation: Relation, missing: Sequence[str]) -> dict[str, Range]:
    """The exact ranges that the missing variables cover while the others cover theirs."""
    inputs = inputs_of(relation, [name for name in relation.names if name in relation.ranges])
    if inputs is None:
        lacking = [name for name in relation.names if name not in relation.ranges]
        short = max(1, relation.freedom - (len(relation.names) - len(lacking)))
        hint = "; for the exponential, write exp(...)" if "e" in lacking else ""
        raise ChartError(
            f"give a range or a value to {short} more of {', '.join(lacking)}, as {lacking[-1]}=1..10 or "
            f"{lacking[-1]}=5{hint}"
        )
    for name in missing:
        relation = _positive_if_enough(relation, inputs, name)
    table = sample(relation, inputs, 400)
    if not table[inputs[0]].size:
        raise ChartError(f"the formula has no solution for {', '.join(missing)} anywhere in the ranges given")
    found = {}
    for name in missing:
        low, high = (_extreme(relation, inputs, table, name, sign) for sign in (-1, 1))
        if high - low <= limits.NARROWEST_RANGE * max(abs(low), abs(high)):
            raise ChartError(f"{name} hardly varies over the ranges given: it is always {low:.6g}")
        found[name] = checked(name, low, high)
    return found


def _positive_if_enough(relation: Relation, inputs: Sequence[str], name: str) -> Relation:
    """Drops negative roots if that loses no case: the c of c² = a² + b² is a length."""
    shares = scatter(60, len(inputs))
    known = {n: spread(relation.ranges[n], share) for n, share in zip(inputs, shares.T)}
    roots = np.array([solution[name] for solution in relation.solve(known, [name])])
    if (roots < 0).any() and ((roots >= 0).any(axis=0) == np.isfinite(roots).any(axis=0)).all():
        return relation.within({name: (0.0, EVERYWHERE)})
    return relation


def _extreme(relation: Relation, inputs: Sequence[str], table: Solution, name: str, sign: int) -> float:
    """Closes in on the greatest or least value; one that keeps growing belongs to a pole."""
    history, cloud = [], scatter(60, len(inputs)) - 0.5
    size = np.median(np.abs(table[name]))
    for width in (0.2, 0.04, 0.008, 0.0016, 0.0003, 0):
        best = int(np.argmax(sign * table[name]))
        history.append(float(table[name][best]))
        centre = np.array([share_of(relation.ranges[n], table[n][best]) for n in inputs])
        if not width or (np.abs(centre - 0.5) > 0.5 - 1e-12).all():
            break
        shares = np.clip(np.r_[[centre], centre + width * cloud], 0, 1)
        more = completed(relation, {n: spread(relation.ranges[n], s) for n, s in zip(inputs, shares.T)})
        table = {n: np.r_[table[n][best], more[n]] for n in table}
    if len(history) > 3 and abs(history[-1]) > max(3 * abs(history[1]), 50 * size):
        raise ChartError(f"{name} grows without bound in the ranges given; give it a range, as {name}=0..10")
    # What is left of a zero after closing in on it is noise.
    return 0.0 if len(history) > 3 and abs(history[-1]) < min(abs(history[0]) / 20, size / 100) else history[-1]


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
