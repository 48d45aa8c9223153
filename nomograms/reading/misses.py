"""How far true solutions, set on a scene, surely are from doing what its links say."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from nomograms.reading.cases import Placed, can_read, crossing, family_sites, placed
from nomograms.reading.families import nearest_of
from nomograms.reading.reader import TRUE_MM, Reader
from nomograms.reading.slips import Site, spreads
from nomograms.reading.solver import Solver, Table
from nomograms.scene.sheet import Scene
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array

_OFF_MM = 0.3  # a solution further than this from every curve is on a missing piece
_LOST = 0.02  # of the solutions, the share that may fall on specks too small to draw
_SLIGHT_MM = 0.015
_CHORD_MM = 0.005  # by which the straight pieces of a curve may cut its corners
_LEAST_CASES = 600  # where families are followed, so that each line is met in several places


def is_one_grid(scene: Scene) -> bool:
    """Whether a point between two axes settles every variable, so that a line can be checked on its own."""
    return len(scene.given) <= 2


def misses(reader: Reader, solver: Solver, faults: list[str]) -> Iterator[float]:
    measured = set()
    for cases in _cases(reader, solver):
        if len(cases[reader.scene.given[0]]):
            for link, miss in _link_misses(reader, solver, cases, faults):
                measured |= {link} if np.isfinite(miss).any() else set()
                yield float(np.fmax.reduce(miss, initial=0))
    for link in () if is_one_grid(reader.scene) or faults else reader.scene.links:
        is_summed = link.move == "across" and any(
            other.members[0] == link.members[0] and other.move == "add" for other in reader.scene.links
        )
        if (link.move in ("meet", "through") or is_summed) and link not in measured:
            faults.append(f"no solution can be followed through the marks of {link.members[:3][-1]}")


def _cases(reader: Reader, solver: Solver) -> Iterator[Table]:
    """Scattered solutions, and those that fall on ticks and lines, where nothing is left to interpolate."""
    scattered, given = solver.scattered(), reader.scene.given
    yield scattered
    if is_one_grid(reader.scene) and all(link.move == "meet" for link in reader.scene.links):
        return
    scales = [scale for scale in reader.scales.values() if not scale.turning and not scale.unit]
    marked = {s.name: np.concatenate([other.values for other in scales if other.name == s.name]) for s in scales}
    count, random = max(map(len, marked.values()), default=0) * 3, np.random.default_rng(1899)
    families = [] if is_one_grid(reader.scene) else [f for f in reader.families.values() if f.name in scattered]
    for name in dict.fromkeys(str(family.name) for family in families):
        own = [f.values for f in families if f.name == name or (f.exchange and f.exchange.other == name)]
        marked[name], count = np.concatenate(own), max(count, _LEAST_CASES)
    trials = {name: random.permutation(np.resize(marked.get(name, scattered[name]), count)) for name in scattered}
    yield solver.completed({name: trials[name] for name in given})
    coarse = [s.name for s in scales if np.median(s.locate((s.values[1:] + s.values[:-1]) / 2)[1]) > TRUE_MM]
    for name in dict.fromkeys([*coarse, *(str(family.name) for family in families)]):
        if name not in given:
            yield solver.completed({other: trials[other] for other in (name, *given[1:])})


def _link_misses(reader: Reader, solver: Solver, cases: Table, faults: list[str]) -> Iterator[tuple[Link, Array]]:
    scene, found = reader.scene, placed(reader, solver, cases)
    sites, doubts, offsets = dict(found.sites), _own_doubts(reader, solver, found), {}
    for key, site in () if is_one_grid(scene) else family_sites(reader, found).items():
        family = reader.families[key]
        offset = family.offset(site.point, family.level(found.values))
        # A large doubt is itself a rough guess.
        offset = offset._replace(doubt=offset.doubt * np.clip(offset.doubt / _SLIGHT_MM, 1, 8))
        sites[key], offsets[key] = site, np.abs(offset.distance) - offset.doubt
        # Where a line was followed to a turning line or a node, what is left over adds to the doubt of that place.
        doubts[key] = offset.doubt + np.abs(offset.distance) + _CHORD_MM
    turning = {scale.key for scale in scene.scales if scale.turning}
    onward = [
        step for step in scene.steps if step.found in turning or (step.move == "carry" and step.known[0] in turning)
    ]
    inherited = spreads(onward, sites, doubts)
    for link in scene.links:
        if link.move in ("carry", "add") or not all(key in sites for key in link.members[:2]):
            continue
        if link.move == "meet" and is_one_grid(scene):
            if can_read(reader, link) and _has_gaps(reader, link, sites, inherited):
                faults.append(f"part of {link.members[2]} is missing")
        elif not all(key in sites for key in link.members):
            continue
        elif link.move == "meet":
            lines = link.members[2]
            yield link, offsets[lines] + doubts[lines] - sum(inherited[key] for key in link.members)
        elif link.move == "through":
            a, b, u, v = (sites[key] for key in link.members)
            sine = np.abs(plane.cross(u.way, v.way))
            doubt = sum(inherited[key] / (sine if key in offsets else 1) for key in link.members)
            yield link, plane.misalignment(a.point, b.point, u.point) - doubt
        else:
            for keys in combinations(link.members, 3 if link.move == "join" else 2):
                a, b, *rest = (sites[key] for key in keys)
                if rest:
                    miss = plane.misalignment(a.point, b.point, rest[0].point)
                else:
                    miss = np.abs(((b.point - a.point) * a.way).sum(axis=-1))
                yield link, miss - sum(inherited[key] for key in keys)


def _own_doubts(reader: Reader, solver: Solver, found: Placed) -> dict[str, Array]:
    """Past the last tick a reader has nothing to go by."""
    doubts = dict(found.doubts)
    for key, scale in reader.scales.items():
        if key in doubts and not scale.turning:
            values = found.values[scale.name]
            place = scale.locate(solver.in_unit(scale.name, scale.unit, values) if scale.unit else values)[0]
            beyond = (place < scale.places[0] - 1e-6) | (place > scale.places[-1] + 1e-6)
            doubts[key] = np.where(beyond, np.nan, doubts[key])
    return doubts


def _has_gaps(reader: Reader, link: Link, sites: Mapping[str, Site], doubts: Mapping[str, Array]) -> bool:
    """Whether solutions within the frame lie off a lone curve."""
    curve = reader.families[link.members[2]]
    if curve.name or curve.formula:
        return False
    points, doubt = crossing(reader, link, sites), sum(doubts[key] for key in link.members[:2])
    away = plane.length(nearest_of([piece for line in curve.lines for piece in line], points)[0] - points)
    distinct = np.unique(np.nan_to_num(points), axis=0, return_index=True)[1]
    return bool(np.mean((away - doubt)[distinct] > _OFF_MM) > _LOST)
