"""Appendix B: is the profit concave in ``(p, T)`` where the price is below ``w + h/k``?"""

import sympy as sp

from decaylib.proofs.cases import case
from decaylib.proofs.claims import claim
from decaylib.proofs.notation import A, E, P, Q, chi, d, det_H, g, p_0, p_bar, phi, pi_r, psi
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, alpha, beta, c_r, h, k, p, w, x

n = sp.Symbol("n", integer=True, nonnegative=True)
_f_pp, _f_TT, _f_pT = pi_r(p, T).diff(p, 2), pi_r(p, T).diff(T, 2), pi_r(p, T).diff(p, T)
_SADDLE = case(p=145, T=2)

# As printed.
_A6 = 2 * x * sp.exp(x) - 2 * sp.exp(x) + 2 - x**2 * sp.exp(x)
_U_N = 1 / sp.factorial(n - 1) - 1 / sp.factorial(n) - 1 / (2 * sp.factorial(n - 2))
_A8 = -((1 - E) ** 2) * (beta * h - k * (alpha - beta * w)) ** 2 / (T * k) ** 4 + (
    2 * beta**2 * E * (E - 1) * A(p) ** 2 / (T * k) ** 3
)
_A10 = beta**2 * (2 * T * k * E * (E - 1) - (1 - E) ** 2) * A(p) ** 2 / (T * k) ** 4
_A11 = 2 * x * sp.exp(x) * (sp.exp(x) - 1) - (1 - sp.exp(x)) ** 2


@claim(
    "a-3",
    "The Hessian in `(p, T)` is symmetric, and is negative semi-definite where its first entry is "
    "negative and its determinant is not.",
)
def a_3(proof: Proof) -> None:
    in_p = 2 * beta * g(T) / T * (p_0(T) - p)
    in_T = A(p) * d(p) * phi(k * T) / (k * T) ** 2 + c_r / T**2
    proof.equal("The slope in `p`.", pi_r(p, T).diff(p), in_p)
    proof.equal("The slope in `T`.", pi_r(p, T).diff(T), in_T)
    proof.equal("The mixed derivatives agree.", sp.Derivative(in_p, T), sp.Derivative(in_T, p))
    first, det = sp.Symbol("H_11", negative=True), sp.Symbol("Delta", nonnegative=True)
    off, v, z = sp.symbols("H_12 v z", real=True)
    form = first * v**2 + 2 * off * v * z + (det + off**2) / first * z**2
    squares = (first * v + off * z) ** 2 / first + det * z**2 / first
    proof.equal("Complete the square in any direction `(v, z)`.", form, squares)
    proof.at_least("Neither term is positive.", 0, squares)


@claim("a-4", "The second derivative in `p` is `-2*beta*(exp(k*T) - 1)/(k*T)`, which is negative.")
def a_4(proof: Proof) -> None:
    proof.equal("Derived against printed.", _f_pp, -2 * beta * (E - 1) / (T * k), against=[case()])
    proof.above("It is negative.", 0, _f_pp)


@claim(
    "a-5",
    "The second derivative in `T` is `A*d*psi(k*T)/(k^2*T^3) - 2*c_r/T^3`, where "
    "`psi(x) = (x^2 - 2*x + 2)*exp(x) - 2`. It is not positive where `p <= w + h/k`.",
)
def a_5(proof: Proof) -> None:
    printed = d(p) * (h - (p - w) * k) / (T**3 * k**2) * _A6.subs(x, k * T) - 2 * c_r / T**3
    proof.equal(
        "Derived against printed, with its broken lines joined.", _f_TT, printed, against=[case()]
    )
    proof.equal("The long bracket is `-psi`.", _A6, -psi(x))
    proof.above("And `psi` is positive.", psi(x))
    proof.at_least("So neither term is positive.", 0, _f_TT, given=[p <= P, p <= p_bar])


