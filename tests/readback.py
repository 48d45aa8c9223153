"""Reads a finished PDF as a person would, from its lines and labels. It uses nothing of the package."""

import ctypes
import math
import re
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

MM = 25.4 / 72


class Stroke(NamedTuple):
    points: np.ndarray
    colour: tuple
    width: float
    dashed: bool
    length: float


class Label(NamedTuple):
    text: str
    corners: np.ndarray
    angle: float
    size: float
    colour: tuple
    embedded: bool

    @property
    def centre(self):
        return self.corners.mean(axis=0)

    @property
    def value(self):
        plain = re.fullmatch(r"−?\d[\d ]*([.,]\d+)?", self.text)
        return float(self.text.replace(" ", "").replace("−", "-").replace(",", ".")) if plain else None


def distance(points, point):
    """From a point to a polyline, and how far along the polyline the nearest place is."""
    start, step = points[:-1], np.diff(points, axis=0)
    lengths = np.maximum(np.hypot(*step.T), 1e-12)
    along = np.clip(((point - start) * step).sum(axis=1) / lengths, 0, lengths)
    away = np.hypot(*(start + step * (along / lengths)[:, None] - point).T)
    return away.min(), lengths[: away.argmin()].sum() + along[away.argmin()]


def distances(points, others):
    """From each of some other points to a polyline."""
    step, offsets = np.diff(points, axis=0), np.reshape(others, (-1, 1, 2)) - points[:-1]
    shares = ((offsets * step).sum(axis=2) / np.maximum((step * step).sum(axis=1), 1e-24)).clip(0, 1)
    return np.linalg.norm(offsets - shares[..., None] * step, axis=2).min(axis=1)


def off_line(a, b, point):
    (x, y), (u, v) = b - a, point - a
    return abs(x * v - y * u) / np.hypot(x, y)


def _colour(get, thing):
    parts = [ctypes.c_uint() for _ in range(4)]
    get(thing, *parts)
    return tuple(part.value for part in parts[:3])


