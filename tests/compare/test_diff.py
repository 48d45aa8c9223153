from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
import pytest
from handbook import ROWS
from PIL import Image
from tampering import variants

from nomograms import load


@pytest.fixture(scope="module")
def plates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plates")
    return folder, variants(load("pellis"), folder, "A0")


@pytest.mark.parametrize("change", ["digit", "tick"])
def test_the_smallest_change_on_a0_is_found_and_placed(cli, plates, change):
    folder, places = plates
    result = cli("diff", folder / "same.pdf", folder / f"{change}.pdf", "--json")
    ((found,),) = (page["changes"] for page in result.json["pages"])
    assert result.status == 1
    assert np.reshape(found["box"], (2, 2)).mean(axis=0) == pytest.approx(places[change], abs=1)
    assert (found["removed"], found["added"]) == ((["0.3"], ["0.8"]) if change == "digit" else ([], []))


def test_the_picture_shows_removed_and_added_ink_in_two_colours(cli, tmp_path):
    variants(ROWS["hazen"].chart(), tmp_path, "A4")
    assert "x " in cli("diff", "same.pdf", "tick.pdf", "-o", "diff.png").out
    colours = {colour for _, colour in Image.open("diff.png").convert("RGB").getcolors() if len(set(colour)) > 1}
    assert len(colours) == 2


def test_other_metadata_is_no_difference(cli):
    ROWS["duct"].chart().save("a.pdf")
    copy = pdfium.PdfDocument.new()
    copy.import_pages(pdfium.PdfDocument("a.pdf"))
    copy.save("b.pdf")
    assert cli("diff", "a.pdf", "b.pdf")[:2] == (0, "no difference\n")
    copy.import_pages(pdfium.PdfDocument("a.pdf"))
    copy.save("two.pdf")
    assert cli("diff", "a.pdf", "two.pdf")[:2] == (1, "the page counts differ: 1 against 2\n")
    ROWS["duct"].chart().save("large.pdf", paper="A3")
    assert "sizes differ: 210.0x297.0 against 297.0x420.0 mm" in cli("diff", "a.pdf", "large.pdf").out


def test_images_are_compared_too(cli):
    image = Image.new("RGB", (300, 200), "white")
    image.save("a.png", dpi=(254, 254))
    image.save("a.tiff")
    image.putpixel((100, 50), (255, 255, 0))
    image.save("b.png")
    assert cli("diff", "a.png", "a.tiff").status == 0
    assert "x 10.0 to 10.1 mm, y 5.0 to 5.1 mm" in cli("diff", "a.png", "b.png").out
    assert "overwrite an input" in cli("diff", "a.png", "b.png", "-o", "a.png").err


def _with_a_square(white, type):
    plain = np.full((60, 90), white, type)
    plain[0, :3] = 0
    marked = plain.copy()
    marked[10:20, 30:40] = 0
    return Image.fromarray(plain), Image.fromarray(marked)


@pytest.mark.parametrize(
    ("white", "type"),
    [(1, "f4"), (0.01, "f4"), (255, "f4"), (4095, "u2"), (65535, "u2"), (255, "i4"), (2**31 - 1, "i4")],
)
def test_a_black_square_is_a_difference_at_any_depth(cli, white, type):
    for image, name in zip(_with_a_square(white, type), ("a.tif", "b.tif")):
        image.save(name, dpi=(25.4, 25.4))
    assert "x 30.0 to 40.0 mm, y 10.0 to 20.0 mm" in cli("diff", "a.tif", "b.tif", "-o", "d.png").out


def test_sixteen_bits_are_scaled_and_transparency_is_white(cli):
    grey = np.arange(256, dtype="u1").reshape(16, 16)
    Image.fromarray(grey).save("eight.png")
    Image.fromarray(grey.astype("u2") * 257).save("sixteen.png")
    Image.fromarray(np.dstack([0 * grey] * 3 + [255 - grey])).save("clear.png")
    assert [cli("diff", "eight.png", name).status for name in ("sixteen.png", "clear.png")] == [0, 0]


@pytest.mark.parametrize("name", ["turned.tif", "turned.png"])
def test_an_image_is_turned_as_its_exif_says(cli, name):
    upright = Image.fromarray(np.random.default_rng(0).integers(0, 256, (30, 50), "u1"))
    upright.save("upright.png")
    exif = Image.Exif()
    exif[274] = 6
    upright.transpose(Image.Transpose.ROTATE_90).save(name, exif=exif)
    assert cli("diff", "upright.png", name)[:2] == (0, "no difference\n")


def test_a_phones_preview_is_no_second_page(cli):
    photo = Image.new("RGB", (64, 48), "white")
    photo.save("plain.jpg")
    photo.save("phone.jpg", "MPO", save_all=True, append_images=[photo.resize((16, 12))])
    assert cli("diff", "plain.jpg", "phone.jpg").status == 0


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_a_truncated_tiff_is_refused_or_differs_wherever_it_is_cut(cli, compression):
    page = Image.fromarray(np.random.default_rng(0).integers(0, 256, (40, 40), "u1"))
    page.save("whole.tif", save_all=True, append_images=[page], compression=compression)
    data = Path("whole.tif").read_bytes()
    for length in range(5, len(data) - 40, 97):
        Path("cut.tif").write_bytes(data[:length])
        result = cli("diff", "whole.tif", "cut.tif")
        assert (result.status == 2 and "cut.tif" in result.err) or result.status == 1


@pytest.mark.parametrize("how", [90, 180, 270, "placed"])
def test_labels_are_named_on_a_turned_page_and_on_a_placed_plate(cli, tmp_path, how):
    variants(ROWS["hazen"].chart(), tmp_path, "A4")
    for name in ("same", "digit"):
        source, document = pdfium.PdfDocument(f"{name}.pdf"), pdfium.PdfDocument.new()
        if how == "placed":
            plate, page = source.page_as_xobject(0, document).as_pageobject(), document.new_page(900, 700)
            plate.transform(pdfium.PdfMatrix().scale(0.7, 0.7).translate(300, 60))
            page.insert_obj(plate)
            page.gen_content()
        else:
            document.import_pages(source)
            document[0].set_rotation(how)
        document.save(f"new-{name}.pdf")
    ((found,),) = (page["changes"] for page in cli("diff", "new-same.pdf", "new-digit.pdf", "--json").json["pages"])
    assert (found["removed"], found["added"]) == (["0.3"], ["0.8"])