@claim(
    "a-6",
    "(Rebuilt from its context.) `-psi(x)` is the sum over `n >= 2` of `2*u_n*x^n`, with "
    "`u_n = 1/(n-1)! - 1/n! - 1/(2*(n-2)!)`.",
)
def a_6(proof: Proof) -> None:
    proof.series("Compare coefficients for a general `n`.", _A6, x, 2 * _U_N, n, 2)


@claim("a-7", "(Rebuilt from its context.) `u_n = -(n-1)*(n-2)/(2*n!)`, which is negative.")
def a_7(proof: Proof) -> None:
    closed = -(n - 1) * (n - 2) / (2 * sp.factorial(n))
    proof.equal("Put the terms over `n!`.", _U_N, closed, given=[n >= 2])
    proof.equal("At `n = 2` it is zero.", sp.Subs(_U_N, n, 2), 0)
    proof.assume(
        "`n >= 3`, where the paper says `n >= 1`. The earlier terms are 0, so the sum is still "
        "negative.",
        n >= 3,
    )
    proof.above("Every later term is negative.", 0, closed)


@claim("a-8", "The Hessian's determinant is the expression printed as A-8.", "a-8-corrected")
def a_8(proof: Proof) -> None:
    proof.equal("The determinant against A-8.", det_H(p, T), _A8, against=[_SADDLE])


@claim(
    "a-8-corrected",
    "With `x = k*T`, the Hessian's determinant is "
    "`(2*beta*k*(exp(x) - 1)*(2*c_r*k^2 - A*d*psi(x)) - (k*d - beta*A)^2*phi(x)^2)/x^4`.",
)
def a_8_corrected(proof: Proof) -> None:
    mixed = (k * d(p) - beta * A(p)) * phi(k * T) / (k * T) ** 2
    proof.equal("The mixed derivative, which the paper does not print.", _f_pT, mixed)
    diagonal = 2 * beta * k * (E - 1) * (2 * c_r * k**2 - A(p) * d(p) * psi(k * T)) / (k * T) ** 4
    proof.equal("The product of A-4 and A-5.", _f_pp * _f_TT, diagonal)
    proof.equal("The determinant.", det_H(p, T), diagonal - mixed**2)


@claim("a-9", "For `p <= alpha/beta`, `beta*(h - (p - w)*k) >= beta*h - (alpha - beta*w)*k`.")
def a_9(proof: Proof) -> None:
    left, right = beta * (h - (p - w) * k), beta * h - (alpha - beta * w) * k
    proof.at_least("The difference is `k*d`.", left, right, given=[p <= P], against=[_SADDLE])


@claim(
    "a-10",
    "Where `p < w + h/k`, the determinant is at least "
    "`beta^2*A^2*(2*x*exp(x)*(exp(x) - 1) - (1 - exp(x))^2)/x^4`, with `x = k*T`.",
    "a-10-corrected",
    "appendix-b-region",
)
def a_10(proof: Proof) -> None:
    proof.given(p <= P, p < p_bar)
    proof.at_least("The determinant against the bound.", det_H(p, T), _A10, against=[_SADDLE])


@claim(
    "a-10-corrected",
    "A-10 squares both sides of A-9. That bounds the expression A-8 (not the determinant) if "
    "`alpha/beta <= w + h/k`, and fails for the paper's own example.",
)
def a_10_corrected(proof: Proof) -> None:
    low = beta * h - (alpha - beta * w) * k
    squares = (beta * A(p)) ** 2 - low**2
    proof.equal(
        "A-10 needs a difference of squares.", _A8 - _A10, (E - 1) ** 2 * squares / (k * T) ** 4
    )
    proof.at_least(
        "It holds if A-9's smaller side is not negative.", squares, given=[p <= P, p_bar >= P]
    )
    proof.above_at("For Table 2 at `w = 144, p = 145, T = 2` it fails", _SADDLE, 0, squares)


