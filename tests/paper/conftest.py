import pandas as pd
import pytest

from decaylib import paper
from decaylib.resources import ROOT


@pytest.fixture(scope="session")
def three():
    """Table 4's items and shelf."""
    return paper.example(4)


@pytest.fixture(scope="session")
def stored():
    """Read a stored result. The notebooks' tests hold those to what the code gives."""

    def read(name):
        as_text = {"dtype": str, "keep_default_na": False} if name == "comparison" else {}
        return pd.read_csv(ROOT / "data" / "results" / f"{name}.csv", encoding="utf-8", **as_text)

    return read
