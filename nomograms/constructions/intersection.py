"""Families of lines on a grid, whose axes are graduated to straighten them where that can be done."""

from collections.abc import Iterator

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.panels import plan_of_panels
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


def suits(analysis: Analysis) -> bool:
    return analysis.freedom == 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    yield plan_of_panels(analysis.model, straightened=True)
