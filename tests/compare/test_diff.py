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
