"""A reader's own claims."""

import pytest
import sympy as sp

from decaylib import InputError
from decaylib.proofs import check
from decaylib.proofs.symbolic import (
    H,
    Q,
    T,
    alpha,
    beta,
    delta,
    k,
    p,
    retailer,
    retailer_sold,
    stock,
    theta,
)

z, r = sp.Symbol("z", positive=True), sp.Symbol("r", real=True)


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        (H / T <= Q / 2, "proved"),
        (H / T <= 0.49 * Q, "refuted"),
        (retailer_sold <= retailer, "proved"),
        (retailer_sold >= retailer, "refuted"),
        (stock >= 0, "proved"),
        (Q > 0, "refuted"),
        (
            sp.Eq(Q, (alpha - beta * p) * (sp.exp((theta + delta) * T) - 1) / (theta + delta)),
            "proved",
        ),
        (sp.Eq(Q, (alpha - beta * p) * (sp.exp(theta * T) - 1) / k), "refuted"),
        (sp.exp(z) > 1 + z, "proved"),
        (sp.exp(r) > 1 + r, "refuted"),
        ((z - 3) ** 2 > 1e-12, "undecided"),
        (sp.sqrt(r) * sp.sqrt(r - 5) > -1, "undecided"),
    ],
    ids=str,
)
def test_verdict(relation, expected):
    assert check(relation).verdict == expected


def test_given_and_at():
    assert check(z > 1, "Words.").statement == "Words."
    assert check(Q > 0, given=[p < alpha / beta]).verdict == "proved"
    assert check((z - 3) ** 2 > 1e-12, at={"z": 3}).counterexample == {"z": 3}
    assert check(z**3 > -(z**2) + z - 1 / z, at={"z": -3}).verdict != "refuted"
    assert check(Q < 174.9, at={"T": 4.237}).counterexample["T"] == 4.237
    assert check(Q < 176, at={"T": 9}).verdict == "undecided"


@pytest.mark.parametrize(
    ("relation", "options", "message"),
    [
        (Q == H, {}, "reduced to False"),
        (z > 0, {}, "reduced to True"),
        (Q, {}, "must be a SymPy equation or inequality"),
        ("Q > 0", {}, "must be a SymPy equation or inequality"),
        (sp.sin(z) < 2 * z, {}, r"holds sin\(z\)"),
        (z > 1, {"given": [sp.Eq(z, 2)]}, "each of given must be"),
        (z > 1, {"at": {"y": 1}}, "at names 'y'"),
        (z > 1, {"at": {"z": "many"}}, "must be a number"),
        (z > 1, {"at": {"z": float("nan")}}, "must be a number"),
        (sp.Symbol("p") > Q, {}, "one name"),
    ],
)
def test_bad_input_is_refused_with_its_cause(relation, options, message):
    with pytest.raises(InputError, match=message):
        check(relation, **options)
