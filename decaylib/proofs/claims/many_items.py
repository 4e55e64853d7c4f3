"""Many items at fixed cycles: Appendix C, Proposition 4 and the KKT conditions of Eq. 16."""

import sympy as sp

from decaylib.proofs import symbolic
from decaylib.proofs.cases import case
from decaylib.proofs.claims import claim
from decaylib.proofs.claims.appendix_b import appendix_b_harmless
from decaylib.proofs.notation import P, Q, g, p_0, p_bar, pi_r
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, beta, h, k, p, u, w

_f_pp = pi_r(p, T).diff(p, 2)


@claim(
    "a-12",
    "For any number of items the Hessian in the prices is diagonal, with entries as in A-4, and "
    "its leading minors alternate in sign.",
)
def a_12(proof: Proof) -> None:
    i, j, m = sp.symbols("i j m", integer=True, positive=True)
    own = {v: sp.IndexedBase(v.name, positive=True)[i] for v in symbolic.retailer.free_symbols}
    prices = own[p].base
    entry = -2 * beta * (sp.exp(k * T) - 1) / (k * T)
    proof.equal(
        "Differentiate the term of any item `i` by any two prices. It adds only to entry `(i, i)`.",
        sp.Derivative(symbolic.retailer.xreplace(own), prices[j], prices[m]),
        sp.KroneckerDelta(i, j) * sp.KroneckerDelta(i, m) * entry.xreplace(own),
    )
    proof.above("Each such entry is negative.", 0, _f_pp)
    minor = sp.Symbol("D", positive=True)
    proof.above("So it turns a positive minor `D` into a negative one.", 0, minor * _f_pp)
    proof.above("And a negative one into a positive one.", -minor * _f_pp)
    proof.prose(
        "Each leading minor is the one before times an entry, so by induction they alternate."
    )


@claim(
    "appendix-c",
    "For any number of items, at fixed cycles, the retailer's profit is concave in the prices.",
)
def appendix_c(proof: Proof) -> None:
    v, z = sp.symbols("v z", real=True)
    earlier = sp.Symbol("S", nonpositive=True)
    bend = sp.Derivative(pi_r(p + z * v, T), z, 2)
    proof.equal("Move the prices along any line, one item's by `z*v`.", bend, v**2 * _f_pp)
    proof.at_least(
        "If the earlier items' profit has second derivative `S <= 0` along the line, so has the "
        "sum with one more item.",
        0,
        earlier + v**2 * _f_pp,
    )
    proof.prose("With no items `S = 0`, so by induction the profit is concave along every line.")


@claim(
    "prop-4",
    "At fixed cycles the retailer's profit is concave in the prices, and the shelf constraint is "
    "convex.",
)
def prop_4(proof: Proof) -> None:
    proof.uses(appendix_c, "the profit is concave.")
    proof.equal(
        "Each item's space is linear in its price, and so is their sum.", u * Q(p, T).diff(p, 2), 0
    )


@claim(
    "eq-16",
    "Eq. 16 states the constraints of Eq. 15; in particular feasible prices satisfy "
    "`p <= min(w - h/k, alpha/beta)`.",
    "eq-16-corrected",
)
def eq_16(proof: Proof) -> None:
    proof.given(p <= P, p >= w)
    proof.above(
        "Eq. 16 also asks for `p >= w`, so no price at all meets it.", p, w - h / k, given=[h > 0]
    )
    proof.at_least("The printed cap against a feasible price.", w - h / k, p, against=[case()])


@claim(
    "eq-16-sign-mended",
    "With `w + h/k` in place of `w - h/k`, Eq. 16 gives the best prices at fixed cycles.",
    "eq-16-corrected",
)
def eq_16_sign_mended(proof: Proof) -> None:
    point = case(p=172.2, T=2)
    proof.uses(appendix_b_harmless, "up to the cap, the profit rises with the price.")
    proof.above_at("Its condition holds here", point, P - w, 2 * h / k)
    proof.refute(
        "Eq. 15 has no such cap, and the counterexample's price earns more than any under it",
        point,
        pi_r(p, T),
        pi_r(p_bar, T),
    )


@claim(
    "eq-16-corrected",
    "With the cap `p <= alpha/beta` alone, Eq. 16's conditions give the best prices at fixed "
    "cycles. A price between its limits is `(alpha/beta + w + h*H/Q + lambda_3*u*T)/2`.",
)
def eq_16_corrected(proof: Proof) -> None:
    q, shelf = sp.symbols("q lambda_3", nonnegative=True)
    slope = pi_r(p, T).diff(p)
    proof.at_least(
        "At any other price `q` the profit is below its tangent at `p`.",
        slope * (q - p),
        pi_r(q, T) - pi_r(p, T),
    )
    for name, rule in (("cap", p - P), ("floor", w - p), ("item's space", u * Q(p, T))):
        proof.equal(
            f"The {name} is linear in the price.",
            sp.Derivative(rule, p) * (q - p),
            rule.subs(p, q) - rule,
        )
    proof.prose(
        "By stationarity, the tangents of all items together rise by as much as the constraints "
        "times their multipliers. Those products are 0 at `p`, by complementary slackness, and at "
        "most 0 at a feasible `q`. So `q` earns no more."
    )
    proof.equal(
        "Between the limits, stationarity has one solution.",
        slope - shelf * u * Q(p, T).diff(p),
        2 * beta * g(T) / T * (p_0(T) + shelf * u * T / 2 - p),
    )
