"""The integrated problem as IPOPT and SCIP get it: in ``Q`` and ``T``, so the shelf is linear.

Each builder returns a function that does only the solve, so that building is not timed.
"""

from __future__ import annotations

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from decaylib.items import PARAMETERS, Array, Items
from decaylib.model import Plan, cycle_factors, cycle_length, evaluate, retailer_profit


class Answer(NamedTuple):
    """A peer's orders and cycles, its status, and its bound if it has one."""

    Q: Array
    T: Array
    status: str
    bound: float | None = None


def profit(item: Any, d: Any, q: Any, T: Any, accounting: str, stocked: Any = 1) -> Any:
    """Return Eq. 17's profit of an item with base demand ``d`` and ``q = Q/T``; needs ``k > 0``."""
    average_stock = (q - d) / (item.theta + item.delta)
    paid = q - item.theta * average_stock if accounting == "sold" else q
    costs = item.c_m * q + item.h * average_stock + item.c_r * stocked / T
    return (item.alpha - d) / item.beta * paid - costs


def longest_cycles(items: Items, capacity: float) -> Array:
    """Return how long a full shelf lasts at a base demand of a thousandth of ``alpha``."""
    return cycle_length(items.k, capacity / (items.u * 1e-3 * items.alpha))


def plan(items: Items, capacity: float, answer: Answer, accounting: str) -> Plan:
    """Return a peer's plan, shrunk to fit the shelf, without the items that make a loss."""
    Q = np.maximum(answer.Q, 0)
    Q *= capacity / max(capacity, float(items.u @ Q))
    T = np.maximum(answer.T, items.T_l)
    p = (items.alpha - Q / cycle_factors(items.k, T)[0]) / items.beta
    pays = retailer_profit(items, p, T, items.c_m, accounting) > 0
    p, T = np.where(pays, p, np.nan), np.where(pays, T, np.nan)
    return evaluate(items, p, T, accounting=accounting)


def ipopt(items: Items, capacity: float, accounting: str) -> Callable[[], Answer]:
    """One local solve with exact derivatives, from equal shares of the shelf and ``T = 1``."""
    import casadi

    n = len(items)
    Q, T = casadi.SX.sym("Q", n), casadi.SX.sym("T", n)
    data = SimpleNamespace(**{field: casadi.DM(getattr(items, field)) for field in PARAMETERS})
    k = casadi.DM(items.k)
    d = Q * k / casadi.expm1(k * T)
    problem = {
        "x": casadi.vertcat(Q, T),
        "f": -casadi.sum1(profit(data, d, Q / T, T, accounting)),
        "g": casadi.dot(data.u, Q),
    }
    options = {"bound_relax_factor": 0, "print_level": 0, "sb": "yes"}
    solver = casadi.nlpsol("chain", "ipopt", problem, {"print_time": False, "ipopt": options})
    arguments = {
        "x0": casadi.DM(np.r_[capacity / (n * items.u), np.ones(n)]),
        "lbx": casadi.DM(np.r_[np.zeros(n), items.T_l]),
        "ubx": casadi.DM(np.r_[capacity / items.u, longest_cycles(items, capacity)]),
        "ubg": capacity,
    }

    def solve() -> Answer:
        x = solver(**arguments)["x"].full().ravel()
        return Answer(x[:n], x[n:], "local" if solver.stats()["success"] else "unconverged")

    return solve


def scip(items: Items, capacity: float, accounting: str, cap: float) -> Callable[[], Answer]:
    """A global solve to a gap of 1e-6, for at most ``cap`` seconds of processor time.

    A binary variable lets an item be left out, so that the bound is on the problem that decaylib
    solves. The variables ``d`` and ``q``, with their limits, tighten that bound greatly.
    The function that is returned can be called only once.
    """
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"timing/clocktype": 1, "limits/time": cap, "limits/gap": 1e-6})
    orders, cycles, profits = [], [], []
    for i, longest in enumerate(longest_cycles(items, capacity).tolist()):
        item = SimpleNamespace(**{field: float(getattr(items, field)[i]) for field in PARAMETERS})
        most, k = capacity / item.u, item.theta + item.delta
        # Other costs only raise the price above a monopolist's, (alpha/beta + c_m)/2.
        top = max(item.alpha - item.beta * item.c_m, 0) / 2
        d, q = model.addVar(ub=top), model.addVar(ub=top + k * most)
        Q, T = model.addVar(ub=most), model.addVar(lb=item.T_l, ub=longest)
        stocked, earned = model.addVar(vtype="B"), model.addVar()
        model.addCons(most * stocked >= Q)
        model.addCons(k * Q == d * (pyscipopt.exp(k * T) - 1))
        model.addCons(q * T == Q)
        # The average stock, (q - d)/k, is from 0 to half an order.
        model.addCons(q >= d)
        model.addCons(q <= d + k * Q / 2)
        model.addCons(earned <= profit(item, d, q, T, accounting, stocked))
        orders.append(Q)
        cycles.append(T)
        profits.append(earned)
    space = pyscipopt.quicksum(u * Q for u, Q in zip(items.u.tolist(), orders, strict=True))
    model.addCons(space <= capacity)
    model.setObjective(pyscipopt.quicksum(profits), "maximize")

    def solve() -> Answer:
        model.optimize()
        status = "optimal" if model.getStatus() in ("optimal", "gaplimit") else model.getStatus()
        if not model.getNSols():
            return Answer(np.zeros(len(items)), items.T_l, status, model.getDualbound())
        Q, T = (np.array([model.getVal(v) for v in group]) for group in (orders, cycles))
        return Answer(Q, T, status, model.getDualbound())

    return solve
