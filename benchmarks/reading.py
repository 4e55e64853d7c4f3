"""How the time to read an items file grows with its size: ``python -m benchmarks.reading``."""

from __future__ import annotations

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from decaylib import read_items
from decaylib.draws import draw
from decaylib.files import write_table

SIZES = (10_000, 100_000)
TARGET = 15

FORMS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    "plain.csv": write_table,
    "commas.csv": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "across.csv": lambda frame, path: frame.T.to_csv(path, header=False),
    "workbook.xlsx": write_table,
}


def seconds(path: Path) -> float:
    """Return the processor time of the faster of two reads."""
    times = []
    for _ in range(2):
        start = time.process_time()
        read_items(path)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    """Print each form's times, and their ratio beside the target."""
    warnings.simplefilter("ignore")
    frames = [draw(n, 0)[0].to_frame() for n in SIZES]
    print(f"{'form':14}{SIZES[0]:>10,}{SIZES[1]:>10,}  ratio (target: at most {TARGET})")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in FORMS.items():
            times = []
            for frame in frames:
                write(frame, path := Path(folder, name))
                times.append(seconds(path))
            print(f"{name:14}{times[0]:>8.2f} s{times[1]:>8.2f} s  {times[1] / times[0]:.1f}")


if __name__ == "__main__":
    main()
