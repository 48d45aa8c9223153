"""Regenerates the pictures, the gallery page and the table of errata. Run it with `make gallery`."""

import subprocess
import sys
import tempfile
import tomllib
import warnings
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image

from nomograms import ChartWarning, load
from nomograms.support import catalogue

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests"))
from browsing import chromium, opened  # noqa: E402
from handbook import FRAMINGHAM, ROWS  # noqa: E402
from scanning import Scan  # noqa: E402

WINDOW = {"width": 1100, "height": 1000}
CONSTRUCTIONS = ["hazen", "distance", "resistors", "gas", "celsius", "quadratic", "annuity", "transmissibility"]
CONSTRUCTIONS += ["coil", "blend", "wave"]


def shrunk(image, name, size):
    image.thumbnail((size, size), Image.Resampling.LANCZOS)
    image = image.convert("RGB").quantize(48, Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 250 else level for level in image.getpalette()])  # paper stays white
    image.save(DOCS / "images" / f"{name}.png", optimize=True)


def picture(chart, name, folder, size=1100, **look):
    chart.save(folder / "plate.pdf", **look)
    shrunk(pdfium.PdfDocument(folder / "plate.pdf")[0].render(scale=5).to_pil(), name, size)
    return f"![{name}](images/{name}.png)"


def nomograms(*words):
    return subprocess.check_output([sys.executable, "-m", "nomograms", *map(str, words)], text=True)


def main(folder):
    page = ["# Gallery", "Every plate at A4. `make gallery` writes this page; `make` writes the PDFs into `output/`."]
    for name in catalogue.names():
        title = tomllib.loads(catalogue.path_of(name).read_text("utf-8"))["title"]["en"]
        page += [f"## `{name}`: {title}", picture(load(name), name, folder, 1500 if name == "pellis" else 1100)]
    for theme, lang in (("mono", "en"), ("period", "fr")):
        page.append(f"## `van-muyden --theme {theme} --lang {lang}`")
        page.append(picture(load("van-muyden"), f"theme-{theme}", folder, theme=theme, lang=lang))
    (DOCS / "gallery.md").write_text("\n\n".join(page) + "\n", "utf-8")

    for row in map(ROWS.get, CONSTRUCTIONS):
        picture(row.chart(), f"kind-{row.construction}", folder, size=900)

    (folder / "risk.toml").write_text("format = 1\n" + FRAMINGHAM, "utf-8")
    picture(load(folder / "risk.toml"), "kind-points", folder, kind="points")

    load("hazen-williams").save(folder / "page.html")
    with chromium() as browser, opened(browser, folder / "page.html", "#D=0.8&J=0.02&C=95", viewport=WINDOW) as page:
        page.screenshot(path=folder / "web.png")
    shrunk(Image.open(folder / "web.png"), "web", 1100)

    head = (
        "# Errata\n\nThe output of `nomograms verify --markdown`. `nomograms verify` also lists those that agree.\n\n"
    )
    (DOCS / "errata.md").write_text(head + nomograms("verify", "--markdown"), "utf-8")

    load("pellis").save(folder / "old.pdf", theme="period", lang="fr", example=[])
    path = DOCS / "images" / "simulated-scan.jpg"
    scan = Scan(folder / "old.pdf", path, dpi=150)
    pairs = [(1, 0.1), (100, 0.1), (1, 1000), (100, 1000), (10, 10), (3, 100)]
    points = "px,py,d,g\n" + "".join("{:.0f},{:.0f},{},{}\n".format(*scan.crossing(d, g), d, g) for d, g in pairs)
    (folder / "points.csv").write_text(points)
    nomograms("overlay", "pellis", path, "--points", folder / "points.csv", "-o", folder / "overlay.png")
    shrunk(Image.open(folder / "overlay.png"), "overlay", 1300)
    print("The control points for scans.md:", points, sep="\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ChartWarning)
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
