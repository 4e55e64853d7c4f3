"""The manufacturer's best wholesale prices (Eq. 15), each checked by a certified retailer."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decaylib.items import Array
from decaylib.solvers.budget import Budget
from decaylib.solvers.leader_bound import MOST_ITEMS, prove
from decaylib.solvers.leader_search import refine, search
from decaylib.solvers.pieces import top_price
from decaylib.solvers.record import Record
from decaylib.solvers.retailer import Answers, Retailer

_VERIFY = 1e-11
# Seconds allowed for that last check after the budget is spent.
_GRACE = 1.0
# Markups stay this share below a jump, so that the retailer strictly prefers the plan reported.
_CLEARANCE = 1e-5
# A bound divides the retailer's rounding errors by about the gap, so it can't get closer.
_CLOSEST = 2e-7


def lead(retailer: Retailer, gap: float | None) -> tuple[Array, Answers, float]:
    """Return wholesale prices, the retailer's answer to them, and a bound on any prices' profit.

    Without a ``gap`` the bound is the integrated optimum, which comes free.
    """
    items = retailer.items
    n = len(items)
    at_cost = replace(retailer, budget=retailer.budget.part(0.3)).answer(np.zeros((1, n)), 1e-8)
    bound = float(at_cost.bound[0])
    if not at_cost.profit[0] > 0:
        return items.c_m.copy(), at_cost, bound
    record = Record(retailer)
    clearance = _CLEARANCE if gap is None else min(_CLEARANCE, max(gap, _CLOSEST) / 5)

    whole = retailer.pieces(np.zeros(n))
    if gap is not None and n > 1 and items.u @ whole.Q_hi <= retailer.capacity:
        # The shelf can never fill, so each item is a game of its own.
        games = [lead(replace(retailer, items=items[i]), gap) for i in range(n)]
        z = np.concatenate([w for w, _, _ in games]) - items.c_m
        answers = Answers(*map(np.array, zip(*(game[1] for game in games), strict=True)))
        d, T, rate = (v.reshape(1, n) for v in (answers.d, answers.T, answers.rate))
        totals = answers.profit.sum(axis=0), answers.bound.sum(axis=0)
        bound = min(bound, sum(game[2] for game in games))
        return items.c_m + z, Answers(*totals, d, T, rate, np.zeros(1)), bound

    search(record, float(at_cost.shadow_price[0]))
    if gap is not None and np.count_nonzero(record.top) <= MOST_ITEMS:
        found = record.profit
        bound = prove(record, bound, 0.75 * max(gap, _CLOSEST))
        if record.profit > found * (1 + 1e-9):
            refine(record)
    if not record.profit > 0:
        return items.c_m.copy(), at_cost, bound
    z, answers = _clear_of_jumps(record, clearance)
    keeps_out = np.maximum(top_price(items), items.c_m)
    return np.where(answers.d[0] > 0, items.c_m + z, keeps_out), answers, bound


def _clear_of_jumps(record: Record, clearance: float) -> tuple[Array, Answers]:
    """Lower the best markups until a slightly higher set earns about the same.

    Scaling all markups down favours, of two plans that the retailer values alike, the one that
    pays the manufacturer more.
    """
    retailer = record.retailer
    if retailer.budget.spent:
        retailer = replace(retailer, budget=Budget(_GRACE))
    for cut in (0, clearance, 10 * clearance, 100 * clearance):
        z = record.z * (1 - cut) * np.array([[1], [1 + 0.9 * clearance]])
        answers = retailer.answer(z, _VERIFY)
        if retailer.budget.spent:  # these answers may not be certified; the record's is
            assert record.answers is not None
            return record.z, record.answers
        here, above = (z * answers.rate).sum(axis=1)
        if min(here, above) >= record.profit * (1 - 10 * (cut + clearance)):
            break
    return z[0], Answers(*(field[:1] for field in answers))
