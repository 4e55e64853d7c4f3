"""The errata's tables against the stored comparison."""

import pandas as pd
import pytest

from decaylib.proofs import errata

STALE = "run python -m decaylib.proofs.errata"


def test_the_errata_quote_each_kind_of_disagreement_and_nothing_else():
    wrong = errata.read_comparison().query("verdict == 'disagrees'")
    rows = {(r.exhibit, f"{r.row}: {r.quantity}"): r for r in wrong.itertuples()}
    counts = wrong.groupby(["exhibit", "cause"]).size()
    quoted = set()
    for block in errata.BLOCK.finditer(errata.PAGE.read_text(encoding="utf-8")):
        for line in [line for line in block[0].splitlines() if line.startswith("|")][2:]:
            exhibit, count, example, printed, recomputed, _ = line[2:-2].split(" | ")
            assert (exhibit, example) in rows, STALE
            row = rows[exhibit, example]
            assert row.cause in block[2].split() or block[2] == "rest", STALE
            assert (printed, int(count)) == (row.printed, counts[exhibit, row.cause]), STALE
            if recomputed != row.recomputed:
                assert float(recomputed) == pytest.approx(float(row.recomputed), rel=1e-3), STALE
            quoted.add((exhibit, row.cause))
    assert quoted == set(counts.index), STALE


def test_filling_keeps_the_prose_picks_the_main_profit_and_loses_no_cause():
    comparison = pd.DataFrame(
        [
            ("Table 7", "a", "p1", "1", "9", "disagrees", "far", "known"),
            ("Table 7", "b", "profit", "100", "90", "disagrees", "near", "known"),
            ("Table 7", "c", "integrated profit", "100", "50", "disagrees", "why", "known"),
            ("Table 8", "d", "mark", "yes", "no", "disagrees", "a|b", "new"),
            ("Table 9", "e", "profit", "5", "5", "agrees", "", ""),
        ],
        columns=[
            "exhibit",
            "row",
            "quantity",
            "printed",
            "recomputed",
            "verdict",
            "reason",
            "cause",
        ],
    )
    page = "Intro\n<!-- causes: known -->stale<!-- end -->\nMore\n<!-- causes: rest --><!-- end -->"
    text = errata.filled(page, comparison, None)
    first, second = text.split("More")
    assert first.startswith("Intro")
    assert "| Table 7 | 3 | c: integrated profit | 100 | 50 | why |" in first
    assert r"| Table 8 | 1 | d: mark | yes | no | a\|b |" in second
    assert not any(word in text for word in ("stale", "Table 9"))
    assert errata.filled(text, comparison, None) == text
