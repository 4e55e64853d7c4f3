"""The model in SymPy. Only Eqs. 1 and 2 are typed in: the rest is derived from them.

``k`` stands for ``theta + delta``. It is above 0 here, as in the paper; ``Q_still`` and
``H_still`` cover ``k = 0``.

>>> sp.simplify(Q - (alpha - beta*p) * (sp.exp(k*T) - 1) / k)
0
"""

import sympy as sp

__all__ = [
    "H",
    "Q",
    "T",
    "T_l",
    "V",
    "alpha",
    "beta",
    "c_m",
    "c_r",
    "chain",
    "delta",
    "gradient",
    "h",
    "hessian",
    "k",
    "manufacturer",
    "p",
    "retailer",
    "retailer_sold",
    "stock",
    "t",
    "theta",
    "u",
    "w",
]

alpha, beta, k, u, V, T = sp.symbols("alpha beta k u V T", positive=True)
delta, theta, h, c_r, c_m, T_l = sp.symbols("delta theta h c_r c_m T_l", nonnegative=True)
w, p, t = sp.symbols("w p t", nonnegative=True)
#: ``x`` stands for ``k*T``, and ``s`` is 0 under ``paper`` accounting and 1 under ``sold``.
x = sp.Symbol("x", positive=True)
s = sp.Symbol("s", nonnegative=True)

level = sp.Function("I")(t)
demand = alpha - beta * p + delta * level  # Eq. 1
outflow = demand + theta * level  # Eq. 2


def _cycle(rate: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Solve Eq. 3 for a shelf that empties at ``T``: the stock, the order, the stock's integral."""
    equation = sp.Eq(level.diff(t), -sp.expand(outflow.subs(delta, rate - theta)))
    solution = sp.dsolve(equation, level, ics={level.subs(t, T): 0}).rhs
    held = sp.integrate(sp.expand(solution), (t, 0, T))
    return sp.factor(sp.expand(solution)), sp.factor(solution.subs(t, 0)), sp.factor(held)


#: The stock ``I(t)``, the order ``Q = I(0)``, and the unit-times of stock held in a cycle.
stock, Q, H = _cycle(k)
_, Q_still, H_still = _cycle(sp.Integer(0))


def _per_time(order: sp.Expr, held: sp.Expr, unpaid: sp.Expr) -> sp.Expr:
    return (p * (order - unpaid) - w * order - h * held - c_r) / T


#: The retailer's profit per unit of time under either accounting, and the same at ``k = 0``.
profit = _per_time(Q, H, s * theta * H)
profit_still = _per_time(Q_still, H_still, sp.Integer(0))

retailer = profit.subs(s, 0)
retailer_sold = profit.subs(s, 1)
manufacturer = (w - c_m) * Q / T
chain = retailer.subs(w, c_m)

#: First and second derivatives of ``retailer`` in ``(p, T)``.
gradient = sp.ImmutableMatrix([retailer.diff(p), retailer.diff(T)])
hessian = gradient.jacobian([p, T])
