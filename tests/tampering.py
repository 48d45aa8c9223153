"""The smallest changes to a plate that must be noticed."""

from dataclasses import replace

import numpy as np

from nomograms.render import written
from nomograms.scene.page import Page, Printout
from nomograms.sheet.compose import compose
from nomograms.sheet.options import Options


def variants(chart, folder, paper):
    """Writes the plate, one with a changed digit and one with its finest tick moved 0.2 mm; and tells where."""
    scene = compose(chart._model, Options(paper=paper)).scene
    text = next(text for text in scene.texts if text.text == "0.3")
    ticks = min((s for s in scene.shapes if getattr(s, "role", None) and len(s.paths) > 9), key=lambda s: s.width)
    (dx, dy), paths = np.diff(ticks.paths[5], axis=0)[0], list(ticks.paths)
    paths[5] = paths[5] + 0.2 * np.array([-dy, dx]) / np.hypot(dx, dy)
    scenes = {
        "same": scene,
        "digit": replace(scene, texts=tuple(t._replace(text="0.8") if t is text else t for t in scene.texts)),
        "tick": replace(scene, shapes=tuple(replace(s, paths=tuple(paths)) if s is ticks else s for s in scene.shapes)),
    }
    for name, changed in scenes.items():
        (folder / f"{name}.pdf").write_bytes(written(Printout([Page(changed)], name), "pdf"))
    return {
        "digit": (text.x + 0.8 * text.width, scene.height - text.y - 1),
        "tick": np.array([0, scene.height]) + paths[5].mean(axis=0) * [1, -1],
    }
