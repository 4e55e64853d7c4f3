"""Most problems have no duality gap: one run of Newton's method, and one ceiling, settle them."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.solvers.budget import Budget
from decaylib.solvers.ceiling import ceiling
from decaylib.solvers.pieces import Pieces
from decaylib.solvers.polish import Point, stationary, with_price
from decaylib.solvers.pricing import first_price
from decaylib.solvers.response import Grid


def shortcut(whole: Pieces, capacity: float, gap: Array, budget: Budget) -> tuple[Point, Array]:
    """Return each row's KKT point and a bound, which is infinite where the attempt fails."""
    count, n = whole.m.shape
    flat = Pieces(*(column.ravel() for column in whole))
    grid = Grid(flat.within(flat.Q_lo, flat.Q_hi))
    # A lone item's own limit is the shelf's, so its bound needs no price.
    price = first_price(grid, count, capacity) if n > 1 else np.zeros(count)
    _, _, d, T = (v.reshape(count, n) for v in grid.rough(price.repeat(n) * flat.u))
    start = Point(d, T, price) if n > 1 else with_price(whole, capacity, d, T)
    point = stationary(whole, capacity, start, lowest_price=0.0)

    profit, space = whole.profit(point.d, point.T), whole.u * point.orders(whole)
    price = point.price * (n > 1)
    mu, known = price.repeat(n) * flat.u, (profit - price[:, None] * space).ravel()
    slack = 0.4 * gap * profit.sum(axis=1) + whole.rounding(point.d, point.T)
    tolerance = (slack / n).repeat(n)
    unbeaten = (grid.rough(mu)[0] <= known + tolerance).reshape(count, n).all(axis=1)
    hopeful = unbeaten & (space.sum(axis=1) <= capacity * (1 + 1e-13)) & (point.d >= 0).all(axis=1)

    bound = np.full(count, np.inf)
    if hopeful.any():
        rows = hopeful.repeat(n)
        top = ceiling(
            grid.pieces.take(rows), mu[rows], grid.T[rows], known[rows], tolerance[rows], budget
        )
        rent = price[hopeful] * (capacity if np.isfinite(capacity) else 0.0)
        bound[hopeful] = rent + top.reshape(-1, n).sum(axis=1)
    return point, np.where(bound <= profit.sum(axis=1) + 2 * slack, bound, np.inf)
