"""Propositions 1-3, Eq. 13 and Algorithm 1: the retailer's best plan for one item."""

import sympy as sp

from decaylib.proofs.cases import Point, case
from decaylib.proofs.claims import claim
from decaylib.proofs.claims.appendix_a import appendix_a
from decaylib.proofs.claims.appendix_b import appendix_b_harmless
from decaylib.proofs.claims.equations import eq_12
from decaylib.proofs.notation import T_V, A, P, Q, b, d, g, p_0, p_bar, p_V, phi, pi_r
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, T_l, V, beta, c_r, h, k, p, u, w

_ORDERING_COSTS = "`c_r > 0`."
_PROFITABLE = (
    "some plan in this range of prices earns a profit; if none does, none need be optimal."
)
_slope_in_T = pi_r(p, T).diff(T)
_when_full = pi_r(p_V(T), T)


def _long_cycles_earn_little(proof: Proof) -> None:
    proof.at_least(
        "A plan earns no more than the widest margin on each unit, and `Q <= V/u`.",
        (P - w) * Q(p, T) / T,
        pi_r(p, T),
        given=[p <= P],
    )


def _an_optimum_exists(proof: Proof) -> None:
    proof.assume(_ORDERING_COSTS)
    proof.assume(_PROFITABLE)
    _long_cycles_earn_little(proof)
    proof.equal("With no demand there is only the ordering cost.", pi_r(P, T), -c_r / T)
    proof.prose(
        "So plans that beat a profitable one keep away from `T = 0`, from long cycles and from "
        "`p = alpha/beta`. The profit is continuous, so one of them is best."
    )


@claim(
    "prop-1",
    "If `w + h/k <= alpha/beta` and the price is held to `p >= w + h/k`, the optimal plan fills "
    "the shelf, and its cycle is that of Eq. 12.",
)
def prop_1(proof: Proof) -> None:
    _an_optimum_exists(proof)
    proof.uses(appendix_a, "a longer cycle earns strictly more, so no space is left over.")
    proof.uses(eq_12, "that fixes the cycle.")


def _along_the_full_shelf(proof: Proof) -> None:
    proof.uses(prop_1, "an optimum exists, below `alpha/beta`, and fills the shelf.")
    proof.above("The cycle that fills it grows with the price.", T_V(p).diff(p), given=[p < P])
    proof.equal("It reaches a length `T` at the price `p_V(T)`.", u * Q(p_V(T), T), V)
    proof.prose(
        "So the feasible prices run from the larger of `w + h/k` and `p_V(T_l)` towards "
        "`alpha/beta`. A smooth function is largest at that first price or where its slope is 0."
    )


@claim(
    "prop-2",
    "With `p >= w + h/k`, the optimal price is `w + h/k` or a stationary point of the profit "
    "along the full shelf.",
)
def prop_2(proof: Proof) -> None:
    _along_the_full_shelf(proof)
    proof.assume("the shortest cycle does not bind: at `p = w + h/k`, Eq. 12 gives `T >= T_l`.")


@claim(
    "prop-2-any-cycle",
    "Proposition 2's candidates hold the optimum whatever the shortest cycle `T_l` is.",
    "prop-2-corrected",
)
def prop_2_any_cycle(proof: Proof) -> None:
    point = case(T_l=5, p=192.38, T=5)
    proof.given(p >= p_bar)
    proof.above_at(
        "The price `w + h/k` overfills the shelf even at `T_l`", point, u * Q(p_bar, T_l), V
    )
    proof.throughout(
        "The full shelf has no stationary point", point, (T, T_l, 10), -sp.Derivative(_when_full, T)
    )
    _long_cycles_earn_little(proof)
    proof.refute(
        "Any candidate would have `T > 10`, and so earn less than the counterexample's plan",
        point,
        pi_r(p, T),
        (P - w) * V / (u * 10),
    )


@claim(
    "prop-2-corrected",
    "Proposition 2 holds for any `T_l` once its first candidate is the larger of `w + h/k` and the "
    "price that fills the shelf at `T = T_l`.",
)
def prop_2_corrected(proof: Proof) -> None:
    _along_the_full_shelf(proof)


@claim(
    "eq-13",
    "With `p <= w + h/k` and no feasible stationary point, one of Eq. 13's four candidates is "
    "optimal.",
    "prop-3-corrected",
)
def eq_13(proof: Proof) -> None:
    point = case(w=80, p=81.14, T=1.59)
    proof.uses(appendix_b_harmless, "the slope in `p` is positive if `alpha/beta - w > 2*h/k`.")
    proof.above_at(
        "That holds here: so no stationary point, no candidate 1, and no candidate 3 as printed",
        point,
        P - w,
        2 * h / k,
    )
    proof.above_at("Candidate 2 has a price below `w`", point, w, p_V(T_l))
    proof.above(
        "Candidates 3 and 4 fill the shelf, at a price that rises with `T`.", p_V(T).diff(T)
    )
    proof.above_at("By `T = 2` that price is out of range", point, p_V(2), p_bar)
    span, outside = (T, T_l, 2), (w - p_V(T), p_V(T) - p_bar)
    proof.throughout(
        "Nor is there a candidate 3 or 4 if the slope is taken along the full shelf",
        point,
        span,
        *outside,
        sp.Derivative(_when_full, T),
    )
    proof.throughout(
        "Candidate 4 as printed, where the slope in `T` is 0, makes a loss",
        point,
        span,
        *outside,
        sp.Subs(_slope_in_T, p, p_V(T)),
        -_when_full,
    )
    proof.given(p <= p_bar)
    proof.refute(
        "Every candidate is infeasible or makes a loss, but the counterexample's plan, next to the "
        "missing corner where `p = w + h/k` and the shelf is full, earns a profit",
        point,
        pi_r(p, T),
        0,
    )


