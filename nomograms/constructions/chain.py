"""Four or more variables: sums and products side by side, joined by turning lines."""

from collections.abc import Iterator

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.row import chains
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    yield from chains(analysis, space, all_n=False)
