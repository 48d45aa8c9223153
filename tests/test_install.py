"""Installs the package away from the checkout. Its dependencies are borrowed, so no network is needed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from readback import Sheet

import nomograms

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("by", ["wheel", "git"])
def test_an_installed_copy_draws_pellis(tmp_path, by):
    source, site, pip = tmp_path / "source", tmp_path / "site", [sys.executable, "-m", "pip", "-q"]
    for name in ("nomograms", "charts"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    if by == "wheel":
        subprocess.run([*pip, "wheel", *offline, "-w", tmp_path, source], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = [
            "git",
            "-C",
            source,
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "commit.gpgsign=false",
        ]
        for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
            subprocess.run([*git, *words], check=True)
        package = f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", *offline, "--target", site, package], check=True)
    shutil.rmtree(source)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "nomograms"}
    assert (site / "nomograms" / "py.typed").is_file()
    run = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(site)},
        "check": True,
        "capture_output": True,
        "text": True,
    }
    assert subprocess.run(
        [sys.executable, "-c", "from nomograms.support import catalogue; print(catalogue.FOLDER)"], **run
    ).stdout.startswith(str(site))
    subprocess.run([sys.executable, site / "bin" / "nomograms", "draw", "pellis", "-o", "pellis.pdf"], **run)
    assert "425" in Sheet(tmp_path / "pellis.pdf").text


def test_the_public_surface_is_what_we_will_support():
    assert nomograms.__all__ == [
        "Chart",
        "ChartError",
        "ChartWarning",
        "atlas",
        "diff",
        "fit",
        "from_formula",
        "from_function",
        "from_model",
        "load",
    ]
    assert [name for name in dir(nomograms.Chart) if name[0] != "_"] == [
        "check",
        "draw",
        "flowable",
        "labelled",
        "live",
        "locate",
        "overlay",
        "points",
        "save",
        "solve",
        "units",
        "verify",
    ]
