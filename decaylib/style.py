"""One look for every figure: a colour-blind-safe palette, and *printed* against *recomputed*."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#555555"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)

#: Keyword arguments of ``Axes.plot`` for what the paper printed, and for each accounting.
PRINTED: dict[str, Any] = {"color": GREY, "ls": "--", "marker": "s", "markerfacecolor": "white"}
RECOMPUTED: dict[str, Any] = {"color": BLUE, "ls": "-", "marker": "o"}
SOLD: dict[str, Any] = {"color": ORANGE, "ls": "-", "marker": "^"}

RC: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.25,
    "figure.constrained_layout.use": True,
    "figure.figsize": (7.0, 4.0),
    "legend.frameon": False,
    "lines.markersize": 5,
    "svg.hashsalt": "decaylib",
}


def use() -> None:
    """Apply the look to every later figure. Library code uses ``rc_context(RC)`` instead."""
    mpl.rcParams.update(RC)
