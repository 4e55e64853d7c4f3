"""Newton's method on the KKT conditions: a plan's last digits, and its shadow price."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors
from decaylib.solvers.pieces import Pieces, slopes


class Point(NamedTuple):
    """Demands and cycles, one row a problem, with the shelf's multiplier."""

    d: Array
    T: Array
    price: Array

    def orders(self, p: Pieces) -> Array:
        """Return each item's ``Q``."""
        return self.d * cycle_factors(p.k, self.T)[0]


def polish(p: Pieces, capacity: float, d: Array, T: Array) -> Point:
    """Move each row's plan to the nearby KKT point, unless that is worse or doesn't fit.

    A gap of 1e-6 in profit leaves the third digit of a cycle open. The same items stay stocked.
    """
    old = with_price(p, capacity, d, T)
    new = stationary(p, capacity, old, lowest_price=0.0)
    good = (
        ((p.u * new.orders(p)).sum(axis=1) <= capacity * (1 + 1e-13))
        & (p.profit(new.d, new.T).sum(axis=1) >= p.profit(d, T).sum(axis=1) * (1 - 1e-13))
        & (new.d >= 0).all(axis=1)
    )
    rows = good[:, None]
    return Point(
        np.where(rows, new.d, d), np.where(rows, new.T, T), np.where(good, new.price, old.price)
    )


def with_price(p: Pieces, capacity: float, d: Array, T: Array) -> Point:
    """Add to each plan the multiplier that best fits its KKT conditions."""
    priced, timed = (d > 0) & (p.soft > 0), (d > 0) & (p.T_lo < T)
    g, b = cycle_factors(p.k, T)
    s = slopes(p, 0.0, d, T, g, b / T)
    gain = np.where(priced, d * s.L_d, timed * T * s.L_T).sum(axis=1)
    cost = (p.u * d * np.where(priced, g, timed * T * s.g_T)).sum(axis=1)
    full = ((p.u * d * g).sum(axis=1) > capacity * (1 - 1e-3)) & (cost > 0)
    return Point(d, T, np.where(full, np.maximum(gain / cost, 0), 0.0))


def stationary(p: Pieces, capacity: float, start: Point, lowest_price: float) -> Point:
    """Iterate from ``start`` towards a point that fills the shelf, or has the lowest price.

    A row that doesn't converge has NaN for its demands.
    """
    d, T, price = start
    stocked = d > 0
    priced = stocked & (p.soft > 0)
    for _ in range(12):
        g, b = cycle_factors(p.k, T)
        s = slopes(p, price[:, None] * p.u, d, T, g, b / T)
        timed = stocked & ((p.T_lo < T) | (s.L_T > 0)) & (s.L_TT != 0)
        # A variable that can't move gets a row of the identity and no gradient.
        dd, TT = np.where(priced, s.L_dd, -1), np.where(timed, s.L_TT, -1)
        dT = s.L_dT * (priced & timed)
        gradient = np.array([s.L_d * priced, s.L_T * timed])
        normal = np.array([g * priced, d * s.g_T * timed]) * p.u
        inverse = np.array([[TT, -dT], [-dT, dd]]) / (dd * TT - dT * dT)
        free, per_price = -(inverse * gradient).sum(axis=1), (inverse * normal).sum(axis=1)
        spare = capacity - (p.u * d * g + (normal * free).sum(axis=0)).sum(axis=1)
        give = (normal * per_price).sum(axis=(0, 2))
        binds = (give != 0) & np.isfinite(spare)
        new_price = np.where(binds, np.maximum(price + spare / give, lowest_price), 0.0)
        step_d, step_T = free + per_price * (new_price - price)[:, None]
        step_T = np.maximum(step_T, p.T_lo * (1 - 1e-15) - T)
        size = np.where(stocked, np.maximum(np.abs(step_T) / T, np.abs(step_d) / d), 0).max(axis=1)
        share = np.minimum(1, 0.5 / size)
        d, T = d + share[:, None] * step_d, np.maximum(T + share[:, None] * step_T, p.T_lo)
        price = price + share * (new_price - price)
        if not (size > 1e-8).any():
            break
    return Point(np.where(size[:, None] < 1e-5, d, np.nan), T, price)
