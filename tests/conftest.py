import gc
import json
from typing import NamedTuple

import matplotlib
import pytest
from browsing import chromium

from nomograms.cli import run

matplotlib.use("agg")
gc.set_threshold(200_000)  # as the command does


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
