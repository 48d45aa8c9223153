"""Runs each page in an empty folder: its files are written, and its commands must print what it shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from matplotlib import pyplot
from msgspec import inspect

from nomograms.model.chartfile.kinds import KINDS
from nomograms.model.chartfile.schema import Spec

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in p.read_text("utf-8")], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(cli, page):
    text, names, commands = page.read_text("utf-8"), {}, 0
    shutil.copytree(ROOT / "docs" / "images", "images")
    for block in re.finditer(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if block[1] in ("toml", "csv"):
            Path(re.findall(r"`([\w-]+\.(?:toml|csv))`", text[: block.start()])[-1]).write_text(block[2], "utf-8")
        elif block[1] == "python":
            exec(block[2], names)
        for command, *shown in map(str.splitlines, block[2].split("$ nomograms ")[1:]):
            command, _, status = command.partition("  # exits ")
            command, _, target = command.partition(" > ")
            result = cli(*shlex.split(command))
            assert result.status == int(status or 0), result.err
            assert [line for line in shown if line not in result.out] == []
            if target:
                Path(target).write_text(result.out, "utf-8")
            commands += 1
    pyplot.close("all")
    assert commands


def test_every_link_leads_somewhere():
    links = [(p, link) for p in PAGES for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]+)', p.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_errata_are_those_that_verify_gives(cli):
    assert (ROOT / "docs" / "errata.md").read_text("utf-8").endswith(cli("verify", "--markdown").out)


def test_every_key_of_a_chart_file_is_documented():
    keys = set(re.findall(r"Field\(name='(\w+)'", repr(inspect.type_info(Spec))))
    written = set(
        re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / "chart-files.md").read_text("utf-8"))))
    )
    assert len(keys) > 50
    assert keys <= written


def test_the_tutorial_has_a_row_for_each_construction_in_the_list():
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \|", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.MULTILINE)
    assert rows == [(kind.name, kind.suits) for kind in KINDS]
