"""Three scales, some of them curved, from a determinant with one variable to a row."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.projection import Projection, require_legible
from nomograms.constructions.parts.straightedge import proved
from nomograms.errors import ChartError, Crowded, Unsuited
from nomograms.formula.determinant import coordinates, find_rows, vanishes
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space

_MOST_DETERMINANTS = 6


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three or bool(analysis.model.rows)


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require(3)
    problem, given = analysis.problem, analysis.model.rows
    if given and not vanishes(given, problem.solutions):
        raise ChartError("the determinant does not agree with the formula: it is not zero for its solutions alone")
    equation = analysis.reduced(analysis.names).equations[0]
    reason: ChartError = Unsuited("no determinant with one variable to a row was found")
    for rows in (
        [given] if given else islice(find_rows(equation, problem.ranges, problem.solutions), _MOST_DETERMINANTS)
    ):
        curves = {name: partial(coordinates, row, name) for name, row in rows.items()}
        rounded = {name: analysis.span(name) for name in rows}
        for spans in [rounded, problem.ranges] if problem.derived else [rounded]:
            try:
                plan = Projection("curved", curves, spans, problem.solutions)(space)
                require_legible(plan, min(space.width, space.height), approximate=False)
                yield proved(plan, problem)
                return
            except (Unsuited, Crowded) as error:
                reason = error
    raise reason
