import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pypdfium2 as pdfium
import pytest
from fontTools.ttLib import TTFont
from handbook import ROWS
from matplotlib import pyplot
from PIL import Image, ImageFilter
from readback import Sheet
from reportlab.platypus import SimpleDocTemplate

from nomograms import ChartError, load

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("suffix", ["pdf", "svg", "png"])
def test_the_same_input_gives_the_same_bytes_in_another_process(tmp_path, suffix):
    here, there = tmp_path / f"here.{suffix}", tmp_path / f"there.{suffix}"
    load("hazen-williams").save(here)
    subprocess.run([sys.executable, "-m", "nomograms", "draw", "hazen-williams", "-o", there], check=True)
    assert here.read_bytes() == there.read_bytes()


def test_the_pdf_asks_not_to_be_scaled(tmp_path):
    ROWS["duct"].chart().save(tmp_path / "a.pdf")
    assert not pdfium.raw.FPDF_VIEWERREF_GetPrintScaling(pdfium.PdfDocument(tmp_path / "a.pdf"))


@pytest.mark.parametrize("theme", ["default", "period"])
def test_png_and_pdf_put_their_ink_in_the_same_places(tmp_path, theme):
    for suffix in ("pdf", "png"):
        load("du-bois-power").save(tmp_path / f"a.{suffix}", theme=theme, dpi=254)
    png = Image.open(tmp_path / "a.png").convert("L")
    pdf = pdfium.PdfDocument(tmp_path / "a.pdf")[0].render(scale=254 / 72).to_pil().convert("L").crop((0, 0, *png.size))
    assert png.size == (2970, 2100)
    for one, other in ((png, pdf), (pdf, png)):  # every dark pixel has ink within 0.2 mm in the other
        assert ((np.asarray(one) < 90) & (np.asarray(other.filter(ImageFilter.MinFilter(5))) > 200)).sum() == 0


def test_svg_keeps_text_as_text_in_the_places_of_the_pdf(tmp_path):
    title = "<script>&amp; $x$ 5%_"
    for suffix in ("pdf", "svg"):
        ROWS["hazen"].chart().save(tmp_path / f"a.{suffix}", size="160x100mm", title=title)
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert [float(root.get(side)[:-2]) * 25.4 / 72 for side in ("width", "height")] == pytest.approx([160, 100])
    texts = {text.text: text for text in root.iter(f"{SVG}text")}
    assert title in texts
    assert not root.findall(f".//{SVG}script")
    label = next(label for label in Sheet(tmp_path / "a.pdf").labels if label.text == "100")
    place = np.array([float(texts["100"].get(axis)) for axis in "xy"]) * 25.4 / 72
    assert (place[0], 100 - place[1]) == pytest.approx(label.corners[0], abs=0.35)


def test_the_users_data_land_on_an_anamorphic_chart_in_its_own_variables(tmp_path):
    before = dict(matplotlib.rcParams)
    figure, (_, ax) = pyplot.subplots(1, 2, figsize=(14, 6))
    assert load("pellis").draw(ax) is ax
    ax.plot([3, 30, 500], [100, 0.2, 1e5], "o")  # a point off the chart must not move the axes
    figure.savefig(io.BytesIO())
    for name, value, axis in (("3", 3, 0), ("30", 30, 0), ("0.2", 0.2, 1)):
        boxes = [text.get_window_extent() for text in ax.texts if text.get_text() == name and not text.get_rotation()]
        place = ax.transData.transform((value, value if axis else 1))[axis]
        assert min(abs(box.get_points().mean(axis=0)[axis] - place) for box in boxes) < 1.5
    assert dict(matplotlib.rcParams) == before
    pyplot.close(figure)


def test_lettering_keeps_its_proportion_when_the_figure_is_rearranged():
    ax = ROWS["duct"].chart().draw(size="120x120mm")
    before = ax.texts[0].get_fontsize()
    ax.figure.set_size_inches(ax.figure.get_size_inches() * 1.5)
    ax.figure.savefig(io.BytesIO())
    assert ax.texts[0].get_fontsize() == pytest.approx(1.5 * before, abs=0.01)
    pyplot.close(ax.figure)


def test_a_chart_shows_itself_in_a_notebook():
    assert ElementTree.fromstring(load("moody")._repr_svg_()).tag == f"{SVG}svg"


def test_a_flowable_is_vector_and_true_to_size(tmp_path):
    SimpleDocTemplate(str(tmp_path / "report.pdf")).build([ROWS["hazen"].chart().flowable(size="140x120mm")])
    ROWS["hazen"].chart().save(tmp_path / "alone.pdf", size="140x120mm")
    report, alone = Sheet(tmp_path / "report.pdf"), Sheet(tmp_path / "alone.pdf")
    assert report.images == 0
    assert [s.length for s in report.strokes] == pytest.approx([s.length for s in alone.strokes], abs=0.002)