@claim(
    "a-11",
    "`2*x*exp(x)*(exp(x) - 1) - (1 - exp(x))^2 = (exp(x) - 1)*(x*exp(x) + 1 - exp(x))`, with "
    "`x = k*T`.",
    "a-11-corrected",
)
def a_11(proof: Proof) -> None:
    printed = (sp.exp(x) - 1) * (x * sp.exp(x) + 1 - sp.exp(x))
    proof.equal("The first equality of A-11.", _A11, printed, against=[_SADDLE])


@claim(
    "a-11-corrected",
    "The left side of A-11 is `(exp(x) - 1)*(2*x*exp(x) + 1 - exp(x))`, and is positive, as the "
    "paper concludes.",
)
def a_11_corrected(proof: Proof) -> None:
    bracket = 2 * x * sp.exp(x) + 1 - sp.exp(x)
    proof.equal("The factor 2 belongs inside the bracket.", _A11, (sp.exp(x) - 1) * bracket)
    term = 2 / sp.factorial(n - 1) - 1 / sp.factorial(n)
    proof.series("The paper's general term is that of this bracket.", bracket, x, term, n, 1)
    simple = (2 * n - 1) / sp.factorial(n)
    proof.equal("Put it over `n!`.", term, simple, given=[n >= 1])
    proof.above("It is positive.", simple, given=[n >= 1])
    proof.above("So is the whole.", _A11)


@claim(
    "appendix-b",
    "The retailer's profit is concave in `(p, T)` wherever `p < w + h/k`.",
    "appendix-b-region",
    "appendix-b-harmless",
)
def appendix_b(proof: Proof) -> None:
    proof.given(p <= P, p < p_bar)
    proof.at_least(
        "Concavity needs a Hessian whose determinant is not negative.",
        det_H(p, T),
        against=[_SADDLE],
    )


@claim(
    "appendix-b-region",
    "The Hessian is negative semi-definite exactly in a band of prices around "
    "`p_c = (alpha/beta + w + h/k)/2`: where `8*(beta*k)^2*chi(x)*(p - p_c)^2 <= "
    "(exp(x) - 1)*beta*(8*c_r*k^3 - beta*c^2*psi(x))`, with `x = k*T`, "
    "`c = (alpha/beta - w)*k - h` and `chi = phi^2 - (exp(x) - 1)*psi/2 > 0`. Unless `c = 0`, the "
    "band closes for good as `T` grows.",
)
def appendix_b_region(proof: Proof) -> None:
    proof.uses(a_4, "the Hessian's first entry is negative.")
    proof.uses(a_3, "the determinant's sign then decides.")
    centre, c = (P + p_bar) / 2, (P - w) * k - h
    room = (E - 1) * beta * (8 * c_r * k**3 - beta * c**2 * psi(k * T))
    used = 8 * (beta * k) ** 2 * chi(k * T) * (p - centre) ** 2
    proof.equal(
        "The determinant is a parabola in `p`.", 2 * (k * T) ** 4 * det_H(p, T), room - used
    )
    proof.above("It opens downwards.", chi(x))
    proof.above("Its top is below 0 once `psi` is large enough, and `psi` rises.", psi(x).diff(x))
    proof.equal("It does so without limit.", sp.Limit(1 / psi(x), x, sp.oo), 0)


@claim(
    "appendix-b-harmless",
    "If `alpha/beta - w > 2*h/k`, no plan with `p <= w + h/k` is optimal, so Appendix B and "
    "Proposition 3 decide nothing. This covers Table 2 for every `w` up to 197, and so Table 3.",
)
def appendix_b_harmless(proof: Proof) -> None:
    proof.above(
        "A higher price earns more.", pi_r(p, T).diff(p), given=[p <= p_bar, 2 * h / k < P - w]
    )
    proof.above("It also takes less of the shelf, so the plan stays feasible.", 0, Q(p, T).diff(p))
    proof.above_at(
        "Table 2 meets the condition at `w = 197`, and so below", case(w=197), P - w, 2 * h / k
    )
