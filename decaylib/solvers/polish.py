"""Newton's method on the KKT conditions, which gives a plan its last digits and its shadow price."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors
from decaylib.solvers.pieces import Pieces, slopes


def polish(p: Pieces, capacity: float, d: Array, T: Array) -> tuple[Array, Array, Array]:
    """Return demands, cycles and the shadow price for each row; never a worse plan.

    A gap of 1e-6 in profit leaves the third digit of a cycle open. The same items stay stocked.
    """
    stocked = d > 0
    priced = stocked & (p.soft > 0)
    g, b = cycle_factors(p.k, T)
    s = slopes(p, 0.0, d, T, g, b / T)
    timed = stocked & (p.T_lo < T)
    gain = _total(np.where(priced, d * s.L_d, np.where(timed, T * s.L_T, 0)))
    cost = _total(p.u * d * np.where(priced, g, timed * T * s.g_T))
    full = (_total(p.u * d * g) > capacity * (1 - 1e-3)) & (cost > 0)
    estimate = price = np.where(full, np.maximum(gain / cost, 0), 0.0)

    new_d, new_T = d, T
    for _ in range(8):
        s = slopes(p, price * p.u, new_d, new_T, g, b / new_T)
        timed = stocked & ((new_T > p.T_lo) | (s.L_T > 0)) & (s.L_TT != 0)
        # A variable that can't move gets a row of the identity and no gradient.
        dd, TT = np.where(priced, s.L_dd, -1), np.where(timed, s.L_TT, -1)
        dT = s.L_dT * (priced & timed)
        gradient = np.array([s.L_d * priced, s.L_T * timed])
        normal = np.array([g * priced, new_d * s.g_T * timed]) * p.u
        inverse = np.array([[TT, -dT], [-dT, dd]]) / (dd * TT - dT * dT)
        free, per_price = -(inverse * gradient).sum(axis=1), (inverse * normal).sum(axis=1)
        spare = capacity - _total(p.u * new_d * g + (normal * free).sum(axis=0))
        give = _total((normal * per_price).sum(axis=0))
        new_price = np.where(full & (give != 0), np.maximum(price + spare / give, 0), 0.0)
        step_d, step_T = free + per_price * (new_price - price)
        new_d, new_T, price = new_d + step_d, np.maximum(new_T + step_T, p.T_lo), new_price
        g, b = cycle_factors(p.k, new_T)
        if not ((np.abs(step_T) > 1e-9 * T) | (np.abs(step_d) > 1e-9 * d)).any():
            break

    good = (
        (_total(p.u * new_d * g) <= capacity * (1 + 1e-13))
        & (_total(p.profit(new_d, new_T)) >= _total(p.profit(d, T)) * (1 - 1e-13))
        & (new_d >= 0).all(axis=1, keepdims=True)
    )
    return np.where(good, new_d, d), np.where(good, new_T, T), np.where(good, price, estimate)[:, 0]


def _total(values: Array) -> Array:
    return values.sum(axis=1, keepdims=True)
