"""Runs a job on several charts, one process to a core."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from nomograms.support.errors import ChartError, ChartWarning, Unforeseen


class Outcome(NamedTuple):
    result: bytes | ChartError
    notes: list[str]


def in_parallel(job: Callable[[str], bytes], charts: Sequence[str]) -> Generator[Outcome, None, None]:
    """The workers write nothing, so they can be stopped at any moment and leave only whole files."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    others = multiprocessing.active_children()
    pool = ProcessPoolExecutor(min(cores, len(charts), 61), initializer=_start_worker)
    try:
        for future in [pool.submit(_attempt, job, chart) for chart in charts]:
            try:
                yield future.result()
            except BrokenExecutor:
                yield Outcome(Unforeseen("not drawn: a worker process was killed, perhaps for want of memory"), [])
    finally:
        for worker in multiprocessing.active_children():
            if worker not in others:
                worker.kill()
        pool.shutdown()


def _start_worker() -> None:
    import multiprocessing

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(3)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=leave_with_parent, daemon=True).start()


def _attempt(job: Callable[[str], bytes], chart: str) -> Outcome:
    result: bytes | ChartError
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ChartWarning)
        try:
            result = job(chart)
        except ChartError as error:
            result = error
        except Exception as error:
            result = Unforeseen.of(error)
    return Outcome(result, list(dict.fromkeys(str(note.message) for note in caught if note.category is ChartWarning)))
