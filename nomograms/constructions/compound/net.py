"""Two straight scales, and a net through whose points the straightedge passes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.constructions.compound.binaries import Pairing, pairings
from nomograms.constructions.compound.netfit import fitted_form
from nomograms.constructions.rating import rated
from nomograms.constructions.three_scales.fitted import TOLERANCE
from nomograms.formula.decomposition.net_form import LinearForm, linear_forms
from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.formula.domain.ranges import completed, scatter, spread
from nomograms.geometry.net import Net
from nomograms.geometry.plan import CURVE_MM, Plan
from nomograms.geometry.scale import require_monotone, upright
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded, Unsuited

_FITTED, _HALVED, _GLANCING, _CRAMPED = 0.3, 0.15, 1.5, 1.5  # prices
_ROOMY_MM = 75  # the side of a net that holds enough lines
_LEAST_SINE, _GOOD_SINE = 0.3, 0.6  # of the angle at which the lines usually cross
_RATIOS = (1, 0.6, 1.7, 0.3, 3.3, 0.12, 8)  # of the two scales' lengths; it moves the net between them
_TAPERS, _TAPERED = (0.3, -0.3, 0.6, -0.6), 0.12  # scales that converge are drawn out at one end; the price of that
_AROUND_MM, _APART_MM = 9, 14  # for the numbers round a net, and those between the scales


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require_several("a net")
    wanted = set(space.pairs[-1]) if space.pairs else None  # any earlier pairs are binary scales
    space = replace(space, pairs=space.pairs[:-1])
    found = [
        pairing
        for beam in islice(pairings(analysis, space), 3)
        for pairing in (beam if beam and beam[0].pairs else beam[:1])
        if len(pairing.rest.equations) == 1 and len(pairing.rest.names) == 4
        if wanted or all(name in analysis.problem.inputs for pair in pairing.pairs for name in pair.names)
    ]
    found = [pairing for pairing in found if len(pairing.pairs) == len(found[0].pairs)][:3]
    reasons: list[Unsuited | Crowded] = []
    for forms in (_exact, _fitted):
        plans = []
        for pairing in found:
            try:
                plans += list(pairing.drawn(space, partial(forms, pairing, wanted)))
            except (Unsuited, Crowded) as reason:
                reasons.append(reason)
        if plans:
            yield from plans
            return
    raise reasons[-1] if reasons else Unsuited("a net and two scales hold four variables, or pairs on the scales")


def _may_be_net(names: tuple[str, ...], pairing: Pairing, wanted: set[str] | None) -> bool:
    return not any(pair.result in names for pair in pairing.pairs) and wanted in (None, set(names))


def _exact(pairing: Pairing, wanted: set[str] | None, analysis: Analysis, space: Space) -> Iterator[Plan]:
    written = analysis.reduced(analysis.names) if pairing.pairs else pairing.whole.reduced(analysis.names)
    forms = linear_forms(written.equations[0], analysis.problem.ranges)
    ways = [partial(_best, form, pairing, analysis, space) for form in forms if _may_be_net(form.net, pairing, wanted)]
    if not ways:
        raise Unsuited("the formula is not linear in functions of two of its variables")
    yield from attempts(*ways)


def _fitted(pairing: Pairing, wanted: set[str] | None, analysis: Analysis, space: Space) -> Iterator[Plan]:
    def way(a: str, net: tuple[str, str]) -> Plan:
        plan = _best(fitted_form(analysis, a, net), pairing, analysis, space)
        return _measured(replace(plan, price=plan.price + _FITTED), a, analysis)

    a, b, c = analysis.problem.inputs
    choices = [(one, net) for one, net in ((a, (b, c)), (b, (a, c)), (c, (a, b))) if _may_be_net(net, pairing, wanted)]
    if not choices:
        raise Unsuited("a fitted net cannot hold the answer")
    yield from attempts(*(partial(way, *choice) for choice in choices))


def _best(form: LinearForm, pairing: Pairing, analysis: Analysis, space: Space) -> Plan:
    """Of the ways to set the two scales against each other."""
    for name, function in zip(form.scales, form.functions):
        require_monotone("a pair" if isinstance(name, Intermediate) else name, function, analysis.problem.ranges[name])
    space = space.without_backs(form.net)
    arranged = _Arranged(form, analysis)
    # A binary scale must stay upright.
    fixed = [i for i, name in enumerate(form.scales) if any(pair.result == name for pair in pairing.pairs)]
    found: dict[tuple[float, float], tuple[float, Plan]] = {}
    reasons = []

    def attempt(ratio: float, taper: float) -> None:
        try:
            plan = arranged.plan(ratio, taper, fixed[0] if fixed else 0.5, space)
            found[ratio, taper] = rated(plan, analysis, space).cost, plan
        except Unsuited as reason:
            reasons.append(reason)

    for way, ratio in product((1, -1), _RATIOS):
        attempt(way * ratio, 0)
    if not found:
        raise reasons[-1]
    for (ratio, _), taper in product(sorted(found, key=lambda key: found[key][0])[:2], _TAPERS):
        if len(fixed) < 2:
            attempt(ratio, taper)
    ratio, taper = min(found, key=lambda key: found[key][0])
    for nudge in (0.78, 0.88, 1.14, 1.28):
        attempt(ratio * nudge, taper)
    return min(found.values(), key=lambda pair: pair[0])[1]


def _squared_up(points: Array, taper: float, pivot: float) -> Callable[[Array], Array]:
    """Shears some points until they take the least height, then tapers them about an upright line."""
    slopes = np.outer(np.linspace(0, 1, 41), [1, -1]).ravel() * np.ptp(points[:, 1]) / np.ptp(points[:, 0])
    heights = points[:, 1] + slopes[:, None] * points[:, 0]
    best = np.argmin(np.ptp(heights, axis=1).round(6) * (1 + np.linspace(0, 0.1, len(slopes))))
    low, high = heights[best].min(), heights[best].max()

    def move(p: Array) -> Array:
        y = 2 * (p[..., 1] + slopes[best] * p[..., 0] - low) / (high - low) - 1
        return plane.xy(p[..., 0] - pivot, y) / (1 + taper * y)[..., None]

    return move


class _Arranged:
    def __init__(self, form: LinearForm, analysis: Analysis) -> None:
        self.form, self.analysis, self.problem = form, analysis, analysis.problem
        self.spans = {name: analysis.span(name, function) for name, function in zip(form.scales, form.functions)}
        self.spans |= {name: analysis.narrow_span(name) for name in form.net}
        # Each function is brought to run from -1 to 1.
        ends = np.array([function(np.array(self.spans[n])) for n, function in zip(form.scales, form.functions)])
        self.middles, self.halves = ends.mean(axis=1), np.diff(ends)[:, 0] / 2
        self.halved = self.is_symmetrical()
        self.reached = self.coefficients(*(analysis.many_solutions[name] for name in form.net))

    def coefficients(self, u: Array, v: Array) -> Array:
        found = self.form.coefficients(u, v)
        return np.concatenate(
            [found[..., :2] * self.halves, found[..., 2:] - (found[..., :2] @ self.middles)[..., None]], axis=-1
        )

    def is_symmetrical(self) -> bool:
        """Whether the net's variables can be exchanged; the whole net would then lie folded on itself."""
        (u, v), variables = self.form.net, self.analysis.model.variables
        if (
            variables[u].unit != variables[v].unit
            or self.problem.series.keys() & {u, v}
            or self.problem.answer in (u, v)
        ):
            return False
        if max(self.spans[u][0], self.spans[v][0]) >= min(self.spans[u][1], self.spans[v][1]):
            return False
        one, other = (self.coefficients(*(self.problem.typical[n] for n in pair)) for pair in ((u, v), (v, u)))
        return bool(np.allclose(one, other, rtol=1e-8, atol=1e-10 * np.abs(one).max()))

    def plan(self, ratio: float, taper: float, pivot: float, space: Space) -> Plan:
        """The second scale stands at x = 1, and is `ratio` times as long as the first."""
        (a, b), (u, v) = self.form.scales, self.form.net
        matrix = np.array([[0, 0, 1], [1 / ratio, 0, 1 / ratio], [0, 1, 0]])
        reached = self.reached @ matrix
        reached = reached[np.isfinite(reached).all(axis=1)]
        side = np.sign(np.median(reached[:, 2]))
        if not (reached[:, 2] * side > 0).all():
            raise Unsuited("its net would run off to infinity within the ranges")
        low, high = (end(plane.projected(reached), axis=0) for end in (np.min, np.max))
        if any(low[0] < x - 1e-6 and x + 1e-6 < high[0] for x in (0, 1)):
            raise Unsuited("its net would lie across one of the scales")
        slack = 0.03 * (high - low)

        def surface(first: Array, second: Array) -> Array:
            weighted = self.coefficients(first, second) @ matrix
            points = plane.projected(weighted)
            inside = ((points >= low - slack) & (points <= high + slack)).all(axis=-1) & (weighted[..., 2] * side > 0)
            return np.where(inside[..., None], points, np.nan)

        def height(i: int, values: Array) -> Array:
            return (self.form.functions[i](values) - self.middles[i]) / self.halves[i] * (1, ratio)[i]

        spans = {name: self.spans[name] for name in (u, v)}
        if self.halved:
            ends = np.sort(list(spans.values()), axis=0).tolist()
            spans = {u: (ends[1][0], ends[1][1]), v: (ends[0][0], ends[0][1])}
        net = Net(spans, surface, self.halved)
        scales = tuple(upright(name, self.spans[name], i, partial(height, i)) for i, name in enumerate((a, b)))
        plan = Plan("net", scales, (Link("through", (a, b, net.key(u), net.key(v))),), nets=(net,))
        order = [name for name in space.order if name in (a, b)] or sorted((a, b), key=lambda n: n == space.answer)
        flip = -1 if order[0] == b else 1
        around = _AROUND_MM * space.margins.detail
        # On each side stands a scale with its numbers, or the net.
        margins = [
            around if low[0] < -1e-6 else space.girth[a].numbers,
            around if high[0] > 1 + 1e-6 else space.girth[b].numbers,
        ]
        left, right = margins[::flip]
        plan = plan.mapped(_squared_up(np.concatenate([net.mesh, *(scale.spine for scale in scales)]), taper, pivot))
        plan = plan.mapped(lambda points: points * [flip, 1]).filling(left, space.width - right, space.height)
        one, other = (scale.spine for scale in plan.scales)
        if np.median(plane.nearest_on(one, np.linspace(other[0], other[-1], 9))[0]) < _APART_MM * space.margins.detail:
            raise Unsuited("its two scales would stand too close together")
        price = _HALVED * self.halved + _TAPERED * bool(taper) + self.awkwardness(plan.nets[0], space)
        return replace(plan, tolerance=CURVE_MM, price=price, described=f"with a net of {u} and {v}")

    def awkwardness(self, net: Net, space: Space) -> float:
        sines = plane.cross(*map(plane.unit, net.rates(*net.levels(self.problem.typical))))
        sines = sines[np.abs(sines) > 1e-6]
        usual = float(np.median(np.abs(sines))) if len(sines) > 10 else 0
        if usual < _LEAST_SINE:
            raise Unsuited("the lines of its net would cross too obliquely")
        if abs(np.sign(sines).mean()) < 0.98:
            raise Unsuited("its net would fold over")
        cramped = max(1 - np.sqrt(np.ptp(net.mesh, axis=0).prod()) / (_ROOMY_MM * space.growth), 0)
        return round(_GLANCING * max(1 - usual / _GOOD_SINE, 0) + _CRAMPED * float(cramped), 4)


