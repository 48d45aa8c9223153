"""The check fails a sheet that reads wrong."""

from dataclasses import replace

import numpy as np
from handbook import ROWS

from nomograms.sheet import check, plate


def test_a_tick_out_of_place_fails(monkeypatch):
    def tampered(scene, *rest):
        ticks = next(s for s in scene.shapes if getattr(s, "meaning", None) and len(s.meaning.values) > 9)
        moved = replace(ticks, paths=(ticks.paths[0] + np.array([0, 0.1]), *ticks.paths[1:]))
        return check.check(replace(scene, shapes=tuple(moved if s is ticks else s for s in scene.shapes)), *rest)

    monkeypatch.setattr(plate, "check", tampered)
    assert not ROWS["hazen"].chart().check().passed


def test_labels_that_overlap_fail(monkeypatch):
    def tampered(scene, draft, drawn):
        draft.labels.append(draft.labels[3].grown(0.1, 0.1))
        return check.check(scene, draft, drawn)

    monkeypatch.setattr(plate, "check", tampered)
    report = ROWS["hazen"].chart().check()
    assert (report.overlaps > 0, report.passed) == (True, False)