def test_svg_letters_and_lines_lie_where_the_pngs_do(tmp_path):
    for suffix in ("svg", "png"):
        ROWS["hazen"].chart().save(tmp_path / f"a.{suffix}", size="160x100mm", dpi=288)
    root, ink = ElementTree.parse(tmp_path / "a.svg").getroot(), Image.open(tmp_path / "a.png").convert("L")
    near = np.asarray(ink.filter(ImageFilter.MinFilter(3)))
    starts = {f"#{p.get('id')}": re.match(r"M(\S+) ([-0-9.]+)", p.get("d")).groups() for p in root.find(f"{SVG}defs")}
    points = []
    for group in root.findall(f"{SVG}g[@transform]"):
        x, y, angle, scale = map(float, re.findall(r"-?[0-9.]+", group.get("transform")))
        for use in group:
            u, v = map(float, starts[use.get("{http://www.w3.org/1999/xlink}href")])
            points.append(x + 1j * y + (u + float(use.get("x")) + 1j * v) * scale * np.exp(1j * np.radians(angle)))
    for path in root.findall(f"{SVG}g/{SVG}path[@stroke]"):
        points += [complex(*map(float, pair)) for pair in re.findall(r"M(\S+) ([-0-9.]+)", path.get("d"))]
    assert len(points) > 300
    assert max(near[int(4 * p.imag), int(4 * p.real)] for p in points) < 235


@pytest.mark.parametrize("suffix", ["svg", "png", "pdf"])
def test_threads_and_rcparams_neither_change_a_file_nor_are_changed(tmp_path, suffix):
    def save(i):
        ROWS["hazen"].chart().save(tmp_path / f"{i}.{suffix}", size="120x100mm")
        return (tmp_path / f"{i}.{suffix}").read_bytes()

    alone = save(0)
    odd = {"path.sketch": (5, 50, 2), "path.simplify_threshold": 1, "savefig.bbox": "tight", "lines.antialiased": False}
    with matplotlib.rc_context(odd), ThreadPoolExecutor(4) as pool:
        jobs, seen = [pool.submit(save, i) for i in range(4)], set()
        while wait(jobs, timeout=0.002).not_done:
            seen.add(matplotlib.rcParams["savefig.bbox"])
        assert (seen, {job.result() for job in jobs}) == ({"tight"}, {alone})


@pytest.mark.parametrize("name", ["van-muyden", "hazen-williams"])
def test_a_chart_moves_with_the_data_when_a_shared_axis_is_zoomed(name):
    figure, (ax, other) = pyplot.subplots(2, figsize=(9, 16), sharex=True)
    load(name).draw(ax)

    def in_data():
        lines, text = ax.collections[0], ax.texts[5]
        pixels = (
            lines.get_transform().transform(lines.get_segments()[0][:1]),
            text.get_transform().transform([text.get_position()]),
        )
        return ax.transData.inverted().transform(np.concatenate(pixels))

    before, (low, high) = in_data(), ax.get_xlim()
    other.set_xlim(low, high / 3)
    figure.savefig(io.BytesIO())
    assert in_data() == pytest.approx(before)
    pyplot.close(figure)


def test_a_refused_chart_leaves_the_axes_as_they_were():
    figure, ax = pyplot.subplots(figsize=(1.5, 1.5), layout="constrained")
    with pytest.raises(ChartError):
        load("moody").draw(ax)
    assert (ax.axison, len(ax.texts), ax.get_xlim()) == (True, 0, (0, 1))
    pyplot.close(figure)


def test_two_fonts_of_one_postscript_name_are_each_used(tmp_path):
    widths = []
    for source in ("DejaVuSansMono", "STIXGeneral"):
        font = TTFont(f"{matplotlib.get_data_path()}/fonts/ttf/{source}.ttf")
        for record in font["name"].names:
            record.string = "Same" if record.nameID == 6 else record.string
        font.save(tmp_path / "own.ttf")
        (tmp_path / "a.toml").write_text('format = 1\nformula = "y = a*b"\nstyle.font = "own.ttf"')
        load(tmp_path / "a.toml", a=(1, 9), b=(1, 9)).save(tmp_path / "a.pdf", title="iiiiiiii")
        widths += [
            np.ptp(label.corners[:, 0]) for label in Sheet(tmp_path / "a.pdf").labels if label.text == "iiiiiiii"
        ]
    assert widths[0] > 1.8 * widths[1]