def _measured(plan: Plan, a: str, analysis: Analysis) -> Plan:
    """With its miss, from cases that the fit has not seen."""
    problem, (net,) = analysis.problem, plan.nets
    shares = np.clip(scatter(6000, 3, 50_000) * 1.3 - 0.15, 0, 1)
    known = {name: spread(problem.ranges[name], own) for name, own in zip(problem.inputs, shares.T)}
    cases = completed(problem.relation, known)
    start, end = (plan.scale(name).point(cases[name]) for name in (a, problem.answer))
    nodes = net.point(*net.levels(cases))
    scale = plan.scale(problem.answer)
    # Along the answer's scale, which is never less than the distance from the straightedge.
    miss = float(np.nanmax(plane.length(plane.meeting(start, nodes, *scale.spine[[0, -1]]) - end)))
    miss = max(miss, float(np.nanmax(plane.misalignment(start, nodes, end))))
    allowed = TOLERANCE * float(np.sqrt(np.ptp(np.r_[start, end, net.mesh], axis=0).prod()))
    if not 1.15 * miss + 0.01 <= allowed:
        raise Unsuited(f"the best fitted net misses by {miss:.2g} mm, where {allowed:.2g} mm is allowed")
    unsolved = np.isnan(problem.relation.first(known, problem.answer))
    read = plane.meeting(plan.scale(a).point(known[a]), net.point(*net.levels(known)), *scale.spine[[0, -1]])
    if (unsolved & (plane.length(read - scale.spine.mean(axis=0)) < scale.length / 2 - 2 * allowed)).any():
        raise Unsuited("a straightedge would also give readings that do not satisfy the formula")
    return replace(plan, tolerance=allowed, miss=1.15 * miss + 0.01)
