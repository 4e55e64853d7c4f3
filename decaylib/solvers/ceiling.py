"""A proven ceiling on each piece's value, over every cycle and demand."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors, cycle_length
from decaylib.solvers.budget import Budget
from decaylib.solvers.pieces import Pieces, blocks

# A narrower cell, relative to its cycle, would resolve only rounding errors.
_NARROWEST = 2e-9
_MOST_CELLS = 200_000


def ceiling(
    pieces: Pieces, mu: Array, T: Array, known: Array, tolerance: Array, budget: Budget
) -> Array:
    """Bound each piece's value from above, to within ``tolerance`` while the budget lasts.

    Each row of ``T`` is a rising grid that starts at the piece's ``T_lo``. ``known`` is a value
    that the piece reaches; it only decides where to look closer, so a wrong one can't make the
    result too low.
    """
    parts = [
        _refine(pieces.take(part), mu[part], T[part], known[part], tolerance[part], budget)
        for part in blocks(len(mu))
    ]
    return np.concatenate(parts)


def _refine(
    p: Pieces, mu: Array, T: Array, known: Array, tolerance: Array, budget: Budget
) -> Array:
    top, known = p.idle(mu), known.copy()
    rows = p.live.nonzero()[0]
    T = T[rows]

    # Lengthen the grids until what lies beyond them can't win.
    open_rows, end = rows, T[:, -1]
    while len(open_rows):
        q = p.take(open_rows)
        g, b = cycle_factors(q.k, end)
        beyond = np.where(end < q.T_hi, tail_ceiling(q, mu[open_rows], end, g, b), -np.inf)
        more = (beyond > (known + tolerance)[open_rows]) & (g < 1e100)
        top[open_rows] = np.maximum(top[open_rows], np.where(more, -np.inf, beyond))
        open_rows = open_rows[more]
        if len(open_rows):
            further = cycle_length(
                q.k[more, None], g[more, None] * np.geomspace(1, 1e4, T.shape[1])
            )
            further[:, 0] = end[more]
            further = np.minimum(further, q.T_hi[more, None])
            rows, T = np.concatenate([rows, open_rows]), np.concatenate([T, further])
            end = further[:, -1]

    while len(rows):
        exact, upper = cell_ceilings(p.take((rows, None)), mu[rows, None], T)
        np.maximum.at(known, rows, exact.max(axis=1))
        lo, hi = T[:, :-1], T[:, 1:]
        alive = (upper > (known + tolerance)[rows, None]) & (hi > lo * (1 + _NARROWEST))
        count = np.count_nonzero(alive)
        if count > _MOST_CELLS or budget.spent:
            alive[:] = False
        np.maximum.at(top, rows, np.where(alive, -np.inf, upper).max(axis=1))
        rows, lo, hi = rows[alive.nonzero()[0]], lo[alive], hi[alive]
        parts = 4 if count > 400 else 8 if count > 60 else 24
        T = lo[:, None] * np.exp(np.log(hi / lo)[:, None] * (np.arange(parts + 1) / parts))
        T[:, -1] = hi
    return top


def cell_ceilings(p: Pieces, mu: Array, T: Array) -> tuple[Array, Array]:
    """Return the value at the left end of each cell of ``T``, and a ceiling on the whole cell.

    ``y``, ``g`` and ``c_r/T`` are convex, so each lies between its chord and its tangent at the
    left end. Taking the chord where a term earns and the tangent where it costs leaves a function
    that is linear in ``T``, which peaks at an end of the cell. A limit on the order enters through
    its multiplier at the left end, which keeps the error of second order in the cell's width.
    """
    g_all, b = cycle_factors(p.k, T)
    y_all = b / T
    lo, g, y = T[:, :-1], g_all[:, :-1], y_all[:, :-1]
    g_hi, y_hi, width = g_all[:, 1:], y_all[:, 1:], T[:, 1:] - lo

    crowding = 1 + p.kappa * y
    n = p.m + p.c * y - mu * g
    wish = p.half * n / crowding + p.d_fixed
    most = p.Q_hi / g
    d = np.minimum(np.maximum(wish, p.Q_lo / g), most)
    ordering = p.c_r / lo
    exact = d * (n - p.soft * crowding * d) - ordering

    multiplier = np.where(d > 0, 2 * p.soft * crowding * (wish - d) / g, 0.0)
    rent = mu + multiplier
    stretch = width / lo
    y_tangent = y + (g - y) * stretch
    g_tangent = g + (1 + p.k * g) * width
    n = p.m + p.c * np.where(p.c > 0, y_hi, y_tangent) - rent * np.where(rent < 0, g_hi, g_tangent)
    crowding = 1 + p.kappa * y_tangent
    e = np.minimum(np.maximum(p.half * n / crowding + p.d_fixed, p.Q_lo / g_hi), most)
    right = multiplier * d * g + e * (n - p.soft * crowding * e) - ordering * (1 - stretch)
    return exact, np.maximum(exact, right)


def tail_ceiling(p: Pieces, mu: Array, T: Array, g: Array, b: Array) -> Array:
    """Bound the value over all cycles from ``T`` on, where the margin on a unit only falls."""
    margin = (p.m * T + p.c * b) / g
    least, most = (np.maximum(Q * margin - p.c_r, 0) / T - mu * Q for Q in (p.Q_lo, p.Q_hi))
    return np.maximum(least, most)
