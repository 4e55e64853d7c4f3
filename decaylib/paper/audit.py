"""Comparing Tables 7-13, cell by cell, with their recomputed values."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import pandas as pd

from decaylib.errors import InputError
from decaylib.paper import inputs
from decaylib.paper.diagnosis import Row, why_integrated
from decaylib.paper.examples import AT_BEST, AT_PRINTED, at_both_w, table_5_plan
from decaylib.paper.reasons import Why, above_bound, ceiling
from decaylib.paper.sources import example, printed, printed_w
from decaylib.paper.verdicts import Result, agrees, compare
from decaylib.solution import Solution
from decaylib.solvers import solve

NAMES = {
    "retailer": "retailer's profit",
    "manufacturer": "manufacturer's profit",
    "decentralized": "decentralized profit",
    "integrated": "integrated profit",
}
DECENTRALIZED = ("retailer", "manufacturer", "decentralized", "CS_d")
_TIGHTEST_GAP = 0.01


def compare_table(table: int, recomputed: pd.DataFrame) -> pd.DataFrame:
    """Compare one of Tables 7-13 with the table that ``sensitivity`` makes for the same rows."""
    text = printed(table)
    keys = ["c_m", "theta"] if table == 10 else ["m"]
    ours = recomputed.set_index(keys, drop=False)
    results: list[Result] = []
    for _, cells in text.iterrows():
        row = Row(table, cells)
        key = tuple(row.multipliers.values())
        if (at := key if table == 10 else key[0]) not in ours.index:
            raise InputError(f"Table {table} has a row for {row.name}, but the sweep has none")
        for column in text.columns.drop(keys):
            results += _cell(row, column, ours.loc[at])
    return compare(results)


def _cell(row: Row, column: str, ours: pd.Series) -> Iterator[Result]:
    place = (f"Table {row.table}", row.name, NAMES.get(column, column), row.text[column])
    if column in DECENTRALIZED and row.unchanged:
        yield from _from_table_5(place, column)
    elif agrees(row.text[column], ours[column]):
        yield Result(*place, ours[column])
    elif column in DECENTRALIZED:
        yield Result(*place, ours[column], *why_decentralized(row, ours))
    else:
        yield Result(*place, ours[column], *why_integrated(row, column))


def why_decentralized(row: Row, ours: pd.Series) -> Why:
    """Show that a row is not the game's outcome: its firms earn too much, or too little.

    The paper prints no decisions for these columns, so their profits are all there is to test.
    """
    total, shown = row.text.decentralized, row.text.manufacturer
    lead = "The row is not the game's outcome: it gives"
    if why := above_bound(total, inputs.optimum(row.multipliers).bound, "the chain's profit"):
        return why._replace(reason=f"{lead} the two firms {total} in all. {why.reason}")
    if agrees(shown, ours.manufacturer):
        return Why()
    lead += f" the manufacturer {shown}."
    if float(shown) < ours.manufacturer:
        w = ", ".join(f"{ours[f'w{i}']:.4g}" for i in "123")
        return Why(f"{lead} The prices w = {w} earn it {ours.manufacturer:,.0f}.", "not-best-w")
    # The proof need only be tight enough to rule out the printed profit.
    gap = max(round(0.9 * (float(shown) / ours.manufacturer - 1), 3), _TIGHTEST_GAP)
    why = above_bound(
        shown, _ceiling(tuple(row.multipliers.items()), gap), "what any wholesale prices earn"
    )
    return why._replace(reason=f"{lead} {why.reason}") if why else Why()


@cache
def _ceiling(multipliers: tuple[tuple[str, float], ...], gap: float) -> float:
    return ceiling(solve(*inputs.problem(dict(multipliers)), model="leader", gap=gap), gap)


def _from_table_5(place: tuple[str, str, str, str], column: str) -> Iterator[Result]:
    """The unchanged row repeats Table 5's results, so it depends on Table 5's printed w."""
    given, best = _table_4_outcomes()
    if column != "CS_d":
        yield from at_both_w(place, "chain" if column == "decentralized" else column, given, best)
        return
    space, why = table_5_plan().space.sum(), Why()
    if agrees(f"{given.capacity:.0f}", space):
        reason = f"Table 5's own orders take {space:,.1f} of the shelf of {given.capacity:,.0f}."
        why = Why(reason, "shelf-full")
    exhibit, name, quantity, shown = place
    for at, outcome in {AT_PRINTED: given, AT_BEST: best}.items():
        mark = "active" if outcome.shelf_full else "not-active"
        yield Result(exhibit, f"{name}, {at}", quantity, shown, mark, *why)


@cache
def _table_4_outcomes() -> tuple[Solution, Solution]:
    problem = example(4)
    return solve(*problem, model="retailer", w=printed_w(4)), solve(*problem, model="leader")
