"""Binds plates into a book: a cover, contents, and after each plate its notes and errata."""

from collections.abc import Iterator, Sequence

import numpy as np

from nomograms.layout.canvas.canvas import THIN, Canvas
from nomograms.layout.canvas.captions import Captions
from nomograms.layout.canvas.theme import Sizes, theme_for, tint
from nomograms.model.chartfile.schema import Style
from nomograms.scene.marks import Line
from nomograms.scene.page import Page
from nomograms.scene.rects import Bounds
from nomograms.sheet.compose import Plate
from nomograms.sheet.options import Options
from nomograms.sheet.page.accuracy import accuracy
from nomograms.sheet.page.furniture import EDGE, border, title_lines
from nomograms.sheet.page.key import section_heading
from nomograms.solving.verify import verify
from nomograms.support import plane
from nomograms.typeset.boxes import Box, overlaid, stack
from nomograms.typeset.numerals import numeral


def bound(plates: Sequence[Plate], options: Options, title: str) -> list[Page]:
    book = _Book(plates[0].captions, options)
    notes = [book.paginated(list(_notes(book, plate, i + 1))) for i, plate in enumerate(plates)]
    length = len(book.paginated(_contents(book, plates, [0] * len(plates))))
    starts = 1 + length + np.r_[0, np.cumsum([1 + len(pages) for pages in notes])]
    captions, targets = book.captions, iter([None, *starts.tolist()])
    pages = [Page(_cover(book, title, len(plates)).scene(title), bookmark=(title, 0))]
    for i, blocks in enumerate(book.paginated(_contents(book, plates, starts.tolist()))):
        canvas, places = book.page(blocks, len(pages))
        links = tuple((place, target) for place, target in zip(places, targets) if target)
        pages.append(Page(canvas.scene(title), bookmark=None if i else (captions.say("contents"), 0), links=links))
    for number, (plate, own) in enumerate(zip(plates, notes), 1):
        pages.append(Page(plate.scene, bookmark=(f"{number}. {plate.scene.title}", 0)))
        for i, blocks in enumerate(own):
            pages.append(
                Page(book.page(blocks, len(pages))[0].scene(title), bookmark=None if i else (captions.say("notes"), 1))
            )
    return pages


class _Book:
    """Pages of running text."""

    def __init__(self, captions: Captions, options: Options) -> None:
        self.captions, self.theme = captions, theme_for(options.theme, Style())
        self.size = sorted(options.page("portrait"))
        self.growth = self.size[0] / 210
        self.text = Bounds(
            24 * self.growth, 24 * self.growth, self.size[0] - 24 * self.growth, self.size[1] - 24 * self.growth
        )
        self.type = self.blank().numbers.sized(10 * self.growth**0.85)

    def blank(self, captions: Captions | None = None) -> Canvas:
        canvas = Canvas(self.size[0], self.size[1], captions or self.captions, self.theme, Sizes(self.growth))
        canvas.notes = canvas.notes.sized(10.5 * self.growth**0.85)
        return canvas

    def paginated(self, blocks: list[Box]) -> list[list[Box]]:
        pages: list[list[Box]] = []
        used = np.inf
        for block in blocks:
            if used + block.height > self.text.height:
                pages.append([])
                used = 0
            pages[-1].append(block)
            used += block.height + 0.6 * self.type.em
        return pages

    def page(self, blocks: list[Box], index: int) -> tuple[Canvas, list[Bounds]]:
        canvas, top, places = self.blank(), self.text.top, []
        for block in blocks:
            canvas.put_at(block, self.text.left, top)
            places.append(self.text._replace(top=top + 1, bottom=top - block.height - 1))
            top -= block.height + 0.6 * self.type.em
        canvas.put_at(self.type(str(index + 1)), canvas.width / 2, 0.6 * self.text.bottom, 0.5)
        return canvas, places

    def headline(self, text: str) -> Box:
        box = title_lines(self.blank(), self.type.sized(self.type.size * 1.7), text, self.text.width)
        return box._replace(below=box.below + 0.6 * self.type.em)

    def ruled(self, box: Box) -> Box:
        y = -max(box.below, 0.25 * self.type.em) - 0.35 * self.type.em
        return overlaid(
            [box, Box(0, 0, -y, (), (Line((plane.xy([0, self.text.width], y),), THIN, tint(self.theme.grid, 0.5)),))]
        )