class Sheet:
    def __init__(self, path, page=0):
        self.page = pdfium.PdfDocument(path)[page]
        self.size = np.array(self.page.get_size()) * MM
        textpage = self.page.get_textpage()
        self.text = " ".join(textpage.get_text_bounded().split())
        self.strokes, self.labels, self.images = [], [], 0
        for thing in self.page.get_objects(textpage=textpage):
            self.images += thing.type == raw.FPDF_PAGEOBJ_IMAGE
            if thing.type == raw.FPDF_PAGEOBJ_PATH:
                self._path(thing)
            elif thing.type == raw.FPDF_PAGEOBJ_TEXT:
                quad, (a, b, *_) = raw.FS_QUADPOINTSF(), thing.get_matrix().get()
                raw.FPDFPageObj_GetRotatedBounds(thing, quad)
                corners = np.array([(getattr(quad, f"x{i}"), getattr(quad, f"y{i}")) for i in (1, 2, 3, 4)]) * MM
                embedded = bool(raw.FPDFFont_GetIsEmbedded(raw.FPDFTextObj_GetFont(thing)))
                look = (
                    np.degrees(np.arctan2(b, a)),
                    thing.get_font_size() * np.hypot(a, b),
                    _colour(raw.FPDFPageObj_GetFillColor, thing),
                )
                self.labels.append(Label(thing.extract().strip(), corners, *look, embedded))

    def _path(self, thing):
        fill, stroked, width, x, y = (
            ctypes.c_int(),
            ctypes.c_int(),
            ctypes.c_float(),
            ctypes.c_float(),
            ctypes.c_float(),
        )
        raw.FPDFPath_GetDrawMode(thing, fill, stroked)
        raw.FPDFPageObj_GetStrokeWidth(thing, width)
        matrix, points = thing.get_matrix(), []
        for i in range(raw.FPDFPath_CountSegments(thing) if stroked.value else 0):
            raw.FPDFPathSegment_GetPoint(raw.FPDFPath_GetPathSegment(thing, i), x, y)
            points.append(matrix.on_point(x.value, y.value))
        if len(points) > 1:
            dashed = raw.FPDFPageObj_GetDashCount(thing) > 0
            colour, length = _colour(raw.FPDFPageObj_GetStrokeColor, thing), sum(map(math.dist, points, points[1:]))
            self.strokes.append(Stroke(np.array(points) * MM, colour, width.value * MM, dashed, length * MM))

    def ruler(self, spine, side=0):
        """The numbered ticks that stand on a line; with `side`, only those to its left (1) or right (-1)."""
        ticks = np.array([s.points for s in self.strokes if len(s.points) == 2 and 1 < s.length < 5])
        ticks = ticks[distances(spine, ticks[:, 0]) < 0.005]
        ticks = [t for t in ticks if off_line(spine[0], spine[-1], t[1]) > 0.5 or len(spine) > 2]  # not round a corner
        (dx, dy), found = spine[-1] - spine[0], {}
        ticks = np.array([t for t in ticks if side * (dx * (t[1] - t[0])[1] - dy * (t[1] - t[0])[0]) >= 0])
        lengths = np.hypot(*(ticks[:, 1] - ticks[:, 0]).T)
        long = ticks[lengths > 0.75 * lengths.max()]
        tips = long[:, 0] + (long[:, 1] - long[:, 0]) / lengths[lengths > 0.75 * lengths.max(), None] * (
            lengths.max() + 0.7
        )
        for label in (label for label in self.labels if label.value is not None and abs(label.angle) < 0.01):
            low, high = label.corners.min(axis=0), label.corners.max(axis=0)
            ways = np.clip(1.6 * (tips - long[:, 0]) / (lengths.max() + 0.7), -1, 1)
            gaps = np.hypot(*(label.centre - ways * (high - low) / 2 - tips).T)
            if gaps.min() < 1.0:
                found[label.value] = long[gaps.argmin(), 0]
        return Ruler(spine, found, ticks[:, 0])

    def spines(self):
        """The lines that carry ticks."""
        feet = np.array([s.points[0] for s in self.strokes if len(s.points) == 2 and 0.5 < s.length < 5])
        long = [s for s in self.strokes if s.length > 20 and not s.dashed and s.width > 0.16]
        return [s.points for s in long if (distances(s.points, feet[::3]) < 0.005).sum() > 4]

    def scales(self, names):
        """Each variable's ruler, known by the large symbol that stands nearest to its line."""
        spines, found = self.spines(), {}
        for name in names:
            pairs = zip(self.labels, self.labels[1:])
            heads = [
                a
                for a, b in pairs
                if a.size > 11.5
                and name in (a.text, a.text + b.text)
                and (a.text != name or not b.text.isdigit() or b.size < 8 or b.size > 11)
            ]
            found[name] = self.ruler(
                min(
                    ((distance(s, h.centre)[0], i, s) for h in heads for i, s in enumerate(spines)), key=lambda x: x[:2]
                )[2]
            )
        return found

    def frames(self):
        """The rulers along the bottom, left, top and right of each grid."""
        boxes = [
            s.points
            for s in self.strokes
            if len(s.points) == 5 and s.length > 150 and s.width > 0.25 and self._ticked(s.points[:2])
        ]
        return [
            [
                self.ruler(p[list(side)], way) if self._ticked(p[list(side)]) else None
                for side, way in (((0, 1), -1), ((0, 3), 1), ((3, 2), 1), ((1, 2), -1))
            ]
            for p in boxes
        ]

    def _ticked(self, line):
        short = [s.points for s in self.strokes if s.length < 3]
        feet, tips = (distances(line, [points[end] for points in short]) for end in (0, -1))
        return ((feet < 0.005) & (tips > 0.5)).sum() > 8

    def family(self, colour):
        """For each number set into a line of this colour: its value, and the two pieces of line that it parts."""
        strokes = [s.points for s in self.strokes if s.colour == colour]
        ends = np.array([[points[0], points[-1]] for points in strokes])
        for label in (label for label in self.labels if label.colour == colour and label.value is not None):
            a, b, c, d = label.corners
            gaps = [np.hypot(*(ends - side).T).min(axis=0) for side in ((a + d) / 2, (b + c) / 2)]
            yield label.value, [strokes[gap.argmin()] for gap in gaps if gap.min() < 1.4]