def _stationary_points_earn_less(proof: Proof, point: Point, ceiling: sp.Rational) -> None:
    """For Table 2 with ``h = 52``, ``c_r = 800`` and ``w = 120``."""
    proof.equal(
        "The slope in `p` is 0 only at the price `p_0(T)`.",
        pi_r(p, T).diff(p),
        2 * beta * g(T) / T * (p_0(T) - p),
    )
    slope = A(p_0(T)) * d(p_0(T)) * phi(k * T) / (k * T) ** 2 + c_r / T**2
    proof.equal("The slope in `T` at that price.", sp.Subs(_slope_in_T, p, p_0(T)), slope)
    left, right, far = sp.Integer(3), sp.Rational("3.2"), sp.Rational("4.4")
    proof.above_at("Here it is positive at `T = 3`", {**point, T: left}, slope)
    proof.above_at("It is negative at `T = 3.2`", {**point, T: right}, 0, slope)
    proof.prose("The slope is continuous, so it is 0 somewhere in between.")
    for rule, slack in (
        ("fits the shelf", V - u * Q(p_0(T), T)),
        ("has `w < p < w + h/k`", (p_0(T) - w) * (p_bar - p_0(T))),
    ):
        proof.throughout(f"The stationary point in between {rule}", point, (T, left, right), slack)
    earned = (beta * g(T) * (P - w - h * b(T) / g(T)) ** 2 / 4 - c_r) / T
    proof.equal("The profit at the price `p_0(T)`.", pi_r(p_0(T), T), earned)
    proof.throughout(
        f"No stationary point with a short cycle earns {float(ceiling)}",
        point,
        (T, T_l, far),
        ceiling - earned,
    )
    proof.throughout("There is none with a longer one", point, (T, far, 6), slope)
    proof.above_at("By `T = 6` the price is out of range", point, p_0(6), p_bar)
    proof.at_least("And it never comes back.", sp.Derivative(p_0(T), T))


@claim(
    "prop-3",
    "With `p <= w + h/k`, a feasible stationary point of the profit is optimal; failing one, "
    "the optimum is among Eq. 13's candidates.",
    "prop-3-corrected",
    "appendix-b-harmless",
)
def prop_3(proof: Proof) -> None:
    point, ceiling = case(h=52, c_r=800, w=120, p=194.28, T=5.39), sp.Rational("55.6")
    _stationary_points_earn_less(proof, point, ceiling)
    proof.given(p <= p_bar)
    proof.refute(
        "A feasible stationary point exists, but the counterexample's plan earns more than all",
        point,
        pi_r(p, T),
        ceiling,
    )


@claim(
    "prop-3-corrected",
    "With `p <= w + h/k`, the optimum is the best feasible one of all these: the stationary "
    "points, Eq. 13's candidates 1 and 2, the points where the slope along the full shelf is 0, "
    "and the full shelf at `p = w + h/k`.",
)
def prop_3_corrected(proof: Proof) -> None:
    _an_optimum_exists(proof)
    proof.at_least("The edge `p = w` earns nothing.", 0, pi_r(w, T), given=[w <= P])
    proof.uses(appendix_a, "on the edge `p = w + h/k`, only the full shelf can be best.")
    proof.equal(
        "On the full shelf neither partial derivative need be 0, only this blend of them.",
        sp.Derivative(_when_full, T),
        sp.Subs(_slope_in_T, p, p_V(T)) + p_V(T).diff(T) * sp.Subs(pi_r(p, T).diff(p), p, p_V(T)),
    )
    proof.prose(
        "What is left is the interior, the edge `T = T_l`, the full shelf, and the corner where "
        "those two meet. A maximum within the interior or an edge has slope 0 along it."
    )


@claim(
    "algorithm-1",
    "The better of the plans from Propositions 2 and 3, which Algorithm 1 takes, is the retailer's "
    "best answer to `w`.",
    "prop-2-corrected",
    "prop-3-corrected",
)
def algorithm_1(proof: Proof) -> None:
    point, ceiling = case(h=52, c_r=800, w=120, V=280, p=193.17, T=4.843), sp.Rational("55.6")
    _stationary_points_earn_less(proof, point, ceiling)
    proof.throughout(
        "Nor does a full shelf with `p >= w + h/k`, which is what Proposition 2 offers",
        point,
        (T, T_l, 250),
        p_bar - p_V(T),
        ceiling - _when_full,
    )
    _long_cycles_earn_little(proof)
    proof.above_at("Nor does any longer cycle", point, ceiling, (P - w) * V / (u * 250))
    proof.refute(
        "The counterexample's plan earns more than both propositions' plans",
        point,
        pi_r(p, T),
        ceiling,
    )
