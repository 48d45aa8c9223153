"""Draws the corpus to contact sheets, and prints each formula's construction, answer error and time."""

import csv
import io
import shlex
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pypdfium2 as pdfium
from PIL import Image, ImageDraw

from nomograms import ChartError, from_formula
from nomograms.output import plate_of
from nomograms.render import written
from nomograms.scene.page import Page, Printout
from nomograms.sheet.options import Options

CELL, COLUMNS, EACH = 900, 4, 12  # pixels; and charts to a contact sheet


class Row(NamedTuple):
    name: str
    formula: str
    arguments: str

    def chart(self):
        return from_formula(self.formula, **dict(word.split("=") for word in shlex.split(self.arguments)))


def rows(name="corpus"):
    text = Path(__file__).with_name(f"{name}.tsv").read_text("utf-8")
    return [Row(*cells) for cells in list(csv.reader(io.StringIO(text), delimiter="\t"))[1:]]


def drawn(row):
    """A line for the table, and the PDF if there is one."""
    start = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore"):
            plate = plate_of(row.chart()._model, Options()).passed()
    except ChartError as error:
        return f"{row.name:36} {'refused':13} {time.perf_counter() - start:4.1f} s  {error}", None
    pdf = written(Printout([Page(plate.scene)], row.name), "pdf")
    errors = "; ".join(
        f"{name} {error['p90']:.2g}{' %' if error['relative'] else ''}, share {error['share']:.2g}"
        for name, error in plate.report.answer_error.items()
    )
    return f"{row.name:36} {plate.report.construction:13} {time.perf_counter() - start:4.1f} s  {errors}", pdf


def contact_sheet(charts):
    sheet = Image.new("RGB", (CELL * COLUMNS, CELL * -(-len(charts) // COLUMNS)), "#d0d0d0")
    for i, (name, pdf) in enumerate(charts):
        page, corner = pdfium.PdfDocument(pdf)[0], (CELL * (i % COLUMNS), CELL * (i // COLUMNS))
        sheet.paste(page.render(scale=(CELL - 30) / max(page.get_size())).to_pil(), (corner[0] + 5, corner[1] + 25))
        ImageDraw.Draw(sheet).text((corner[0] + 5, corner[1] + 3), name, "black", font_size=18)
    return sheet


if __name__ == "__main__":
    folder, table, charts = Path(sys.argv[1]), rows(*sys.argv[2:]), []
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        for row, (line, pdf) in zip(table, pool.map(drawn, table)):
            print(line, flush=True)
            if pdf:
                charts.append((row.name, pdf))
                (folder / f"{row.name.replace('/', ' ')}.pdf").write_bytes(pdf)
    for start in range(0, len(charts), EACH):
        contact_sheet(charts[start : start + EACH]).save(folder / f"contact-{start // EACH + 1}.png")
    print(f"{len(charts)} of {len(table)} drawn, in {folder}")
