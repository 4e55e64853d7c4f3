"""Where to split a node that has a duality gap."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors
from decaylib.solvers.nodes import Node, Twins
from decaylib.solvers.pieces import Index, Pieces
from decaylib.solvers.pricing import Market

_FEWEST_TWINS = 3


def branch(
    node: Node, items: Pieces, market: Market, b: int, capacity: float, gap: float
) -> list[Node]:
    """Split node ``b`` of a batch inside its largest jump. ``gap`` is its bound less the best plan.

    Splitting one of many twins achieves nothing, since the next one jumps in its place. There the
    split is on how many of them take the larger space.
    """
    over, under = market.over.space[b], market.under.space[b]
    spare = capacity - under.sum()
    jump = over - under
    item = int(jump.argmax())
    twins = next((t for t in node.twins if item in t.members), None)
    if twins is None and len(jump) > 2 * _FEWEST_TWINS:
        members = _twins_of(item, node, items.take(b), market, b, gap)
        if len(members) >= _FEWEST_TWINS:
            twins = Twins(members, np.zeros(len(members)), np.full(len(members), np.inf))
    if twins is not None:
        high, low = (np.sort(side[twins.members])[::-1] for side in (over, under))
        step = high - low
        ranks = np.flatnonzero(step >= 0.5 * step.max())
        if step.max() >= 0.25 * jump[item]:
            filled = step[ranks].cumsum()
            j = min(int(np.searchsorted(filled, spare)), len(ranks) - 1)
            rank = int(ranks[j])
            left = spare - filled[j] + step[rank]
            return node.split_rank(twins, rank, _inside(low[rank], high[rank], left))
    return node.split_item(item, _inside(under[item], over[item], spare) / items.u[b, item])


def _inside(low: float, high: float, spare: float) -> float:
    """Return the space that would just fill the shelf, kept clear of the ends of the jump."""
    return low + min(max(spare, 0.3 * (high - low)), 0.7 * (high - low))


def _twins_of(item: int, node: Node, p: Pieces, market: Market, b: int, gap: float) -> Index:
    """Find the items that could make the same jump as ``item`` for less than the gap."""
    ends = []
    for side in (market.under, market.over):
        space, T = side.space[b, item], side.T[b, item]
        ends.append(_regret(p, market, b, space, T if side.d[b, item] > 0 else None))
    low, high = market.under.space[b, item], market.over.space[b, item]
    aside = np.abs(market.at.space[b] - (low + high) / 2) > (high - low) / 4
    alike = (np.maximum(*ends) <= 3 * gap) & aside & (p.u > 0)
    alike[item] = True
    for twins in node.twins:
        alike[twins.members] = False
    return np.flatnonzero(alike)


def _regret(p: Pieces, market: Market, b: int, space: float, T: float | None) -> Array:
    """Return what each item would lose by taking ``space`` with the cycle ``T``, or idly."""
    value = -market.price[b] * space
    if T is not None:
        Q = space / p.u
        cycle = np.maximum(T, p.T_lo)
        d = np.where(p.soft > 0, Q / cycle_factors(p.k, cycle)[0], p.d_fixed)
        taken = p.u * d * cycle_factors(p.k, cycle)[0]
        alike = np.abs(taken - space) <= 0.25 * space
        value = np.where(alike, p.profit(d, cycle) - market.price[b] * taken, -np.inf)
    return market.at.value[b] - value
