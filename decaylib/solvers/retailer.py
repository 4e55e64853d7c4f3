"""The retailer's best plan with a proven bound, by branch and bound, for many markups at once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from decaylib.items import Array, Items
from decaylib.model import cycle_factors
from decaylib.solvers.branching import branch
from decaylib.solvers.budget import Budget
from decaylib.solvers.ceiling import ceiling
from decaylib.solvers.nodes import Batch, Node
from decaylib.solvers.pieces import Pieces, whole_items
from decaylib.solvers.polish import polish
from decaylib.solvers.pricing import best_plans, clear_market, first_price
from decaylib.solvers.response import Grid
from decaylib.solvers.shortcut import shortcut

_PIECES_PER_BATCH = 20_000
_NODES_PER_PROBLEM = 16
_DENSEST = 16
# Among more items, one is nearly always at a jump.
_SHORTCUT_UP_TO = 60


class Answers(NamedTuple):
    """The retailer's plans, one row for each row of markups. ``rate`` is ``Q/T``."""

    profit: Array
    bound: Array
    d: Array
    T: Array
    rate: Array
    shadow_price: Array


@dataclass(frozen=True)
class Retailer:
    """A shop that answers wholesale prices. ``capacity`` is infinite for no shelf limit."""

    items: Items
    capacity: float
    accounting: str
    budget: Budget

    def pieces(self, z: Array) -> Pieces:
        """Return the items' problems at each row of markups ``z = w - c_m``."""
        return whole_items(self.items, self.capacity, self.accounting, z)

    def answer(self, z: Array, gap: Array | float) -> Answers:
        """Solve for each row of markups, to the relative ``gap`` if the budget allows."""
        size = max(1, _PIECES_PER_BATCH // z.shape[1])
        # One item's best wholesale price can lie so near a jump that a looser solve would miss it.
        gaps = np.broadcast_to(gap if z.shape[1] > 1 else np.minimum(gap, 1e-9), len(z))
        parts = [self._answer(z[i : i + size], gaps[i : i + size]) for i in range(0, len(z), size)]
        return Answers(*map(np.concatenate, zip(*parts, strict=True)))

    def _answer(self, z: Array, gap: Array) -> Answers:
        whole = self.pieces(z)
        d, T = np.empty((2, *z.shape))
        price, bound = np.full((2, len(z)), np.inf)
        if z.shape[1] <= _SHORTCUT_UP_TO:
            (d, T, price), bound = shortcut(whole, self.capacity, gap, self.budget)
        hard = np.isinf(bound)
        if hard.any():
            tree = _Tree(whole.take(hard), self.capacity, gap[hard], self.budget)
            tree.search()
            d[hard], T[hard], price[hard] = polish(tree.whole, self.capacity, tree.d, tree.T)
            bound[hard] = tree.bound
        profit = whole.profit(d, T).sum(axis=1)
        rate = d * cycle_factors(whole.k, T)[0] / T
        return Answers(profit, np.maximum(bound, profit) + whole.rounding(d, T), d, T, rate, price)


class _Tree:
    """The best plan so far for each problem, and the highest bound of the nodes set aside."""

    def __init__(self, whole: Pieces, capacity: float, gap: Array, budget: Budget) -> None:
        self.whole, self.capacity, self.gap, self.budget = whole, capacity, gap, budget
        self.profit, self.bound = np.zeros((2, len(whole.m)))
        self.d, self.T = np.zeros_like(whole.m), whole.T_lo.copy()

    @property
    def cutoff(self) -> Array:
        return self.profit * (1 + 0.9 * self.gap)

    def search(self) -> None:
        count, n = self.d.shape
        size = max(2, min(_NODES_PER_PROBLEM * count, _PIECES_PER_BATCH // n))
        roots = [Node(i, self.whole.Q_lo[i], self.whole.Q_hi[i]) for i in range(count)]
        waiting = self._visit(roots)
        while waiting:
            cutoff, stop = self.cutoff, self.budget.spent
            promising = []
            for node in waiting:
                if stop or node.bound <= cutoff[node.problem]:
                    self.bound[node.problem] = max(self.bound[node.problem], node.bound)
                else:
                    promising.append(node)
            promising.sort(key=lambda node: cutoff[node.problem] / node.bound)
            waiting = promising[size:] + (self._visit(promising[:size]) if promising else [])

    def _visit(self, nodes: list[Node]) -> list[Node]:
        """Bound the nodes and look for plans in them; return what is left to search."""
        capacity, budget = self.capacity, self.budget
        batch = Batch(self.whole, nodes, capacity)
        problem, owner, gap = batch.problem, batch.owner, self.gap[batch.problem]
        grid = Grid(batch.pieces, max(node.density for node in nodes))
        price = np.array([node.price for node in nodes])
        if np.isnan(price[0]):
            price = first_price(grid, len(nodes), capacity)
        market = clear_market(grid, batch, capacity, price, self.cutoff[problem], gap, budget)

        profit, d, T = best_plans(batch.items, market, capacity)
        before = self.profit[problem]
        np.maximum.at(self.profit, problem, profit)
        wins = (profit > before) & (profit == self.profit[problem])
        self.d[problem[wins]], self.T[problem[wins]] = d[wins], T[wins]

        # Prove each bound only as tightly as the decision to close or split the node needs.
        cutoff = self.cutoff[problem]
        slack = np.maximum(0.5 * np.abs(market.dual - cutoff), 0.02 * gap * cutoff)
        noise = batch.items.rounding(market.at.d, market.at.T)
        slack = np.maximum(np.where(np.isfinite(slack), slack, cutoff), noise / 2)
        mu = market.price[owner] * grid.pieces.u
        top = ceiling(grid.pieces, mu, grid.T, market.values, slack[owner] / d.shape[1], budget)
        rent = market.price * (capacity if np.isfinite(capacity) else 0.0)
        bound = rent + top[batch.choose(np.arange(len(nodes)), top)].sum(axis=1)
        bound = np.minimum(bound, [node.bound for node in nodes])

        still_open = bound > cutoff * (1 + 1e-13)
        missed = bound > market.dual + 1.5 * slack + noise
        children = []
        for b in np.flatnonzero(still_open).tolist():
            node = replace(nodes[b], bound=bound[b], price=market.price[b])
            if missed[b] and node.density < _DENSEST:  # the grid overlooked a peak
                children.append(replace(node, density=4 * node.density))
            elif market.jumps[b]:
                excess = market.dual[b] - self.profit[node.problem]
                children += branch(node, batch.items, market, b, capacity, excess)
            else:
                still_open[b] = False
        np.maximum.at(self.bound, problem[~still_open], bound[~still_open])
        return children
