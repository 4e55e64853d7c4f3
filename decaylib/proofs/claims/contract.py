"""The contract: Eqs. 18-22."""

import sympy as sp

from decaylib.proofs.cases import case
from decaylib.proofs.claims import claim
from decaylib.proofs.notation import E, d, pi_a, pi_m, pi_r, pi_s
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, c_m, c_r, h, k, p, w

# Each firm's profit apart (d), and under the integrated plan before the side payment (c).
r_d, m_d, r_c, m_c, payment = sp.symbols("pi_r^d pi_m^d pi_r^c pi_m^c phi", real=True)
nu = sp.Symbol("nu", nonnegative=True)
_synergy = r_c + m_c - (r_d + m_d)


@claim(
    "eq-18",
    "The chain's profit is the retailer's plus the manufacturer's, whatever `w` is. So the "
    "integrated optimum is never below the decentralised total.",
)
def eq_18(proof: Proof) -> None:
    printed = ((p - c_m) * d(p) / k * (E - 1) - c_r - h * d(p) / k**2 * (E - k * T - 1)) / T
    proof.equal("Derived against printed (also Eq. 14).", pi_s(p, T), printed, against=[case()])
    proof.equal(
        "The wholesale price cancels.", pi_s(p, T), pi_r(p, T) + pi_m(p, T), against=[case()]
    )
    proof.equal("It does under either accounting.", pi_a(p, T, c_m), pi_a(p, T, w) + pi_m(p, T))
    proof.at_least(
        "A price open to the retailer is open to the chain.", p, c_m, given=[p >= w, w >= c_m]
    )
    proof.prose("The other constraints are the same, so the chain can copy the decentralised plan.")


@claim(
    "side-payment-range",
    "Eq. 19 holds exactly for payments from `pi_r^d - pi_r^c` to `pi_m^c - pi_m^d` (printed as "
    "`pi_m^c - pi_c^d`). The range is as wide as the synergy.",
)
def side_payment_range(proof: Proof) -> None:
    low, high = r_d - r_c, m_c - m_d
    keeps = [r_c + payment >= r_d, m_c - payment >= m_d]
    proof.at_least(
        "If the retailer loses nothing, the payment is not below the range.",
        payment,
        low,
        keeps[:1],
    )
    proof.at_least("If the manufacturer loses nothing, it is not above.", high, payment, keeps[1:])
    proof.at_least("Conversely for the retailer.", r_c + payment, r_d, given=[payment >= low])
    proof.at_least("And for the manufacturer.", m_c - payment, m_d, given=[payment <= high])
    proof.equal("The width is the synergy.", sp.Add(high, -low, evaluate=False), _synergy)


@claim(
    "eq-21",
    "Nash bargaining (Eq. 20) gives the retailer the share `nu` of the synergy, and the "
    "manufacturer the rest.",
)
def eq_21(proof: Proof) -> None:
    S, z = sp.symbols("S z", positive=True)
    proof.assume("neither firm accepts less than it earns apart (Eq. 19), and `0 <= nu <= 1`.")
    objective = nu * sp.log(z) + (1 - nu) * sp.log(S - z)
    proof.equal(
        "Let the retailer gain `z` of the synergy `S`. The slope of Eq. 20's logarithm is:",
        sp.Derivative(objective, z),
        (nu * S - z) / (z * (S - z)),
        given=[z < S],
    )
    proof.prose(
        "That is positive before `z = nu*S` and negative after, so the one maximum is there. With "
        "no synergy, `z = 0` is the only choice."
    )
    printed = r_d + nu * _synergy, m_d + (1 - nu) * _synergy
    proof.equal("The printed shares use up the chain's profit.", printed[0] + printed[1], r_c + m_c)


@claim(
    "eq-22",
    "The payment `pi_r^d - pi_r^c + nu*synergy` gives both firms their shares of Eq. 21, and lies "
    "in the range of Eq. 19.",
)
def eq_22(proof: Proof) -> None:
    printed = r_d - r_c + nu * _synergy
    proof.equal("The retailer's share.", sp.Add(r_c, printed, evaluate=False), r_d + nu * _synergy)
    proof.equal("The manufacturer's share.", m_c - printed, m_d + (1 - nu) * _synergy)
    proof.given(_synergy >= 0, nu <= 1)
    proof.at_least("It is not below the range.", printed, r_d - r_c)
    proof.at_least("Nor above it.", m_c - m_d, printed)
