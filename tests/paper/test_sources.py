"""The transcription, checked against the paper's own arithmetic."""

import numpy as np
import pandas as pd
import pytest

from decaylib import InputError, paper
from decaylib.items import PARAMETERS
from decaylib.paper import literature
from decaylib.resources import ROOT

SHAPES = {1: (20, 17), 2: (10, 2), 3: (7, 3), 4: (9, 4), 5: (4, 4), 6: (3, 4), 10: (36, 3)}
SHAPES |= dict.fromkeys((7, 8, 9), (6, 13)) | dict.fromkeys((11, 12, 13), (4, 11))
SHAPES |= {14: (9, 2), 15: (8, 7), "text": (9, 4)}


@pytest.mark.parametrize("table", SHAPES)
def test_each_table_is_whole_and_is_text(table):
    frame = paper.printed(table)
    assert frame.shape == SHAPES[table]
    assert frame.map(lambda cell: isinstance(cell, str) and (cell != "" or table == 1)).all(
        axis=None
    )


@pytest.mark.parametrize("table", [7, 8, 9])
def test_the_firms_profits_add_up_as_printed(table):
    rows = paper.printed(table, numbers=True)
    assert (rows.retailer + rows.manufacturer == rows.decentralized).all()


def test_table_15_gaps_follow_from_its_profits():
    rows = paper.printed(15, numbers=True)
    gap = 100 * (1 - rows.inp_profit / rows.ils_profit)
    np.testing.assert_allclose(gap, rows.gap_percent, atol=0.01)


def test_table_10_repeats_tables_8_and_9_but_for_one_cell():
    joint = paper.printed(10).set_index(["c_m", "theta"]).integrated
    assert joint[:, "1"].tolist() == paper.printed(8).integrated.tolist()
    pairs = zip(joint["1"], paper.printed(9).integrated, strict=True)
    assert [(a, b) for a, b in pairs if a != b] == [("15900", "15100")]


def test_errors_stay_as_printed():
    assert paper.printed(2).set_index("parameter").value["u"] == "0.2"
    assert paper.printed(11).integrated[0] == "7919.8"
    assert paper.printed(13).loc[0, ["p1", "Q1"]].tolist() == ["137", "552.3"]
    assert "2284.5" in paper.printed("text").value.tolist()


@pytest.mark.parametrize(("table", "file", "shelf"), [(2, "single", 350), (4, "three", 1000)])
def test_the_examples_are_the_example_files(table, file, shelf):
    items, capacity = paper.example(table)
    expected = pd.read_csv(ROOT / "data" / "examples" / f"{file}.csv")
    assert capacity == shelf
    for field in PARAMETERS:
        assert getattr(items, field).tolist() == expected[field].tolist()


def test_a_caller_cannot_change_what_was_printed():
    frame = paper.printed(6)
    frame.iloc[0, 1] = "0"
    assert paper.printed(6).iloc[0, 1] == "167.2"


@pytest.mark.parametrize("table", [0, 16, "7", 2.5, True, None])
def test_an_unknown_table_is_refused(table):
    with pytest.raises(InputError, match="from 1 to 15"):
        paper.printed(table)


@pytest.mark.parametrize("load", [paper.example, paper.printed_w])
def test_only_tables_2_and_4_are_examples(load):
    with pytest.raises(InputError, match="Tables 2 and 4"):
        load(3)


def test_table_1_marks_its_unreadable_cells():
    shown = literature.ticks(paper.printed(1))
    assert set(shown.to_numpy().ravel()) == {"✓", "", "?"}
    assert (shown == "?").sum(axis=None).sum() == 6
    assert shown.at["Teng and Chang, (2005)", "Single item"] == "?"


def test_the_nearest_study_leaves_out_the_paper_itself():
    assert literature.nearest(["Multiple items", "Storage capacity"]) == (
        2,
        ["Ghosh et al. (2015)"],
    )
    counts = literature.feature_counts(["Cost sharing", "Single item"])
    assert counts.to_numpy().tolist() == [[1, 18, 0], [13, 3, 3]]


@pytest.mark.parametrize("features", [[], None, ["Colour"], ["Supplier", "Supplier"]])
def test_an_unknown_feature_is_refused(features):
    with pytest.raises(InputError, match="Storage capacity"):
        literature.nearest(features)


def test_table_1_in_html_marks_each_cell_and_escapes_its_labels():
    table = pd.DataFrame({"Paper": ["A & <b>", "C"], "<i>": ["yes", "unreadable"]})
    html = literature.ticks_html(table)
    assert "A &amp; &lt;b&gt;" in html and "&lt;i&gt;</span>" in html
    assert html.index("<td>✓</td>") < html.index("<td>?</td>")
