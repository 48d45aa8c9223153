"""The two kinds of page round a chart: a whole sheet, and a bare figure."""

from nomograms.layout.canvas.canvas import THIN, Canvas
from nomograms.scene.rects import Bounds
from nomograms.sheet.page.furniture import EDGE, NARROWEST, border, masthead, scale_bars, title_lines
from nomograms.sheet.page.key import KeyText, brief_key, key
from nomograms.support import plane
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box, stack

_FIGURE_MARGIN = 4.2
_LONGEST_KEY = 0.2  # of the height of a sheet that is read from afar


class Sheet:
    def __init__(self, canvas: Canvas, title: str | None) -> None:
        if min(canvas.width, canvas.height) < NARROWEST:
            raise Crowded("a sheet needs room for its 100 mm bars (for a small figure, give a size instead of a paper)")
        self.canvas, growth = canvas, canvas.sizes.sheet**0.7
        self.inset = EDGE * max(growth, 1)
        bars = self.inset + (3.6 * canvas.sizes.grown(0.6) if canvas.theme.engraved else 2)
        margin, self.gap = bars + max(5 * growth, 1.2 * canvas.notes.em), 1.7 * canvas.notes.em
        if canvas.theme.engraved:
            border(canvas, self.inset)
        scale_bars(canvas, bars, bars)
        head, self.shown = masthead(canvas, title, canvas.width - 2 * margin)
        canvas.put_at(head, canvas.width / 2, canvas.height - margin + 1, 0.5)
        self.room = Bounds(margin, margin, canvas.width - margin, canvas.height - margin - head.height - 0.6 * self.gap)

    def foot(self, text: KeyText) -> Box:
        canvas = self.canvas
        whole = key(canvas, text, self.room.width, not self.shown)
        if not canvas.sizes.distance or whole.height < _LONGEST_KEY * canvas.height:
            return whole
        canvas.remarks.append("in type of this size the whole key has no room, so it is cut to what a reading needs")
        return brief_key(canvas, text, self.room.width)

    def finish(self, foot: Box, reserve: float) -> None:
        top = self.room.bottom + reserve
        self.canvas.line([plane.xy([self.room.left, self.room.right], top + 0.4 * self.gap)], THIN)
        self.canvas.put_at(foot, self.room.left, top)


class Figure:
    """No furniture: a report has its own caption. Only what the chart cannot be read without stands beneath it."""

    def __init__(self, canvas: Canvas, title: str | None) -> None:
        self.canvas, self.gap = canvas, 1.2 * canvas.sizes.zoom
        self.room = Bounds(
            _FIGURE_MARGIN, _FIGURE_MARGIN, canvas.width - _FIGURE_MARGIN, canvas.height - _FIGURE_MARGIN
        )
        if title:
            head = title_lines(canvas, canvas.headings.sized(canvas.headings.size * 1.3), title, self.room.width)
            canvas.put_at(head, canvas.width / 2, self.room.top, 0.5)
            self.room = self.room._replace(top=self.room.top - head.height - 2)

    def foot(self, text: KeyText) -> Box:
        canvas = self.canvas
        paragraphs = filter(None, [*text.essentials, " ".join(canvas.footnotes)])
        return stack(
            [canvas.captions.paragraph(canvas.notes, words, self.room.width) for words in paragraphs], 0.4 * self.gap
        )

    def finish(self, foot: Box, reserve: float) -> None:
        if foot.texts:
            self.canvas.put_at(foot, self.room.left, self.room.bottom + reserve)
