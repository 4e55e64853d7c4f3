"""The tolerance, the verdicts, and how they are laid out."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decaylib import InputError, paper
from decaylib.paper import layout

values = st.floats(1, 1e5) | st.floats(-1e5, -1)
seeded = settings(derandomize=True, deadline=None)


def shown(value, decimals, rounding):
    return Decimal(repr(value)).quantize(Decimal(1).scaleb(-decimals), rounding)


@seeded
@given(values, st.integers(1, 3), st.sampled_from([ROUND_DOWN, ROUND_HALF_UP]))
def test_a_rounded_or_truncated_value_agrees(value, decimals, rounding):
    assert paper.agrees(str(shown(value, decimals, rounding)), value)


@seeded
@given(values, st.integers(1, 3), st.sampled_from([-1, 1]))
def test_a_value_beyond_both_allowances_disagrees(value, decimals, side):
    text = shown(value, decimals, ROUND_DOWN)
    assert not paper.agrees(str(text), float(text) + side * (10**-decimals + 6e-4 * abs(value)))


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("2.95", 2.9584, True),  # truncated
        ("2.95", 2.9449, False),  # truncation never raises a number
        ("2.95", 2.96, False),
        ("559.3", 559.47, True),  # worked out from rounded profits
        ("559.3", 559.6, False),
        ("2037", 2026.7, False),
        ("3", 3.09, True),
        ("3", 2.88, False),
        ("1", 1.32, False),
        ("9,324", 9324.2, True),
        ("active", "active", True),
        ("not-active", "active", False),
        ("-", 1.0, False),
        ("nan", math.nan, False),
        ("1", math.inf, False),
    ],
)
def test_the_edges_of_the_tolerance(text, value, expected):
    assert paper.agrees(text, value) is expected


def test_verdicts_are_computed_and_only_a_disagreement_keeps_its_reason():
    rows = paper.compare(
        [
            ("Table 3", "a", "x", "4926.5", 4926.4765, "unused"),
            ("Table 3", "a", "y", "144", 169.5376, "Not the best.", "not-best-w"),
            ("Table 3", "b", "x", "144", 169.5376),
            ("Table 3", "b", "y", "144", math.nan),
            ("Table 15", "c", "x", "91.56", None, "Another machine."),
            paper.Result("Table 15", "c", "y", "16342", 16342, "Another draw.", comparable=False),
        ]
    )
    assert rows[["recomputed", "verdict", "reason", "cause"]].to_numpy().tolist() == [
        ["4926.476", "agrees", "", ""],
        ["169.5376", "disagrees", "Not the best.", "not-best-w"],
        ["169.5376", "disagrees", "No reason was found.", "unexplained"],
        ["", "disagrees", "No reason was found.", "unexplained"],
        ["", "not comparable", "Another machine.", "other"],
        ["16342", "not comparable", "Another draw.", "other"],
    ]
    card = layout.scorecard(rows)
    assert card.loc["Table 3"].tolist() == [1, 3, 0, "unexplained"]
    assert card.index.tolist() == ["Table 3", "Table 15"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("Table 3", "a", "x", 144, 144), "as text"),
        (("Table 3", "a", "x", "144", None), "Table 3, a, x: say why"),
        (("Table 3", "a", "x", "144", 1, "Why.", "typo"), "cause is 'typo'"),
    ],
)
def test_a_malformed_result_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        paper.compare([row])


def test_side_by_side_marks_only_what_disagrees():
    rows = paper.compare([("T", "a", "T", "2.95", 2.958435), ("T", "a", "w", "144", 169.5376)])
    assert layout.side_by_side(rows).to_numpy().tolist() == [
        ["2.95", "144\xa0✗"],
        ["2.958", "169.5"],
    ]


def test_printed_columns_are_matched_by_row_and_not_by_position():
    both = layout.with_printed(11, pd.DataFrame({"m": [2.0, 0.5], "integrated": [1.0, 2.0]}))
    assert both.integrated_printed.tolist() == ["72219", "7919.8"]
    assert both.integrated.tolist() == [1, 2]
