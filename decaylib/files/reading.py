"""Read an items file."""

from typing import Any

from decaylib.items import FIELDS, Items


def read_items(source: Any, **options: Any) -> Items:
    """Read a clean CSV file or a DataFrame."""
    import pandas as pd

    frame = source
    if not isinstance(source, pd.DataFrame):
        frame = pd.read_csv(source, float_precision="round_trip")
    names = list(frame["name"]) if "name" in frame else None
    return Items(name=names, **{f: frame[f].to_numpy() for f in FIELDS if f in frame})
