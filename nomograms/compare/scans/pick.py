"""A web page on which to pick control points."""

import base64
import io
from collections.abc import Sequence
from typing import cast

from PIL import Image

from nomograms.compare.scans.registration.controls import Control
from nomograms.compare.scans.registration.placing import pieces_of
from nomograms.compare.scans.tracing import strokes_of
from nomograms.documents.live import live_page
from nomograms.geometry.scale import Scale
from nomograms.render.html import data, document, text
from nomograms.scene.live import Live
from nomograms.sheet.compose import Plate
from nomograms.support import plane

_WIDEST = 4000  # pixels of the picture in the page; positions are still counted in the scan's own


def pick_page(plate: Plate, scan: Image.Image, controls: Sequence[Control], panel: int) -> bytes:
    live, pieces = cast(Live, live_page(plate).live), pieces_of(plate, panel)
    names = [scale.name for piece in pieces for scale in piece.scales if not scale.turning]
    names += [name for piece in pieces if not piece.frame for name in piece.families]
    fields = [field for field in live["fields"] if field["name"] in names]
    keys = {key: gauge["shows"] for key, gauge in live["gauges"].items() if gauge["on_paper"]}

    def key_of(scale: Scale) -> str:
        return scale.key if scale.key in keys else plate.drawn.plan.panels[panel - 1].key(scale.name)

    content = {
        "live": {**live, "key": None},
        "size": scan.size,
        # The page takes values in the units of the scales, so the file names any that is not the formula's.
        "columns": [
            {"name": f["name"], "heading": f["name"] + (f" ({unit})" if unit else "")}
            for f in fields
            for unit in [plate.captions.model.variables[f["name"]].graduated]
        ],
        "points": [{"pixel": control.pixel.tolist(), "values": control.values} for control in controls],
        "pieces": [
            {
                "scales": list(map(key_of, piece.scales)),
                "isGrid": piece.frame is not None,
                "paths": [plane.simplified(path, 0.02).round(2).tolist() for path in strokes_of(plate, piece, {})],
            }
            for piece in pieces
        ],
    }
    heads = "".join(f'<th scope="col">{text(f["symbol"])} <small>{text(f["unit"])}</small></th>' for f in fields)
    body = f"""<main class="picking">
<section class="form">
<h1>Control points: {text(plate.scene.title)}</h1>
<p class="hint">Click a tick, or a crossing of a grid, and type its value or values. Two ticks far apart on each of two
scales or axes are the least; the reconstruction then appears. Drag to move a point or the scan, and scroll to zoom.</p>
<p><button id="in">Zoom in</button> <button id="out">Zoom out</button> <button id="save">Save CSV</button></p>
<table><thead><tr><th scope="col">point</th>{heads}<td></td></tr></thead><tbody></tbody></table>
<p id="status" role="status"></p>
</section>
<svg id="scan" role="img" aria-label="The scan">
<image x="-0.5" y="-0.5" width="{scan.width}" height="{scan.height}" href="{_address(scan)}"/>
<path id="reconstruction"/><g id="points"></g>
</svg>
</main>
{data(content)}"""
    scripts = ["patches.js", "reading.js", "maps.js", "pick.js"]
    return document(f"Control points: {plate.scene.title}", "en", "page.css", body, scripts)


def _address(scan: Image.Image) -> str:
    picture, file = scan.convert("RGB"), io.BytesIO()
    picture.thumbnail((_WIDEST, _WIDEST), Image.Resampling.LANCZOS)
    picture.save(file, "JPEG", quality=88)
    return f"data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"
