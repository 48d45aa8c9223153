"""Lets a command show how far long work has got. In a user's program it is silent."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Tracker = Callable[[Iterable[Any], int, str], Iterable[Any]]

TRACKER: ContextVar[Tracker | None] = ContextVar("tracker", default=None)


def tracked(items: Iterable[T], total: int, doing: str) -> Iterable[T]:
    tracker = TRACKER.get()
    return tracker(items, total, doing) if tracker else items
