"""What decay does to the paper's profit, and what is left without it."""

import sympy as sp

from decaylib.proofs import symbolic
from decaylib.proofs.cases import case
from decaylib.proofs.claims import claim
from decaylib.proofs.notation import H, P, Q, b, d, g, p_0, pi_r, spell
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, T_l, V, beta, c_r, delta, h, k, level, p, t, theta, u, w


@claim(
    "decay-lowers-profit",
    "Section 3.3.3: a lower deterioration rate `theta` gives the chain a higher profit.",
    "decay-never-hurts",
)
def decay_lowers_profit(proof: Proof) -> None:
    point, ceiling = case(w=80, p=164.66, T=2.958), 4500
    slower, rent = case(w=80, theta=0.2), sp.Symbol("lambda", nonnegative=True)
    price = p_0(T) + rent * u * T / 2
    bound = pi_r(price, T) + rent * (V - u * Q(price, T))
    proof.at_least(
        "Charge `lambda` for space. No plan that fits earns more than the best price then does.",
        bound,
        pi_r(p, T) + rent * (V - u * Q(p, T)),
    )
    proof.throughout(
        f"For Table 2 with `theta` halved and `lambda = 6`, that is below {ceiling}",
        {**slower, rent: sp.Integer(6)},
        (T, T_l, 5),
        ceiling - bound,
    )
    proof.at_least(
        "No unit earns more than `alpha/beta - w`.",
        (P - w) * Q(p, T) / T,
        pi_r(p, T),
        given=[p <= P],
    )
    proof.above_at("So longer cycles earn less too", slower, ceiling, (P - w) * V / (u * 5))
    proof.refute(
        "The counterexample's plan earns the chain more than any plan can once `theta` is halved",
        point,
        pi_r(p, T),
        ceiling,
    )


@claim(
    "rates-as-sum",
    "Under the paper's accounting, `theta` and `delta` enter the profits and the shelf constraint "
    "only through their sum, because revenue is booked on the units that spoil.",
)
def rates_as_sum(proof: Proof) -> None:
    outflow = symbolic.outflow.subs(delta, k - theta)
    proof.equal(
        "At a fixed sum `k`, the stock equation is free of `theta`.",
        sp.Derivative(outflow, theta),
        0,
    )
    for name, derived in (("order", Q(p, T)), ("retailer's profit", pi_r(p, T))):
        proof.equal(f"So is the {name}.", sp.Derivative(spell(derived), theta), 0)
    demand = symbolic.demand.subs(level, symbolic.stock).subs(delta, k - theta)
    sales = sp.Integral(sp.expand(demand), (t, 0, T))
    proof.equal(
        "Customers buy fewer units than Eq. 7 is paid for.", sales, Q(p, T) - theta * H(p, T)
    )


@claim(
    "decay-never-hurts",
    "Under the paper's accounting, with free prices, faster decay never lowers the optimal profit "
    "of the chain, or of the retailer at given `w`, for any number of items.",
)
def decay_never_hurts(proof: Proof) -> None:
    q = sp.Symbol("q", positive=True)
    price = P - q / (beta * g(T))
    proof.equal(
        "Keep an item's cycle and its order `q`, by setting the price to suit.", Q(price, T), q
    )
    proof.above("That price rises with `k`.", sp.Derivative(price, k))
    proof.above("It stays below `alpha/beta`.", P, price)
    earned = (q * (price - w) - h * q * b(T) / g(T) - c_r) / T
    proof.equal("The profit is then:", pi_r(price, T), earned)
    proof.above("Less stock is held per unit ordered.", 0, sp.Derivative(b(T) / g(T), k))
    proof.above("So the profit rises with `k`.", sp.Derivative(earned, k))
    proof.prose("The same space is used, so every feasible plan has a better one at a larger `k`.")


@claim(
    "eoq-limit",
    "As `k` goes to 0, under either accounting, the profit becomes `(p - w)*d - c_r/T - h*d*T/2`. "
    "For positive `c_r`, `h` and `d`, its best order at a fixed price is the EOQ, "
    "`sqrt(2*c_r*d/h)`.",
)
def eoq_limit(proof: Proof) -> None:
    classical = (p - w) * d(p) - c_r / T - h * d(p) * T / 2
    proof.equal("Solve Eq. 3 anew with `k = 0`.", symbolic.profit_still, classical)
    proof.equal("The order tends to that case's.", sp.Limit(Q(p, T), k, 0), d(p) * T)
    proof.equal("So does the stock held.", sp.Limit(H(p, T), k, 0), d(p) * T**2 / 2)
    shrinking = symbolic.profit.subs(theta, sp.Symbol("r", nonnegative=True) * k)
    proof.equal("So does the profit, with `theta = r*k`.", sp.Limit(shrinking, k, 0), classical)
    D = sp.Symbol("d", positive=True)
    proof.given(c_r > 0, h > 0)
    eoq = sp.sqrt(2 * c_r * D / h)
    proof.equal(
        "The cost is a constant plus a square, which vanishes when the order `d*T` is the EOQ.",
        c_r / T + h * D * T / 2,
        h * eoq + h * (D * T - eoq) ** 2 / (2 * D * T),
    )
