"""Eqs. 3-12 as printed, against the derived model."""

import sympy as sp

from decaylib.proofs import symbolic
from decaylib.proofs.cases import case
from decaylib.proofs.claims import claim
from decaylib.proofs.notation import T_V, A, E, H, P, Q, d, g, p_V, pi_m, pi_r
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, V, beta, c_m, c_r, delta, h, k, level, p, t, theta, u, w


@claim("eq-3", "Eqs. 1 and 2 give `dI/dt = -(alpha - beta*p) - k*I`.")
def eq_3(proof: Proof) -> None:
    proof.equal("Demand plus decay.", symbolic.outflow, d(p) + (theta + delta) * level)
    solution = symbolic.stock
    proof.equal("SymPy's solution satisfies it.", sp.Derivative(solution, t), -d(p) - k * solution)
    proof.equal("The shelf is empty at the end of the cycle.", solution.subs(t, T), 0)


@claim("eq-4", "For base demand `d = alpha - beta*p > 0`, an order lasts `T = ln((d + k*Q)/d)/k`.")
def eq_4(proof: Proof) -> None:
    proof.given(p < P)
    q = sp.Symbol("q", nonnegative=True)
    printed = sp.log((d(p) + k * q) / d(p)) / k
    proof.equal(
        "The printed logarithm is an integral of the printed integrand. (Its limits are damaged "
        "in the text: they must be 0 and `Q`.)",
        sp.Derivative(printed, q),
        1 / (d(p) + k * q),
    )
    proof.equal("At the derived order it is the cycle's length.", printed.subs(q, Q(p, T)), T)


@claim("eq-5", "The order is `Q = (alpha - beta*p)*(exp(k*T) - 1)/k`.")
def eq_5(proof: Proof) -> None:
    proof.equal("Derived `I(0)` against printed.", Q(p, T), d(p) / k * (E - 1), against=[case()])


@claim("eq-6", "The stock held over a cycle is `(alpha - beta*p)*(exp(k*T) - k*T - 1)/k^2`.")
def eq_6(proof: Proof) -> None:
    printed = d(p) / k**2 * (E - k * T - 1)
    proof.equal(
        "The derived integral of `I(t)` against printed.", H(p, T), printed, against=[case()]
    )


@claim("eq-7", "Both printed forms of the retailer's profit equal `((p - w)*Q - c_r - h*H)/T`.")
def eq_7(proof: Proof) -> None:
    margin = (p - w) * d(p) / k * (E - 1)
    first = (margin - c_r - h * d(p) / k**2 * (E - k * T - 1)) / T
    second = (margin - c_r - h * d(p) / k**2 * (E - 1)) / T + h * d(p) / k
    proof.equal("Derived against the first form.", pi_r(p, T), first, against=[case()])
    proof.equal("Derived against the second form.", pi_r(p, T), second, against=[case()])


@claim("eq-9", "The manufacturer earns `(w - c_m)*(alpha - beta*p)*(exp(k*T) - 1)/(k*T)`.")
def eq_9(proof: Proof) -> None:
    printed = (w - c_m) * (d(p) / k * (E - 1)) / T
    proof.equal("Derived against printed.", pi_m(p, T), printed, against=[case()])


@claim(
    "eq-11",
    "Eq. 7 can be rewritten as `(A*d*(exp(k*T) - 1) - c_r)/(T*k^2) + h*d/k`, where "
    "`A = (p - w)*k - h` and `d = alpha - beta*p`.",
    "eq-11-corrected",
)
def eq_11(proof: Proof) -> None:
    printed = (A(p) * d(p) * (E - 1) - c_r) / (T * k**2) + h * d(p) / k
    proof.equal("The profit against Eq. 11.", pi_r(p, T), printed, against=[case()])


@claim("eq-11-corrected", "The retailer's profit is `A*d*(exp(k*T) - 1)/(T*k^2) - c_r/T + h*d/k`.")
def eq_11_corrected(proof: Proof) -> None:
    right = A(p) * d(p) * (E - 1) / (T * k**2) - c_r / T + h * d(p) / k
    proof.equal("The ordering cost is not divided by `k^2`.", pi_r(p, T), right)


@claim("eq-12", "For `d > 0`, the shelf is full exactly at `T_V(p) = ln(k*V/(u*d) + 1)/k`.")
def eq_12(proof: Proof) -> None:
    proof.given(p < P)
    proof.equal("The printed cycle fills the shelf.", u * Q(p, T_V(p)), V, against=[case()])
    proof.above("No other does, since the order grows with the cycle.", Q(p, T).diff(T))
    proof.above("A higher price makes that cycle longer.", T_V(p).diff(p))


@claim(
    "shelf-not-convex",
    "Whenever `w < alpha/beta`, the plans `(p, T)` that fit the shelf are not a convex set.",
)
def shelf_not_convex(proof: Proof) -> None:
    proof.equal(
        "A plan fits when its price is at least `p_V(T)`, the price that fills the shelf.",
        V - u * Q(p, T),
        u * beta * g(T) * (p - p_V(T)),
    )
    proof.above("That boundary rises.", p_V(T).diff(T))
    proof.equal("It ends above `w`.", sp.Limit(p_V(T), T, sp.oo), P)
    proof.above("It is strictly concave.", 0, p_V(T).diff(T, 2))
    proof.prose(
        "So two full shelves with long enough cycles are feasible, and their midpoint is not."
    )
    ends = case(w=80, p=119.81, T=2), case(w=80, p=184.14, T=4), case(w=80, p=151.975, T=3)
    proof.above_at("For Table 2, `p = 119.81, T = 2` fits", ends[0], V, u * Q(p, T))
    proof.above_at("So does `p = 184.14, T = 4`", ends[1], V, u * Q(p, T))
    proof.above_at("Their midpoint does not", ends[2], u * Q(p, T), V)
