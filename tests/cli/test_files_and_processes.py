"""Nothing of the user's is lost, nothing is left running, and no accident passes for a verdict."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import reduce
from pathlib import Path

import pytest
from PIL import Image

COMMAND = [sys.executable, "-m", "nomograms"]
WEIR = 'format = 1\nformula = "Q = 1.84*h^1.5"\nvariables.h.range = [0.05, 0.5]\n'
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc")


@pytest.mark.parametrize(
    "words",
    [
        "solve weir.toml --table cases.csv -o weir.toml",
        "solve weir.toml --table cases.csv -o chart.pdf",
        "solve weir.toml --table cases.csv -o cases.csv",
        "draw weir.toml -o chart.pdf",
        "draw weir.toml --points cases.csv -o cases.pdf",
        "atlas weir.toml -o chart.pdf",
        "fit cases.csv --x h --y Q -o cases.pdf",
        "overlay weir.toml scan.png --points cases.csv --read cases.csv --values weir.toml",
    ],
)
def test_no_command_overwrites_an_input(cli, words):
    inputs = {"weir.toml": WEIR, "cases.csv": "h,Q\n0.1,0.058\n0.2,0.165\n"}
    for (name, text), link in zip(inputs.items(), ("chart.pdf", "cases.pdf")):
        Path(name).write_text(text)
        Path(link).symlink_to(name)
    assert "would overwrite an input" in cli(*words.split()).err
    assert {name: Path(name).read_text() for name in inputs} == inputs


def test_a_replaced_file_keeps_its_permissions_and_its_links(cli):
    Path("cases.csv").write_text("d,g\n10,10\n")
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    cli("solve", "pellis", "--table", "cases.csv", "-o", "link.csv")
    assert Path("link.csv").is_symlink()
    assert ("425" in Path("real.csv").read_text(), Path("real.csv").stat().st_mode & 0o777) == (True, 0o600)


@on_linux
@pytest.mark.parametrize("stream", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"])
def test_a_stream_is_written_and_not_replaced(tmp_path, stream):
    (tmp_path / "cases.csv").write_text("d,g\n10,10\n")
    (tmp_path / "log").write_text("before\n")
    with open(tmp_path / "log", "a") as log:
        subprocess.run([*COMMAND, "solve", "pellis", "--table", "cases.csv", "-o", stream], stdout=log, cwd=tmp_path)
    assert (tmp_path / "log").read_text() == "before\nd,g,M,note\n10,10,425,\n"


@pytest.mark.parametrize("accident", [MemoryError, KeyError])
def test_an_unforeseen_error_is_no_verdict(cli, monkeypatch, accident):
    def fail(*_):
        raise accident

    monkeypatch.setattr("nomograms.compare.images.pages.Document.__init__", fail)
    result = cli("diff", "a.png", "b.png")
    assert (result.status, result.err[:6]) == (3, "error:")


def _is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def _eventually(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("it did not come about")


@on_linux
@pytest.mark.parametrize(
    ("victim", "how", "status"), [(0, signal.SIGTERM, 143), (0, signal.SIGKILL, -9), (1, signal.SIGKILL, 3)]
)
def test_a_stopped_batch_leaves_no_orphan_and_no_traceback(tmp_path, victim, how, status):
    def children():
        stats = [(path.parent.name, path.read_text()) for path in Path("/proc").glob("[0-9]*/stat") if path.exists()]
        return [int(pid) for pid, stat in stats if int(stat.rpartition(")")[2].split()[1]) == batch.pid]

    batch = subprocess.Popen(
        [*COMMAND, "draw", "--all", "-o", tmp_path], stderr=subprocess.PIPE, stdout=subprocess.PIPE
    )
    batch.stdout.readline()
    workers = children()
    os.kill([batch.pid, *workers][victim], how)
    _, errors = batch.communicate(timeout=60)
    assert (batch.returncode, b"Traceback" in errors, bool(workers)) == (status, False, True)
    _eventually(lambda: not any(map(_is_running, workers)))


def _status_and_megabytes(folder, *words):
    """Measured from a small parent, since a child starts with its parent's peak."""
    script = (
        "import resource, subprocess, sys; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31));"
        "print(subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode,"
        "resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)"
    )
    run = subprocess.run([sys.executable, "-c", script, *COMMAND, *words], cwd=folder, capture_output=True)
    return tuple(map(int, run.stdout.split()))


@on_linux
@pytest.mark.long
def test_two_a0_images_are_compared_in_under_a_gigabyte(tmp_path):
    Image.new("RGB", (9933, 14043), "white").save(tmp_path / "a.png", compress_level=1)
    status, peak = _status_and_megabytes(tmp_path, "diff", "a.png", "a.png")
    assert (status, peak < 1000) == (0, True)


@on_linux
@pytest.mark.parametrize(
    ("name", "head", "piece", "count"),
    [
        ("a.toml", "format = 1\n", "a.", 40_000),
        ("a.toml", "format = 1\n", "'a' . \"b\".", 40_000),
        ("a.csv", "d,g\n", "10,10" + ",ab" * 80 + "\n", 199_000),
    ],
    ids=["dotted key", "quoted dotted key", "wide table"],
)
def test_a_file_past_a_limit_is_refused_in_little_memory(tmp_path, name, head, piece, count):
    (tmp_path / name).write_text(head + piece * count + "z = 1")
    status, peak = _status_and_megabytes(tmp_path, "solve", *(["pellis", "--table"] if name == "a.csv" else []), name)
    assert (status, peak < 300) == (2, True)


@pytest.mark.parametrize(
    ("charts", "shown"), [(["pellis"], r"Checking, \d+ s"), (["pellis", "moody"], r"Drawing \[.*\] 0/2")]
)
def test_long_work_shows_progress_on_a_terminal_and_leaves_no_trace(charts, shown, tmp_path):
    program = (  # the check waits until the test has seen the progress
        "import os, time, nomograms.cli, nomograms.sheet.compose as plate\n"
        "def check(*args, real=plate.check):\n"
        "    while not os.path.exists('seen'): time.sleep(0.02)\n"
        "    return real(*args)\n"
        "plate.check = check\n"
        "nomograms.cli.main()"
    )
    ours, theirs = pty.openpty()
    words = [sys.executable, "-c", program, "draw", *charts, "-o", "out" if charts[1:] else "out.pdf"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        text, last = "", time.monotonic() + 60
        with suppress(OSError):  # it has finished
            while time.monotonic() < last and select.select([ours], [], [], 30)[0]:
                text += os.read(ours, 999).decode()
                if re.search(shown, text):
                    (tmp_path / "seen").touch()
        (tmp_path / "seen").touch()
    assert process.returncode == 0
    assert re.search(shown, text)
    screen = [reduce(lambda old, new: new + old[len(new) :], line.split("\r")).strip() for line in text.split("\n")]
    assert all(line.endswith(".pdf") for line in screen if line)
