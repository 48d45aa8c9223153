"""How a chart is read: which of its scales and families are linked, and in what order the links are followed."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

# join: the members' points lie on one straightedge.
# meet: the members' lines pass through one point. A scale's lines run square to it, and two scales come first.
# through: a straightedge between points of two scales, which come first, passes through the crossing of two lines.
# across: the members' points stand opposite each other.
# carry: the members show the same number.
# add: the first shows the sum of what the second shows opposite the rest, of which one serves for each variable.
Move = Literal["join", "meet", "through", "across", "carry", "add"]

_NEEDS = {"join": 2, "meet": 2, "through": 3, "across": 1, "carry": 1}


class Link(NamedTuple):
    """Any two members of a join or a meet settle the rest; any three of a through; of the other moves, any one."""

    move: Move
    members: tuple[str, ...]  # keys of scales and families

    @property
    def needs(self) -> int:
        return len(self.members) - 2 if self.move == "add" else _NEEDS[self.move]


class Step(NamedTuple):
    move: Move
    known: tuple[str, ...]
    found: str


def steps_from(links: Sequence[Link], shows: Mapping[str, str | None], given: Collection[str]) -> list[Step]:
    """The steps from the given variables to all that they lead to.

    `shows` has what each scale or family is graduated in: a variable, an intermediate result, or for a lone curve None.
    """
    known = {key: None for key, name in shows.items() if name is None or name in given}
    steps: list[Step] = []
    pending = list(links)
    while pending:
        link = next((link for link in pending if _is_ready(link, known)), None)
        if link:
            pending.remove(link)
            start = tuple(key for key in link.members if key in known)[: link.needs]
            new = [Step(link.move, start, key) for key in link.members if key not in known]
            new = [Step("add", link.members[1:], link.members[0])] if link.move == "add" else new
        else:
            new = _carried_over(pending, shows, known)
            if not new:
                break
        steps += new
        known |= dict.fromkeys(step.found for step in new)
    return steps


def _is_ready(link: Link, known: Collection[str]) -> bool:
    return sum(key in known for key in link.members[2 if link.move == "add" else 0 :]) >= link.needs


def _carried_over(pending: Sequence[Link], shows: Mapping[str, str | None], known: Collection[str]) -> list[Step]:
    """A value found in one panel is set again in another, if something is still to be found there."""
    source = {shows[key]: key for key in known}
    for link in pending:
        if any(shows[key] not in source for key in link.members):
            for key in link.members:
                if key not in known and shows[key] in source:
                    return [Step("carry", (source[shows[key]],), key)]
    return []
