"""Ranges that were left out, or left open."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import (
    Infinite,
    checked,
    completed,
    inputs_of,
    is_open,
    sample,
    scatter,
    share_of,
    spread,
)
from nomograms.formula.roots.relation import EVERYWHERE, Relation, Solution
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, warn


class Derivation(NamedTuple):
    ranges: dict[str, Range]
    cut: list[str]  # those that would have had no end


def derive(relation: Relation, missing: Sequence[str]) -> Derivation:
    """The exact ranges that the missing variables cover while the others cover theirs."""
    inputs = inputs_of(relation, [name for name in relation.names if name in relation.ranges and name not in missing])
    if inputs is None:
        lacking = [name for name in relation.names if name not in relation.ranges]
        short = max(1, relation.freedom - (len(relation.names) - len(lacking)))
        raise ChartError(
            f"give a range or a value to {short} more of {', '.join(lacking)}, as {lacking[-1]}=1..10 or "
            f"{lacking[-1]}=5"
        )
    for name in missing:
        relation = _positive_if_enough(relation, inputs, name)
    table = sample(relation, inputs, 400)
    if not table[inputs[0]].size:
        raise ChartError(f"the formula has no solution for {', '.join(missing)} anywhere in the ranges given")
    found, cut = {}, []
    for name in missing:
        low, high = (_extreme(relation, inputs, table, name, sign) for sign in (-1, 1))
        if math.isinf(high - low):
            low, high = _cut(relation, inputs, name, low, high)
            cut.append(name)
        if high - low <= limits.NARROWEST_RANGE * max(abs(low), abs(high)):
            raise ChartError(f"{name} hardly varies over the ranges given: it is always {low:.6g}")
        found[name] = checked(name, *_without_underflow(low, high))
    return Derivation(found, cut)


def _without_underflow(low: float, high: float) -> Range:
    """Return a range with 0 for an end that has died away, as a survival of 1e-170 has."""
    smallest = 1 / limits.MAGNITUDE
    if max(abs(low), abs(high)) < smallest:
        return low, high
    return 0.0 if abs(low) < smallest else low, 0.0 if abs(high) < smallest else high


def _positive_if_enough(relation: Relation, inputs: Sequence[str], name: str) -> Relation:
    """Drops negative roots if that loses no case: the c of c² = a² + b² is a length."""
    shares = scatter(60, len(inputs))
    known = {n: spread(relation.ranges[n], share) for n, share in zip(inputs, shares.T)}
    roots = np.array([solution[name] for solution in relation.solve(known, [name])])
    if (
        name not in relation.ranges
        and (roots < 0).any()
        and ((roots >= 0).any(axis=0) == np.isfinite(roots).any(axis=0)).all()
    ):
        return relation.within({name: (0.0, EVERYWHERE)})
    return relation


def _extreme(relation: Relation, inputs: Sequence[str], table: Solution, name: str, sign: int) -> float:
    """Closes in on the greatest or least value; one that keeps growing belongs to a pole."""
    history, cloud = [], scatter(60, len(inputs)) - 0.5
    size, around = np.median(np.abs(table[name])), table
    if any(is_open(relation.ranges[n]) for n in inputs) and (sign * table[name]).max() > Infinite.KNEES**0.4 * size:
        return sign * math.inf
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
        return sign * math.inf
    # What is left of a zero after closing in on it is noise.
    has_shrunk = len(history) > 3 and abs(history[-1]) < min(abs(history[0]) / 20, size / 100)
    # So is what rounding leaves of one, as of cos 90°: no other case comes anywhere near it.
    nearby = np.abs(around[name])
    is_rounding = abs(history[-1]) < 1e-11 * size and not ((nearby > 1e-11 * size) & (nearby < 1e-6 * size)).any()
    return 0.0 if has_shrunk or is_rounding else history[-1]


def _cut(relation: Relation, inputs: Sequence[str], name: str, low: float, high: float) -> Range:
    """Round ends that keep nearly all the cases, in place of infinite ones."""
    shares = scatter(600, len(inputs)).T
    values = completed(relation, {n: spread(relation.ranges[n], share) for n, share in zip(inputs, shares)})[name]
    sizes, sign = np.abs(values), 1 if np.mean(values > 0) >= 0.5 else -1
    # Across a pole the values come back from the other infinity. If they never near zero, one side is enough.
    if (
        math.isinf(low)
        and math.isinf(high)
        and np.mean(sign * values < 0) < 0.3
        and sizes.min() > np.median(sizes) / 30
    ):
        values = values[sign * values > 0]
        one_side = relation.within({name: (0, EVERYWHERE) if sign > 0 else (-EVERYWHERE, 0)})
        near = _extreme(one_side, inputs, sample(one_side, inputs, 400), name, -sign)
        low, high = (near, high) if sign > 0 else (low, near)
    first, last = np.quantile(values, [0.03, 0.97])
    reach = 0.1 * (last - first)
    ends = (
        _round_beyond(first - reach, -1) if math.isinf(low) else low,
        _round_beyond(last + reach, 1) if math.isinf(high) else high,
    )
    where = " and ".join(f"{end:g}" for end, exact in zip(ends, (low, high)) if math.isinf(exact))
    warn(f"{name} grows without bound in the ranges given, and is cut at {where}; give it a range to choose the ends")
    return ends


def _round_beyond(value: float, way: int) -> float:
    power = math.floor(math.log10(abs(value) or 1))
    rounds = [math.copysign(float(f"{m}e{power}"), value) for m in (1, 2, 5, 10)]
    return min((r for r in rounds if way * r >= way * value), key=lambda r: abs(r - value))


def closed(relation: Relation) -> Relation:
    """With an Infinite for each open end. The formula must level off there."""
    opened = [name for name, span in relation.ranges.items() if max(map(abs, span)) >= EVERYWHERE]
    inputs = inputs_of(relation, [name for name in relation.names if name in relation.ranges]) if opened else None
    if not inputs:
        return relation
    ranges = dict(relation.ranges)
    for name in (name for name in opened if name in inputs):
        low, high = ranges[name]
        knee = _half_way(relation, inputs, name)
        far = float(f"{knee * Infinite.KNEES:.1g}")
        ranges[name] = (Infinite(-far) if low <= -EVERYWHERE else low, Infinite(far) if high >= EVERYWHERE else high)
    return replace(relation, ranges=ranges)


def _half_way(relation: Relation, inputs: Sequence[str], name: str) -> float:
    """How far out along an open range the answer has made half its change, with the others at their middles."""

    def start(span: Range) -> float:
        return next((end for end in span if abs(end) < EVERYWHERE), 0.0)

    def middle(span: Range) -> float:
        if max(map(abs, span)) < EVERYWHERE:
            return float(spread(span, 0.45))
        return start(span) + (abs(start(span)) or 1) * (1 if span[1] >= EVERYWHERE else -1)

    span, answer = relation.ranges[name], next(other for other in relation.names if other not in inputs)
    others, knees = {other: middle(relation.ranges[other]) for other in inputs}, []
    distances = np.geomspace(1e-15, 1e24, 157)
    for way in (way for way, end in zip((-1, 1), span) if abs(end) >= EVERYWHERE):
        found = relation.unbounded().first({**others, name: start(span) + way * distances}, answer)
        knee = _knee_of(distances[np.isfinite(found)], found[np.isfinite(found)], abs(start(span)) or 1)
        if knee is None:
            raise ChartError(f"{answer} does not level off as {name} goes to inf; give {name} a finite end")
        knees.append(knee)
    return float(max(knees))


def _knee_of(distances: Array, answers: Array, usual: float) -> float | None:
    """None if the answers have no limit. They may start at a pole, so their change is judged at a `usual` distance."""
    if len(answers) < 8:
        return None
    change = np.abs(answers - answers[-1])
    size = min(change.max(), max(abs(answers[-1]), change[np.abs(np.log(distances / usual)).argmin()]))
    if not size:
        return None
    knee = float(distances[change >= size / 2][-1])
    far = change[distances > knee * Infinite.KNEES / 100]
    return knee if len(far) > 4 and (far <= 1e-3 * size).all() else None


def is_bounded(relation: Relation, name: str) -> bool:
    """Whether a variable stays finite while those with ranges cover them."""
    inputs = inputs_of(relation, [other for other in relation.names if other in relation.ranges])
    table = sample(relation, inputs, 400) if inputs else {}
    if not inputs or not table[name].size:
        return False
    return all(math.isfinite(_extreme(relation, inputs, table, name, sign)) for sign in (-1, 1))
