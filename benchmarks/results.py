"""The raw results: one CSV row a job, where a new measurement replaces the old."""

from __future__ import annotations

import os
import platform
import re
from importlib import metadata
from pathlib import Path

import pandas as pd

from benchmarks.cases import Job
from decaylib.errors import InputError
from decaylib.files import write_table

KEY = list(Job._fields)
NUMBERS = ["seconds", "megabytes", "profit", "claimed", "bound", "stocked"]
COLUMNS = [*KEY, "status", *NUMBERS, "machine"]


def read(path: Path) -> pd.DataFrame:
    """Return the results in a file."""
    try:
        frame = pd.read_csv(path, encoding="utf-8")
        return merged(frame[COLUMNS])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path} can't be read as benchmark results: {error}") from None


def merged(*frames: pd.DataFrame) -> pd.DataFrame:
    """Return all the rows, with the last of each job."""
    rows = [row for frame in frames for row in frame.to_dict("records")]
    frame = pd.DataFrame(rows, columns=COLUMNS).drop_duplicates(KEY, keep="last")
    kinds = dict.fromkeys(NUMBERS, float) | {"n": int, "seed": int, "status": str}
    return frame.astype(kinds).sort_values(KEY, ignore_index=True)


def write(frame: pd.DataFrame, path: Path) -> None:
    """Save results, whole or not at all."""
    write_table(frame.round({"seconds": 6, "megabytes": 1}), path)


def machine() -> str:
    """Describe the processor and the versions in use."""
    processor, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.is_file() and (name := re.search(r"model name\s*: (.*)", info.read_text("utf-8"))):
        processor = name[1]
    versions = [f"Python {platform.python_version()}"]
    for package in ("NumPy", "SciPy", "CasADi", "PySCIPOpt"):
        try:
            versions.append(f"{package} {metadata.version(package)}")
        except metadata.PackageNotFoundError:
            continue
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; {', '.join(versions)}"
