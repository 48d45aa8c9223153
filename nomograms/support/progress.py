"""Lets a command show how far long work has got. In a user's program it is silent."""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import Protocol, TypeVar

T = TypeVar("T")


class Watcher(Protocol):
    doing: str

    def tracked(self, items: Iterable[T], total: int, doing: str) -> Iterable[T]: ...


WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def tracked(items: Iterable[T], total: int, doing: str) -> Iterable[T]:
    watcher = WATCHER.get()
    return watcher.tracked(items, total, doing) if watcher and total > 1 else items


def now(doing: str) -> None:
    if watcher := WATCHER.get():
        watcher.doing = doing
