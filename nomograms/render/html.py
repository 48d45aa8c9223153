"""One web page that needs no network: each sheet as SVG, with fields and the script that reads it."""

import json
import re
from collections.abc import Sequence
from functools import partial
from html import escape
from importlib.resources import files
from typing import NamedTuple, cast

from nomograms.render import svg
from nomograms.scene.live import Field, Live
from nomograms.scene.page import Printout
from nomograms.scene.sheet import Scene
from nomograms.support.phrases import Language, phrase

_SCRIPT_PHRASES = ("and", "or", "comma", "gives", "off", "off scale", "no number", "no member", "unsettled", "unsure")


class Framed(NamedTuple):
    """A page that a notebook shows in a frame of its own."""

    page: str

    def __repr__(self) -> str:
        return "<a live chart, for a notebook to show>"

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 780px; border: 0"
        return (
            f'<iframe title="Nomogram" sandbox="allow-scripts" style="{style}" srcdoc="{escape(self.page)}"></iframe>'
        )


def document(title: str, language: str, style: str, body: str, scripts: Sequence[str]) -> bytes:
    """`scripts` are modules of the folder `web`, each before those that import from it."""
    folder = files("nomograms.render") / "web"
    script = "\n".join(re.sub(r"(?m)^import .*\n|^export ", "", (folder / name).read_text("utf-8")) for name in scripts)
    return f"""<!DOCTYPE html>
<html lang="{language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{text(title)}</title>
<style>
{(folder / style).read_text("utf-8")}</style>
</head>
<body>
{body}
<script type="module">
{script}</script>
</body>
</html>
""".encode()


def text(words: str) -> str:
    return escape("".join(c if c.isprintable() or c == "\u00a0" else " " for c in words))


def data(value: object) -> str:
    """For a script to read. Nothing in it can end its element."""
    listed = json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json">{listed}</script>'


def write(printout: Printout) -> bytes:
    language = cast(Language, printout.language)
    plates = [(page.scene, page.live) for page in printout.pages if page.live]
    names = [re.sub(r"[^\w.-]", "-", live["name"]) for _, live in plates]
    names = [name if name and names.count(name) == 1 else f"{name}~{i}" for i, name in enumerate(names, 1)]
    parts = [
        f'<template data-name="{name}">\n{_plate(*plate, language)}\n</template>' for name, plate in zip(names, plates)
    ]
    options = "".join(f'<option value="{name}">{text(scene.title)}</option>' for name, (scene, _) in zip(names, plates))
    menu = f'<nav><label>{phrase("choose", language)} <select id="plate">{options}</select></label></nav>'
    body = "\n".join([menu if len(plates) > 1 else "", "<main></main>", *parts])
    return document(printout.title, language, "page.css", body, ["patches.js", "reading.js", "marks.js", "page.js"])


def _plate(scene: Scene, live: Live, language: Language) -> str:
    say = partial(phrase, language=language)
    words = {key: phrase(key, language, "{}", "{}", "{}") for key in _SCRIPT_PHRASES}
    unknowns = "".join(f'<option value="{text(f["name"])}">{_called(f, False)}</option>' for f in live["fields"])
    key = "".join(f"<h2>{text(heading)}</h2><p>{text(paragraph)}</p>" for heading, paragraph in live["key"])
    return f"""<section class="form" aria-labelledby="title">
<h1 id="title">{text(scene.title)}</h1>
<p class="hint">{say("hint")}</p>
{"".join(_field(i, field) for i, field in enumerate(live["fields"]))}
<label class="field"><span>{say("unknown")}</span><select id="unknown">{unknowns}</select></label>
<p id="status" role="status"></p>
<details><summary>{say("small print")}</summary>{key}</details>
</section>
<div class="sheet" style="--width: {scene.width:g}; --height: {scene.height:g}">
<div role="img" aria-labelledby="title">{svg.element(scene)}</div>
<svg id="case" viewBox="0 0 {scene.width:g} {scene.height:g}" role="group" aria-labelledby="title"></svg>
</div>
{data({**live, "key": None, "size": (scene.width, scene.height), "words": words})}"""


def _called(field: Field, marked: bool = True) -> str:
    stem, _, index = map(text, re.sub(r"^(\D+?)_?(\d+)$", r"\1_\2", field["symbol"]).partition("_"))
    symbol = f"<i>{stem}</i>" + (f"<sub>{index}</sub>" if index else "") if marked else text(field["symbol"])
    return f"{text(field['label'])} {symbol}".strip()


def _field(i: int, field: Field) -> str:
    members = "".join(f'<option value="{text(label)}">' for label, _ in field["members"])
    # A phone's decimal keypad has no minus sign.
    way = f' list="members-{i}"' if members else ' inputmode="decimal"' if field["span"][0] >= 0 else ""
    return (
        f'<label class="field"><span>{_called(field)}</span>'
        f'<input name="{text(field["name"])}"{way} autocomplete="off" spellcheck="false">'
        f"<span>{text(field['unit'])}</span></label>"
        + (f'<datalist id="members-{i}">{members}</datalist>' if members else "")
        + "\n"
    )