class Ruler(NamedTuple):
    spine: np.ndarray
    numbered: dict
    feet: np.ndarray

    def place(self, value):
        """How far along a value lies, by a smooth curve through the five nearest numbers."""
        values = np.array(sorted(self.numbered))
        near = values[np.argsort(np.abs(np.arange(len(values)) - np.interp(value, values, np.arange(len(values)))))[:5]]
        warp = np.log if near.min() > 0 and value > 0 and not self._even(near) else np.asarray
        return np.polynomial.Polynomial.fit(warp(near), [self._along(v) for v in near], len(near) - 1)(warp(value))

    def _along(self, value):
        return distance(self.spine, self.numbered[value])[1]

    def _even(self, values):
        pace = np.diff([self._along(v) for v in values]) / np.diff(values)
        return np.ptp(pace) < 0.01 * np.abs(pace).max()

    def point(self, value):
        lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(self.spine, axis=0).T))]
        return np.array([np.interp(self.place(value), lengths, column) for column in self.spine.T])

    def value(self, point):
        wanted, (low, high) = distance(self.spine, point)[1], (min(self.numbered), max(self.numbered))
        way = np.sign(self._along(high) - self._along(low))
        for _ in range(30):
            middle = np.sqrt(low * high) if low > 0 else (low + high) / 2
            low, high = (middle, high) if way * (self.place(middle) - wanted) < 0 else (low, middle)
        return middle

    def covers(self, value):
        values = sorted(self.numbered)
        return values[1] <= value <= values[-2]


def faults(sheet):
    """What a print shop or a reader would object to."""
    found = ["a raster image"] * sheet.images
    for label in sheet.labels:
        at_edge = (label.corners < 4).any() or (label.corners > sheet.size - 4).any()
        found += [
            f"{what}: {label.text}"
            for what, bad in (
                ("not embedded", not label.embedded),
                ("small", label.size < 5.99),
                ("at the edge", at_edge),
            )
            if bad
        ]
    numbers = [label for label in sheet.labels if label.value is not None]
    grid = np.array([(u, v) for u in np.linspace(0.05, 0.95, 24) for v in np.linspace(0.1, 0.9, 8)])
    inside = [a + grid[:, :1] * (b - a) + grid[:, 1:] * (d - a) for a, b, _, d in (label.corners for label in numbers)]
    centres = np.array([label.centre for label in sheet.labels])
    for label, points in zip(numbers, inside):
        for other in (sheet.labels[i] for i in np.flatnonzero(np.hypot(*(centres - label.centre).T) < 15)):
            if other is label or other.value is None:
                continue
            a, b, _, d = other.corners
            shares = (points - a) @ np.linalg.inv(np.array([b - a, d - a]))
            if ((shares > 0) & (shares < 1)).all(axis=1).any():
                found.append(f"overlap: {label.text} and {other.text}")
    for thing in sheet.page.get_objects(filter=[raw.FPDF_PAGEOBJ_TEXT]):
        raw.FPDFPageObj_SetIsActive(thing, False)
    ink = sheet.page.render(scale=2, grayscale=True).to_numpy().squeeze() < 170
    for label, points in zip(numbers, inside):
        if (
            ink[((sheet.size[1] - points[:, 1]) / MM * 2).astype(int), (points[:, 0] / MM * 2).astype(int)].mean()
            > 0.03
        ):
            found.append(f"struck through: {label.text}")
    return found
