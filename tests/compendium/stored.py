"""Whether stored tables and figures are the ones that a run has just made."""

import math
import re
from pathlib import Path

from decaylib.compendium import results

#: Two processors may differ in the last stored digits, and by a hair in a drawing.
RELATIVE, ABSOLUTE, POINTS = 1e-6, 1e-9, 0.25

_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
_HASHES_AND_PIXELS = re.compile(r'(?<=[#"])(?:[a-z]+|C\w+_)[0-9a-f]{10}\b|base64,[^"]*')


def differences(fresh: Path, stored: Path, notebook: str | None = None) -> list[str]:
    """List what differs in each exhibit under ``fresh``, and in one notebook's comparison rows."""
    found = []
    made = [*fresh.glob("data/results/*"), *fresh.glob("figures/*")]
    for place in sorted(path.relative_to(fresh) for path in made):
        if place == results.COMPARISON:
            continue
        if not (stored / place).is_file():
            found.append(f"{place.as_posix()} is not stored")
        elif place.suffix == ".csv":
            tables = (results.read_text(root / place) for root in (fresh, stored))
            found += _cells(place.name, *tables)
        elif place.suffix == ".svg" and not _same_drawing(fresh / place, stored / place):
            found.append(f"{place.name} is drawn differently")
    new, old = (results.comparison(None, (), [r / results.COMPARISON]) for r in (fresh, stored))
    if notebook is not None:
        old = old[old.notebook == notebook]
    if len(new) or len(old):
        # A column that only other notebooks fill is empty in this one's stored rows.
        found += _cells("comparison.csv", new.reindex(columns=old.columns, fill_value=""), old)
    return found


def _cells(name, new, old):
    if new.shape != old.shape or list(new.columns) != list(old.columns):
        return [f"{name}: stored {len(old)} rows of {[*old]}, made {len(new)} of {[*new]}"]
    found = []
    rows = zip(new.to_dict("records"), old.to_dict("records"), strict=True)
    for line, (made, kept) in enumerate(rows, 1):
        for column in made:
            timing = "seconds" in (made.get("quantity", "") if column == "recomputed" else column)
            exact = "printed" in column
            if made[column] == kept[column] or (timing and not exact):
                continue
            if exact or not _close(made[column], kept[column]):
                found.append(
                    f"{name}, row {line}, {column}: stored {kept[column]!r}, made {made[column]!r}"
                )
    return found


def _close(a, b):
    try:
        return math.isclose(float(a), float(b), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    except ValueError:
        return False


def _same_drawing(*paths):
    new, old = (_HASHES_AND_PIXELS.sub("", path.read_text(encoding="utf-8")) for path in paths)
    if _NUMBER.sub("", new) != _NUMBER.sub("", old):
        return False
    labels = [re.findall("<!--.*?-->", text) for text in (new, old)]
    pairs = zip(_NUMBER.findall(new), _NUMBER.findall(old), strict=False)
    return labels[0] == labels[1] and all(
        a == b or abs(float(a) - float(b)) <= POINTS for a, b in pairs
    )
