"""Three scales, some of them curved, from a determinant with one variable to a row."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import islice

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.constructions.straightedge import proved
from nomograms.constructions.three_scales.projection import Projection, require_legible
from nomograms.formula.algebra.expression import Range
from nomograms.formula.decomposition.determinant import Rows, coordinates, find_rows, vanishes, whitening
from nomograms.formula.domain.problem import Problem
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Unsuited

_MOST_DETERMINANTS = 6


def suits(analysis: Analysis) -> bool:
    is_separable = analysis.is_of_three and analysis.separation and len(analysis.separation.balances) == 1
    return (analysis.is_of_three and not is_separable) or bool(analysis.model.rows)


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require(3)
    problem, given = analysis.problem, analysis.model.rows
    if given and not vanishes(given, problem.solutions):
        raise ChartError("the determinant does not agree with the formula: it is not zero for its solutions alone")
    equation = analysis.reduced(analysis.names).equations[0]
    found = [given] if given else islice(find_rows(equation, problem.ranges, problem.solutions), _MOST_DETERMINANTS)
    rounded = {name: analysis.span(name) for name in analysis.names}
    spans = [rounded, {name: analysis.narrow_span(name) for name in analysis.names}] if problem.derived else [rounded]
    ways = [partial(_projected, analysis, rows, own, space) for rows in _unlike(found, problem) for own in spans]
    if not ways:
        raise Unsuited("no determinant with one variable to a row was found")
    yield next(attempts(*ways))


def _unlike(determinants: Iterable[Rows], problem: Problem) -> Iterator[Rows]:
    """Those of one formula are nearly always projections of each other, and would give the same chart."""
    seen: list[Array] = []
    for rows in determinants:
        points = np.concatenate([coordinates(rows[n], n, problem.typical[n][:8]) for n in sorted(rows)])
        points = points @ whitening(points) if np.isfinite(points).all() else points
        if not any(_is_projection(points, other) for other in seen):
            seen.append(points)
            yield rows


def _is_projection(source: Array, target: Array) -> bool:
    equations = plane.homography_equations(source, plane.projected(target))
    if not np.isfinite(equations).all():
        return False
    sizes = np.linalg.svd(equations / np.linalg.norm(equations, axis=1, keepdims=True), compute_uv=False)
    return bool(sizes[-1] < 1e-8 * sizes[0])


def _projected(analysis: Analysis, rows: Rows, spans: Mapping[str, Range], space: Space) -> Plan:
    curves = {name: partial(coordinates, row, name) for name, row in rows.items()}
    plan = Projection("curved", curves, spans, analysis)(space)
    require_legible(plan, min(space.width, space.height), approximate=False)
    return proved(plan, analysis.problem)
