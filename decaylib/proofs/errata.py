"""Fill in the evidence on ``docs/errata.md``: run ``python -m decaylib.proofs.errata``.

The page's prose is kept. Between ``<!-- claims: ID ... -->`` and ``<!-- end -->`` go those
verdicts, and after ``<!-- causes: KEY ... -->`` the comparison's disagreements with those causes.
The key ``rest`` takes every cause that the page names nowhere.
"""

import re
import sys
from collections.abc import Callable

import pandas as pd

from decaylib import resources
from decaylib.files.atomic import replacing
from decaylib.proofs.cases import case
from decaylib.proofs.ledger import prove
from decaylib.proofs.verdict import Verdict

PAGE = resources.ROOT / "docs" / "errata.md"
COMPARISON = resources.ROOT / "data" / "results" / "comparison.csv"
BLOCK = re.compile(r"<!-- (claims|causes): ([^>]*?) -->.*?<!-- end -->", re.DOTALL)


def read_comparison() -> pd.DataFrame:
    """Return the stored comparison, as text."""
    return pd.read_csv(COMPARISON, dtype=str, keep_default_na=False, encoding="utf-8-sig")


def filled(page: str, comparison: pd.DataFrame, decide: Callable[[str], Verdict]) -> str:
    """Return the page with every block written anew."""
    wrong = comparison[comparison.verdict == "disagrees"]
    named = {key for kind, keys in BLOCK.findall(page) if kind == "causes" for key in keys.split()}

    def fill(block: re.Match[str]) -> str:
        kind, keys = block[1], block[2].split()
        if kind == "claims":
            body = "\n".join(_claim(decide(id)) for id in keys)
        else:
            body = _results(
                wrong[wrong.cause.isin(keys) | (~wrong.cause.isin(named) & ("rest" in keys))]
            )
        return f"<!-- {kind}: {block[2]} -->\n\n{body}\n\n<!-- end -->"

    return BLOCK.sub(fill, page)


def _claim(verdict: Verdict) -> str:
    outcome = verdict.verdict.replace("-", " ").capitalize()
    text = f"- **{outcome}** (`{verdict.id}`). {verdict.statement}"
    if verdict.conditions:
        text += "".join(f"\n  - Needs: {condition}" for condition in verdict.conditions)
    if verdict.counterexample:
        usual = {symbol.name: float(value) for symbol, value in case().items()}
        values = ", ".join(
            f"{name} = {value}"
            for name, value in verdict.counterexample.items()
            if name in ("w", "p", "T") or value != usual[name]
        )
        text += f"\n  - Counterexample: Table 2 with `{values}`. {verdict.evidence}"
    return text


def _results(rows: pd.DataFrame) -> str:
    """Tabulate one example for each exhibit and cause: a decision maker's profit, if any."""
    if rows.empty:
        return "No printed result is affected."
    weight = rows.quantity.str.count("profit|manufacturer|integrated")
    given: dict[str, str] = {}
    lines = [
        "| Exhibit | Values affected | Example | Printed | Recomputed | Reason |",
        "| --- | --- | --- | --- | --- | --- |",
    ]
    for _, group in rows.groupby(["exhibit", "cause"], sort=False):
        row = group.loc[weight[group.index].idxmax()]
        reason = given.get(row.reason, row.reason)
        given.setdefault(row.reason, f"As for {row.exhibit} ({row['row']}).")
        cells = (
            row.exhibit,
            len(group),
            f"{row['row']}: {row.quantity}",
            row.printed,
            row.recomputed,
            reason,
        )
        lines.append("| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines)


if __name__ == "__main__":
    if not (PAGE.is_file() and COMPARISON.is_file()):
        sys.exit("This needs a checkout, with docs/errata.md and data/results/comparison.csv.")
    text = filled(PAGE.read_text(encoding="utf-8"), read_comparison(), lambda id: prove(id)[0])
    with replacing(PAGE) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
