"""Why a solution leaves an item out."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from decaylib.items import LONGEST_DECAY, Array, Items
from decaylib.model import base_demand, cycle_factors, cycle_length, unpaid_share
from decaylib.solution import Solution


def why_left_out(solution: Solution, rows: NDArray[np.intp]) -> list[str]:
    """Give the reason for each of these items, none of which is stocked."""
    if not len(rows):
        return []
    plan = solution.plan
    items = plan.items[rows]
    shelf = np.inf if solution.capacity is None else solution.capacity
    if solution.model == "retailer" and plan.w is not None:
        cost, its_cost = plan.w[rows], "its wholesale price"
    else:
        cost, its_cost = items.c_m, "its production cost"
    otherwise = "it would pay on its own, but other items earn more from the shelf space"
    if solution.model == "leader":
        otherwise = "it would pay at cost, but the retailer drops it at the manufacturer's prices"
    if solution.status != "optimal" and solution.model != "leader":
        otherwise = "it would pay on its own, but the best plan found so far does without it"
    with np.errstate(all="ignore"):
        demand = base_demand(items, items.p)
        least_order = demand * cycle_factors(items.k, items.T_l)[0]
        pays = _best_cycle_margin(items, cost, shelf, solution.accounting) > items.c_r
        reasons = {
            "nobody buys it at its fixed price": demand <= 1e-12 * items.alpha,
            f"its fixed price is no higher than {its_cost}": items.p <= cost,
            f"demand ends at a price no higher than {its_cost}": items.alpha <= items.beta * cost,
            "even the order for its shortest cycle overflows the shelf": items.u * least_order
            > shelf,
            "its margin can't cover its other costs, even with the whole shelf": ~pays,
        }
    return np.select(list(reasons.values()), list(reasons), otherwise).tolist()


def _best_cycle_margin(items: Items, cost: Array, shelf: float, accounting: str) -> Array:
    """Return the most that one cycle earns before its ordering cost, with the shelf to itself.

    This only words a reason, so a grid in ``T`` that closes in on its best point is enough.
    """
    fixed, demand = items.fixed, base_demand(items, items.p)
    top_price = np.where(fixed, items.p, items.alpha / items.beta)
    room = np.where(items.u > 0, shelf / items.u, np.inf)
    # No shorter cycle takes in as much as an order costs; a fixed price fits no longer one.
    covering = cycle_length(items.k, items.c_r / (items.alpha * top_price))
    low = np.fmax(np.fmax(items.T_l, covering), 1e-100)
    fitting = np.where(fixed, cycle_length(items.k, room / demand), np.inf)
    high = np.fmin(np.fmin(low * 1e16, LONGEST_DECAY / items.k), fitting)
    low = np.fmin(low, high)
    steps = np.linspace(0, 1, 25)[:, None]
    for _ in range(6):
        T = low * (high / low) ** steps
        g, b = cycle_factors(items.k, T)
        paid = g - unpaid_share(accounting) * items.theta * b
        net = top_price * paid - cost * g - items.h * b
        d = np.clip(items.beta * net / (2 * paid), 0, room / g)
        margin = np.nan_to_num(np.where(fixed, demand * net, d * (net - d * paid / items.beta)))
        best, each = margin.argmax(axis=0), np.arange(len(items))
        low, high = T[np.maximum(best - 1, 0), each], T[np.minimum(best + 1, len(T) - 1), each]
    return margin.max(axis=0)
