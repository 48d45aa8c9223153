import gc
import json
from collections import defaultdict
from typing import NamedTuple

import matplotlib
import pytest
from browsing import chromium

from nomograms.cli import run

matplotlib.use("agg")
gc.set_threshold(200_000)  # as the command does


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only a sample of the cases of each long test")


def pytest_collection_modifyitems(config, items):
    cases, left_out = defaultdict(list), set()
    for item in items if config.getoption("--quick") else ():
        if mark := item.get_closest_marker("long"):
            cases[item.function, mark.kwargs.get("quick", 0)].append(item)
    for (_, count), own in cases.items():
        left_out |= set(own) - {own[i * len(own) // count] for i in range(count)}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = run([str(word) for word in words])
        return Result(status, *capsys.readouterr())

    return command


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


@pytest.fixture
def chart_file(tmp_path):
    def write(text):
        path = tmp_path / "chart.toml"
        path.write_text("format = 1\n" + text, "utf-8")
        return path

    return write
