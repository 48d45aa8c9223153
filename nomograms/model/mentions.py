"""Lists the places where a chart file names a variable, so that a misspelt one is found on loading."""

from collections.abc import Iterator

from nomograms.model.chartfile.schema import Spec, several


def names_mentioned(spec: Spec) -> Iterator[str]:
    """Yield each name that stands outside the formulas. A key that was left out gives empty text."""
    yield from (*spec.order, *(name for pair in spec.pairs for name in pair))
    for axes in several(spec.axes):
        yield from (axes.x, *several(axes.y), axes.top, axes.right, *axes.families, *axes.bars, *axes.ranges)
    for mark in spec.marks:
        yield from (*mark.at, mark.maximum, mark.minimum)
    for number in spec.printed:
        yield from (*number.given, number.maximum, number.minimum)
    for names in (*(spec.examples or ()), *(p.of for p in spec.points), *(line.ranges for line in spec.lines)):
        yield from names
    yield from (band.of for band in spec.bands)
