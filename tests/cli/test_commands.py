import os
import subprocess
import sys
from pathlib import Path

import pypdfium2 as pdfium
import pytest
from handbook import HAZEN
from readback import Sheet, faults

from nomograms.support import catalogue

PIPE = [HAZEN, "D=0.05..2", "J=0.0001..0.1", "C=130"]


def test_list_names_every_plate(cli):
    assert [line.split()[0] for line in cli("list").out.splitlines()] == catalogue.names()
    assert len(catalogue.names()) == 22


def test_solve_prints_values_and_units(cli):
    assert cli("solve", "pellis", "d=10", "g=10").out == "M = 425 m^3/day\n"
    found = cli("solve", "pellis", "d=100mm", "M=425", "--json").json
    assert found == {
        "solutions": [{"M": 425, "d": 10, "g": pytest.approx(10)}],
        "units": {"M": "m^3/day", "d": "cm", "g": "m/km"},
        "assumptions": [],
    }


def test_check_reports_as_json(cli):
    found = cli("check", *PIPE, "--paper", "A3", "--json").json
    assert (found["construction"], found["overlaps"], set(found["reading_error_percent"])) == (
        "parallel",
        0,
        set("QDJ"),
    )


@pytest.mark.parametrize(
    "chart", [PIPE, ["du-bois-weight", "H=150"], ["moody", "k=0..0.02"], ["du-bois-sembrancher", "L=500"], ["pellis"]]
)
def test_what_show_prints_draws_the_same_chart(cli, chart):
    Path("mine.toml").write_text(cli("show", *chart).out, "utf-8")
    assert cli("draw", "mine.toml", "-o", "a.pdf").status == cli("draw", *chart, "-o", "b.pdf").status == 0
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve pelis", "did you mean 'pellis'"),
        ("solve pellis D=10 g=10", "did you mean 'd'"),
        ("solve pellis d=10", "too few values"),
        ("solve pellis d=10 g=10 M=400", "contradict"),
        ("solve pellis d=150 g=10", "beyond the table beta"),
        ("solve pellis M=1e9 g=10", "table beta covers only 1 to 100"),
        ("solve pellis d=1,5 g=10", "comma"),
        ("solve pellis d=nan g=10", "cannot read 'nan'"),
        ("solve pellis d=1 d=2", "twice"),
        ("solve du-bois-power N=40000", "no solution"),
        ("draw pellis g=10..1", "reversed"),
        ("draw pellis g=0..10", "logarithmic axis has no zero"),
        ("draw pellis g=1e-300..1e300", "limit"),
        ("draw pellis --paper 1000000x500mm", "limit is 3,000 mm"),
        ("draw pellis --paper 3000x3000mm --tile A5", "too many tiles"),
        ("draw pellis --paper A9", "unknown paper"),
        ("draw pellis --papre A3", "--paper"),
        ("draw pellis --theme moon", "did you mean 'mono'"),
        ("draw pellis --example d=10,g=5000", "off the chart"),
        ("draw pellis --paper A0 --dpi 2000 -o a.png", "too many pixels"),
        ("draw pellis -o a.doc", "end its name"),
        ("draw pellis -o missing/a.pdf", "folder missing does not exist"),
        ("draw pellis d 10", "write a value as"),
        ("draw s=v*t v=0..9 t=0..9 --kind parallel", "no zero"),
        ("draw s=v*t v=1..9", "give a range or a value"),
        ("draw y=x^2 x=1..inf", "does not level off"),
        ("draw y=a*b*c*d+e*f*g*h a=1..2 b=1..2 c=1..2 d=1..2 e=1..2 f=1..2 g=1..2 h=1..2", "the limit is 8"),
        ("diff old.pdf missing.pdf", "cannot read old.pdf"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_spoils_nothing(cli, words, cause):
    Path("old.pdf").write_text("old")
    result = cli(*words.split(), *(["-o", "old.pdf"] if words.startswith("draw") and " -o " not in words else []))
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.pdf": "old"}


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_full_disk_or_ctrl_c_leaves_the_old_file_and_no_other(cli, monkeypatch, failure, status):
    def fail(_):
        raise failure

    Path("old.pdf").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert cli("draw", *PIPE, "-o", "old.pdf").status == status
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.pdf": "old"}


def test_one_bad_chart_does_not_stop_a_batch(tmp_path):
    (tmp_path / "bad.toml").write_text("format = 1")
    command = [sys.executable, "-m", "nomograms", "draw", "bad.toml", "arnon-lake", "pellis-choice", "-o", "out"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, "bad.toml" in result.stderr, "Traceback" in result.stderr) == (2, True, False)
    assert sorted(os.listdir(tmp_path / "out")) == ["arnon-lake.pdf", "pellis-choice.pdf"]


def test_verify_recomputes_the_printed_numbers(cli):
    result = cli("verify", "--json")
    values = result.json["values"]
    assert (result.status, len(values) >= 50) == (0, True)
    assert all(value["note"] for value in values if value["status"] == "differs")
    (pierre,) = (v for v in values if v["chart"] == "pierre-diameter" and v["printed"] == 1.2)
    assert (pierre["computed"], pierre["status"]) == (pytest.approx(1.292, abs=5e-4), "differs")


@pytest.mark.parametrize(
    ("value", "status", "exit"),
    [("6.0", "agrees", 0), ("6.1", "agrees", 1), ("6.1", "differs", 0), ("6", "differs", 1), ("6.1", "calibrates", 1)],
)
def test_verify_fails_only_when_a_status_is_not_the_one_recorded(cli, chart_file, value, status, exit):
    printed = f'[[printed]]\nwhat = "c"\nvalue = "{value}"\nstatus = "{status}"\n'
    printed += 'find = "c"\ngiven = { a = 2, b = 3.02 }'
    assert cli("verify", chart_file(f'formula = "c = a*b"\n{printed}')).status == exit


def test_an_atlas_has_linked_contents_bookmarks_and_errata(cli):
    assert cli("atlas", "pellis", "pierre-diameter", "-o", "atlas.pdf").status == 0
    book = pdfium.PdfDocument("atlas.pdf")
    starts = {mark.get_title(): mark.get_dest().get_index() for mark in book.get_toc() if mark.get_title()[0].isdigit()}
    assert starts == {"1. Flow in water mains under pressure": 2, "2. Economic diameter of a penstock": 4}
    contents, raw = Sheet("atlas.pdf", 1), pdfium.raw
    for title, index in starts.items():
        x, y = next(label.centre for label in contents.labels if label.text == title[3:]) * 72 / 25.4
        link = raw.FPDFLink_GetLinkAtPoint(book[1], x, y)
        assert raw.FPDFDest_GetDestPageIndex(book, raw.FPDFLink_GetDest(book, link)) == index
    assert "1.20 1.292 differs" in Sheet("atlas.pdf", 5).text
    assert [fault for i in range(len(book)) for fault in faults(Sheet("atlas.pdf", i))] == []


@pytest.mark.parametrize(
    ("words", "spared"),
    [
        (["--help"], "numpy"),
        (["list"], "numpy"),
        (["solve", "pellis", "d=10", "g=10"], "reportlab"),
        (["draw", "pellis"], "matplotlib"),
    ],
)
def test_a_command_loads_only_what_it_needs(tmp_path, words, spared):
    loaded = f"any(name in sys.modules for name in ({spared!r}, 'pint'))"
    script = f"import sys; from nomograms.cli import run; sys.exit(run({words}) or {loaded})"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode == 0
