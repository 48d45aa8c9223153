"""Hazen-Williams with C = 130 on three parallel scales, in L/s and m/km, for PyNomo."""

import sys
from math import log10

from pynomo.nomographer import Nomographer


def scale(title, low, high, function):
    return {
        "title": title,
        "u_min": low,
        "u_max": high,
        "function": function,
        "scale_type": "log smart",
        "tick_levels": 3,
        "tick_text_levels": 2,
    }


block = {
    "block_type": "type_1",
    "f1_params": scale("$D$ (m)", 0.05, 2.0, lambda d: 2.63 * log10(d)),
    "f2_params": scale("$Q$ (L/s)", 0.1, 70000.0, lambda q: -log10(q / 1000 / (0.2785 * 130))),
    "f3_params": scale("$J$ (m/km)", 0.1, 100.0, lambda j: 0.54 * log10(j / 1000)),
    "isopleth_values": [[0.3, "x", 5.0]],
}
Nomographer(
    {
        "filename": sys.argv[1],
        "paper_width": 17.0,
        "paper_height": 24.0,
        "block_params": [block],
        "transformations": [("rotate", 0.01), ("scale paper",)],
        "title_str": "Hazen-Williams",
    }
)
