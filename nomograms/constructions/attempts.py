"""Tries several ways to one construction."""

from collections.abc import Callable, Iterator

from nomograms.geometry.plan import Plan
from nomograms.support.errors import Crowded, Unsuited


def attempts(*ways: Callable[[], Plan]) -> Iterator[Plan]:
    """The plans of those that serve. If none does, the first one's reason is raised."""
    reasons = []
    for way in ways:
        try:
            yield way()
        except (Unsuited, Crowded) as reason:
            reasons.append(reason)
    if len(reasons) == len(ways):
        raise reasons[0]
