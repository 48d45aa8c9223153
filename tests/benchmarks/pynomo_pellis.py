"""Pellis's formula as a contour chart, for PyNomo: g up, M across, and a line for each of 16 diameters."""

import sys

import numpy as np
from pynomo.nomographer import Nomographer

DIAMETERS = np.log10([1, 2, 3, 4, 5, 10, 15, 30, 100])
BETAS = np.log10([0.253, 0.316, 0.352, 0.3725, 0.388, 0.425, 0.441, 0.457, 0.471])


def log_g(log_m, d):
    return 2 * (log_m - np.interp(np.log10(d), DIAMETERS, BETAS) - 2.5 * np.log10(d))


block = {
    "block_type": "type_5",
    "width": 24.0,
    "height": 16.0,
    "u_func": np.log10,
    "u_values": [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0],
    "u_title": "$g$ (m/km)",
    "v_func": log_g,
    "v_values": [1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 40.0, 60.0, 80.0, 100.0],
    "v_title": "$d$ (cm)",
    "wd_title": "log $M$",
    "wd_tick_levels": 3,
    "wd_tick_text_levels": 2,
    "isopleth_values": [[10.0, 10.0, "x"]],
}
Nomographer(
    {
        "filename": sys.argv[1],
        "paper_width": 24.0,
        "paper_height": 16.0,
        "block_params": [block],
        "transformations": [("rotate", 0.01), ("scale paper",)],
        "title_str": "Pellis",
    }
)