def _cover(book: _Book, title: str, count: int) -> Canvas:
    canvas = book.blank()
    border(canvas, 2 * EDGE * book.growth)
    lines = [title_lines(canvas, book.type.sized(book.type.size * 3.2), title, book.text.width)]
    lines.append(
        book.type.sized(book.type.size * 1.4)(book.captions.say("plates" if count > 1 else "plate", count), "italic")
    )
    head = stack(lines, 2 * book.type.em, 0.5)
    canvas.put_at(head, canvas.width / 2, 0.7 * canvas.height + head.height / 2, 0.5)
    # The emblem is a true nomogram: the middle scale shows the product of the outer two.
    unit, centre = 0.16 * canvas.width, np.array([canvas.width / 2, 0.36 * canvas.height])
    for x, decades in ((-1, 1), (0, 2), (1, 1)):
        values = np.unique(np.outer(10.0 ** np.arange(decades), np.arange(1, 10.1, 0.5)))
        heights, long = 2 * np.log10(values) / decades - 1, values / 10 ** np.floor(np.log10(values)) % 1 == 0
        ticks = [plane.xy([x, x - 0.04 - 0.04 * whole], y) for y, whole in zip(heights, long)]
        canvas.line([centre + unit * path for path in (plane.xy(x, [-1, 1]), *ticks)], THIN * 1.5)
    line = plane.xy([-1.15, 1.15], np.log10(12) - 1 + np.log10(3) * np.array([-1.15, 1.15]))
    canvas.line([centre + unit * line], THIN * 1.5, book.theme.accent, (2.2, 0.9))
    return canvas


def _contents(book: _Book, plates: Sequence[Plate], starts: Sequence[int]) -> list[Box]:
    type, width = book.type.sized(book.type.size * 1.1), book.text.width
    blocks = [book.headline(book.captions.say("contents"))]
    for i, (plate, start) in enumerate(zip(plates, starts), 1):
        own = book.blank(plate.captions).numbers.sized(type.size)
        name, page = (
            plate.captions.paragraph(own, plate.scene.title, width - 6 * type.em, literal=True),
            type(str(start + 1)),
        )
        blocks.append(
            book.ruled(overlaid([type(f"{i}."), name.shifted(2.4 * type.em, 0), page.shifted(width - page.width, 0)]))
        )
    return blocks


def _notes(book: _Book, plate: Plate, number: int) -> Iterator[Box]:
    captions, canvas, width = plate.captions, book.blank(plate.captions), book.text.width
    spec, type = captions.model.spec, canvas.numbers.sized(book.type.size)

    def headed(name: str, box: Box) -> Box:
        whole = stack([section_heading(canvas, captions.say(name)), box], 0.5 * type.em)
        return whole._replace(above=whole.above + 0.5 * type.em)

    yield title_lines(canvas, type.sized(type.size * 1.7), f"{number}. {plate.scene.title}", width)
    for name, texts in (
        ("source", [captions.words(spec.source)]),
        ("validity", [captions.filled(spec.validity, {})]),
        ("accuracy", [accuracy(captions, plate.drawn, plate.report.answer_error)]),
        ("notes", [captions.filled(note.text, {}) for note in spec.notes]),
    ):
        for i, box in enumerate(captions.paragraph(type, text, width) for text in texts if text):
            yield box if i else headed(name, box)

    def entry(what: Box, *cells: Box) -> Box:
        return overlaid(
            [what, *(cell.shifted(width * edge - cell.width, 0) for cell, edge in zip(cells, (0.7, 0.85, 1)))]
        )

    small, verdicts = type.sized(type.size * 0.92), verify(captions.model, captions.language)
    head = entry(Box(), *(small(captions.say(key), "italic") for key in ("printed", "computed")))
    yield headed("errata", book.ruled(head) if verdicts else captions.paragraph(type, captions.say("no errata"), width))
    comma = captions.language == "fr"
    for verdict in verdicts:
        printed = numeral(float(verdict.printed), comma, max(-int(verdict.printed.as_tuple().exponent), 0))
        status = small(captions.say(verdict.status), "bold" if verdict.status == "differs" else "roman")
        line = entry(
            captions.paragraph(small, verdict.what, 0.56 * width),
            small(printed),
            small(numeral(float(verdict.shown), comma)),
            status,
        )
        note = captions.paragraph(small.sized(small.size * 0.92).coloured(book.theme.grid), verdict.note, 0.9 * width)
        yield book.ruled(stack([line, note.shifted(type.em, 0)], 0.3 * type.em) if verdict.note else line)
