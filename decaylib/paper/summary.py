"""The headline findings, read from ``comparison.csv``."""

from __future__ import annotations

import pandas as pd

from decaylib.errors import InputError
from decaylib.paper.examples import AT_BEST, AT_PRINTED
from decaylib.paper.inputs import OTHER_COSTS


def of_exhibit(rows: pd.DataFrame, exhibit: str) -> pd.DataFrame:
    """Return the comparisons of one table or section."""
    if exhibit not in set(rows.exhibit):
        known = ", ".join(rows.exhibit.unique())
        raise InputError(f"exhibit is {exhibit!r}; it must be one of {known}")
    return rows[rows.exhibit == exhibit]


def findings(rows: pd.DataFrame, rebuilt: pd.DataFrame, insights: pd.DataFrame) -> str:
    """Return the findings as Markdown, with every number taken from the results.

    ``rebuilt`` comes from ``inputs.reconstruction``, and ``insights`` from ``insights.check``.
    """
    cells = rows.set_index(["exhibit", "row", "quantity"]).sort_index()

    def pair(exhibit: str, row: str, quantity: str) -> tuple[str, str]:
        cell = cells.loc[exhibit, row, quantity]
        return f"{float(cell.printed):,.0f}", f"{float(cell.recomputed):,.0f}"

    def tally(part: pd.DataFrame) -> str:
        return f"{(part.verdict == 'agrees').sum()} of {len(part)}"

    table_3 = rows[(rows.exhibit == "Table 3") & ~rows.row.str.endswith(AT_BEST)]
    market = rows[rows.exhibit.isin(["Table 11", "Table 12", "Table 13"])]
    profit = "manufacturer's profit"
    w = pair("Table 3", f"decentralized, {AT_BEST}", "wholesale price")
    one = pair("Table 3", f"decentralized, {AT_BEST}", profit)
    given, best = (
        pair("Section 3.2", f"decentralized, {at}", profit) for at in (AT_PRINTED, AT_BEST)
    )
    ceiling = cells.loc["Section 3.2", f"decentralized, {AT_BEST}", profit].reason.split(". ")[0]
    slow, fast = (pair("Table 9", f"theta × {m}", "integrated profit") for m in (0.25, 2))
    matched = ((rebuilt.other_inputs - rebuilt.printed).abs() < 1).sum()
    holding = (insights.verdict == "holds").groupby(insights.accounting).sum()
    return f"""\
**What reproduces**

- [One item](3_1_single_item_example.ipynb): {tally(table_3)} results of Table 3, at its wholesale
  price and with Table 2's space per unit read as {pair("Table 2", "Product 1", "u")[1]}.
- [Three items, integrated](3_2_multi_item_example.ipynb): the profit of
  {pair("Section 3.2", "integrated", "chain's profit")[1]}, now proven optimal, and
  {tally(of_exhibit(rows, "Table 6"))} values of Table 6.
- [The market's parameters](3_3_sensitivity.ipynb):
  {tally(market[market.quantity == "integrated profit"])} profits of Tables 11 to 13.

**What doesn't**

- **The effect of decay is reversed.** From the slowest decay to the fastest, Table 9's profit
  falls from {slow[0]} to {fast[0]}. The paper's model gives {slow[1]} to {fast[1]}, because it
  books revenue on units that spoil.
- **Tables 7 to 10 do not follow from Table 4.** With production costs of
  ({", ".join(f"{c:g}" for c in OTHER_COSTS)}), and decay multipliers that run against their labels,
  we get {matched} of their {len(rebuilt)} integrated profits to the last digit.
- **The manufacturer can't earn the printed {best[0]}** on three items. {ceiling}.
  The printed prices earn it {given[1]}, and the best that we find earn {best[1]}.
- **The wholesale price of {w[0]} is not the best** for one item. About {w[1]} earns the
  manufacturer {one[1]}, against {one[0]}.
- **Of {insights.claim.nunique()} [managerial claims](4_conclusion.ipynb)**, {holding["paper"]} hold
  in the paper's model, and {holding["sold"]} if spoiled units earn nothing.

**What can't be checked:** the random problems of [Table 15](3_4_validation.ipynb), which come
without seeds. We draw our own from the same ranges.
"""
