"""The price of shelf space that gives each node its lowest bound, and a plan that goes with it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors, cycle_length
from decaylib.solvers.budget import Budget
from decaylib.solvers.nodes import Batch
from decaylib.solvers.pieces import Mask, Pieces
from decaylib.solvers.response import Grid, Response


class Market(NamedTuple):
    """The outcome of the search, one row a node.

    ``over`` and ``under`` are the items' last responses that overfilled the shelf and that fitted
    it. Where ``jumps``, no price in between fills it, and a duality gap remains.
    """

    price: Array
    dual: Array
    values: Array
    at: Response
    over: Response
    under: Response
    jumps: Mask


def first_price(grid: Grid, count: int, capacity: float) -> Array:
    """Estimate the price for ``count`` problems from the grid alone, by bisecting its logarithm."""
    u = grid.pieces.u.reshape(count, -1)

    def totals(price: Array) -> Array:
        return grid.rough((price[:, None] * u).ravel())[:2].reshape(2, count, -1).sum(axis=2)

    value, space = totals(np.zeros(count))
    tight = space > capacity
    if not tight.any():
        return np.zeros(count)
    # The best price can't exceed value/capacity, where the bound is already above that at 0.
    step = 8.0
    price = np.where(tight, value / capacity, 0.0) * np.exp(-step)
    while step > 0.04:
        step /= 2
        price *= np.exp(np.where(totals(price)[1] > capacity, step, -step))
    return price


def clear_market(
    grid: Grid,
    batch: Batch,
    capacity: float,
    price: Array,
    cutoff: Array,
    gap: Array,
    budget: Budget,
) -> Market:
    """Minimise the dual function, starting from ``price``; stop early once below ``cutoff``.

    The dual is convex in the price. Newton's method finds a smooth minimum, and the meeting point
    of the tangents from both sides finds a kink.
    """
    count, n = batch.items.m.shape
    shelf = capacity if np.isfinite(capacity) else 0.0
    precision = np.maximum(0.03 * np.sqrt(gap / n), 1e-9)
    accuracy = 10 * float(precision.min())
    latest = np.zeros((5, len(batch.owner)))
    values = latest[0].copy()
    best_price, best_dual = np.zeros(count), np.full(count, np.inf)
    at = np.zeros((5, count, n))
    sides = np.zeros((2, 5, count, n))  # responses: 0 fitted the shelf, 1 overfilled it
    ends = np.full((2, 4, count), np.nan)  # their price, dual, excess space and give
    jumps, todo = np.zeros(count, bool), np.arange(count)
    price, rows = price.copy(), np.arange(len(batch.owner))

    for turn in range(80):
        owner = batch.owner[rows]
        latest[:, rows] = grid.respond(rows, price[owner] * grid.pieces.u[rows], accuracy)
        response = latest[:, batch.choose(todo, latest[0])]
        value, _, _, space, give = response.sum(axis=2)
        now = price[todo]
        dual, excess = now * shelf + value, space - capacity
        overfull = excess > 1e-14 * capacity
        side = overfull.astype(np.intp)
        sides[side, :, todo] = response.swapaxes(0, 1)
        ends[side, :, todo] = np.array([now, dual, excess, give]).T
        # Items that can give way absorb a small excess at a loss of second order; others can't.
        absorbed = precision[todo] * np.minimum(shelf, 10 * give * now)
        cleared = np.abs(excess) <= np.maximum(absorbed, 0.01 * gap[todo] * shelf)
        cleared |= (now == 0) & ~overfull
        better = (dual < best_dual[todo]) | cleared
        improved = np.zeros(count, bool)
        improved[todo] = better
        best_price[improved], best_dual[improved] = now[better], dual[better]
        at[:, improved] = response[:, better]
        values = np.where(improved[batch.owner], latest[0], values)

        (hi, hi_dual, hi_excess, hi_give), (lo, lo_dual, lo_excess, lo_give) = ends[:, :, todo]
        width, drop = hi - lo, lo_excess - hi_excess
        meet = lo + (lo_dual - hi_dual - hi_excess * width) / drop
        floor = lo_dual - lo_excess * (meet - lo)
        room = best_dual[todo] - floor
        jumping = ~cleared & (drop > 2 * np.maximum(lo_give, hi_give) * width)
        lasting = 1e-2 * meet * np.minimum(lo_excess, -hi_excess) * drop / capacity
        settled = (room <= 0.1 * gap[todo] * floor) | (floor > cutoff[todo]) & (room <= lasting)
        jumps[todo] = jumping
        done = cleared | jumping & settled | (dual <= cutoff[todo]) | (width <= 1e-15 * hi)
        if done.all() or budget.spent:
            break

        newton = now + excess / give
        smooth = ~jumping & (newton > lo) & (newton < hi)
        meet = np.where((meet > lo) & (meet < hi), meet, (lo + hi) / 2)
        # With one side unseen, step towards it, at most by a factor that grows each turn.
        reach = 1.25 ** (2 ** min(turn, 6))
        lower = np.fmax(newton, now / reach if turn < 5 else 0.0)
        start = np.maximum(np.abs(value), cutoff[todo]) / capacity
        higher = np.fmin(newton, np.where(now > 0, now * reach, start))
        seeking = np.where(overfull, higher, lower)
        price[todo] = np.where(np.isnan(width), seeking, np.where(smooth, newton, meet))
        if done.any():
            todo = todo[~done]
            rows = np.flatnonzero(np.isin(batch.owner, todo, kind="table"))

    under, over = (Response(*side) for side in sides)
    return Market(best_price, best_dual, values, Response(*at), over, under, jumps)


def best_plans(items: Pieces, market: Market, capacity: float) -> tuple[Array, Array, Array]:
    """Return the profit, demands and cycles of a plan that fits the shelf, for each node.

    The candidates are the response that fitted, and two stretched or squeezed to fill the shelf:
    by each item's give, and in proportion. At a jump these take as many items from the overfull
    side as fit best.
    """
    under, over, (_, d, T, _, give) = market.under, market.over, market.at
    if market.jumps.any():
        extra = over.space - under.space
        filled = under.space.sum(axis=1, keepdims=True) + extra.cumsum(axis=1) - extra / 2
        swap, jumps = filled < capacity, market.jumps[:, None]
        d = np.where(jumps, np.where(swap, over.d, under.d), d)
        T = np.where(jumps, np.where(swap, over.T, under.T), T)
    g = cycle_factors(items.k, T)[0]
    space = items.u * d * g
    fixed = items.soft == 0
    flexible = space * ~(fixed & (items.T_lo >= T))
    spare = capacity - space.sum(axis=1, keepdims=True)
    spare = np.where(market.price[:, None] > 0, spare, np.minimum(spare, 0))
    weight = np.array([give, flexible, 0 * space])
    factor = 1 + spare * weight / (weight.sum(axis=2, keepdims=True) * space)
    factor = np.where(factor > 0, factor, 1.0)
    d, T = np.where(fixed, d, d * factor), np.array([T, T, T])
    if fixed.any():
        T = np.where(fixed, np.maximum(cycle_length(items.k, g * factor), items.T_lo), T)
    d[2], T[2] = under.d, np.where(under.d > 0, under.T, T[2])
    profit = items.profit(d, T)
    pays = profit > 0
    d = np.where(pays, d, 0.0)
    fits = (items.u * d * cycle_factors(items.k, T)[0]).sum(axis=2) <= capacity * (1 + 2e-14)
    total = np.where(pays, profit, 0.0).sum(axis=2) * fits
    best = total.argmax(axis=0), np.arange(len(g))
    return total[best], d[best], T[best]
