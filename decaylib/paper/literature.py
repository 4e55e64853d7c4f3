"""Table 1: the features of related studies, as the paper classifies them."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import pandas as pd

from decaylib.errors import InputError
from decaylib.paper.sources import printed


def ticks(table: pd.DataFrame) -> pd.DataFrame:
    """Return Table 1 for display: a tick, a blank, or a question mark for an unreadable cell."""
    return table.set_index("Paper").rename_axis(None).replace({"yes": "✓", "unreadable": "?"})


def ticks_html(table: pd.DataFrame) -> str:
    """Return :func:`ticks` as HTML, with the headers turned upright so that it fits a page."""
    upright = '<span style="writing-mode: vertical-rl; rotate: 180deg">{}</span>'
    shown = ticks(table).rename(index=escape, columns=lambda name: upright.format(escape(name)))
    return shown.to_html(escape=False)


def feature_counts(features: Sequence[str]) -> pd.DataFrame:
    """Count the earlier studies that have each feature, lack it, or can't be read."""
    cells = _earlier(features)
    marks = {"have it": "yes", "lack it": "", "unreadable": "unreadable"}
    return pd.DataFrame({name: (cells == mark).sum() for name, mark in marks.items()})


def nearest(features: Sequence[str]) -> tuple[int, list[str]]:
    """Return the most of ``features`` that an earlier study may have, and the studies that do."""
    shared = (_earlier(features) != "").sum(axis=1)
    return int(shared.max()), shared.index[shared == shared.max()].tolist()


def _earlier(features: Sequence[str]) -> pd.DataFrame:
    table = printed(1).set_index("Paper").drop("The present paper")
    if not features or not set(features) <= set(table) or len(set(features)) < len(features):
        columns = ", ".join(table)
        raise InputError(f"features is {features!r}; name, once each, some of: {columns}")
    return table[list(features)]
