"""Three scales, some of them curved, from a determinant with one variable to a row."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.attempts import attempts
from nomograms.constructions.parts.projection import Projection, require_legible
from nomograms.constructions.parts.straightedge import proved
from nomograms.errors import ChartError, Unsuited
from nomograms.formula.determinant import Rows, coordinates, find_rows, vanishes
from nomograms.formula.tree import Range
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space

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
    found = (
        [given] if given else list(islice(find_rows(equation, problem.ranges, problem.solutions), _MOST_DETERMINANTS))
    )
    if not found:
        raise Unsuited("no determinant with one variable to a row was found")
    rounded = {name: analysis.span(name) for name in analysis.names}
    spans = [rounded, {name: analysis.narrow_span(name) for name in analysis.names}] if problem.derived else [rounded]
    ways = [partial(_projected, analysis, rows, own, space) for rows in found for own in spans]
    # Determinants of one formula are nearly always projections of each other, so the first that serves will do.
    yield next(attempts(*ways))


def _projected(analysis: Analysis, rows: Rows, spans: Mapping[str, Range], space: Space) -> Plan:
    curves = {name: partial(coordinates, row, name) for name, row in rows.items()}
    plan = Projection("curved", curves, spans, analysis)(space)
    require_legible(plan, min(space.width, space.height), approximate=False)
    return proved(plan, analysis.problem)
