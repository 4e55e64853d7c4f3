"""An item's problem once the shelf has a price, in the form that every part of the solver uses.

With ``y = b/T``, an item that pays ``mu`` for each unit of its order earns

    L(d, T) = d*(m + c*y - mu*g) - soft*d**2*(1 + kappa*y) - c_r/T.

``m`` is the margin at the price where demand ends, ``c`` is what stock on display adds to it less
what that stock costs, and ``soft = 1/beta``. A fixed price makes ``soft = 0`` and ``d`` a constant.
A *piece* is an item whose order is confined to a range. ``docs/method.md`` has the argument.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decaylib.items import Array, Items
from decaylib.model import cycle_factors, cycle_length, unpaid_share

Index = NDArray[np.intp]
Mask = NDArray[np.bool_]

#: With free orders and no shortest cycle, this share of the item's time scale stands for T -> 0.
INSTANT = 1e-15

# Pieces are worked on in blocks that fit the processor's cache.
_BLOCK = 1024


class Pieces(NamedTuple):
    """Parallel arrays. The best demand without limits is ``half*n/(1 + kappa*y) + d_fixed``."""

    m: Array
    c: Array
    k: Array
    kappa: Array
    soft: Array
    half: Array
    d_fixed: Array
    c_r: Array
    u: Array
    T_lo: Array
    T_hi: Array
    Q_lo: Array
    Q_hi: Array

    def take(self, which: int | Index | Mask | slice | tuple) -> Pieces:
        """Index every array alike."""
        return Pieces(*(column[which] for column in self))

    def profit(self, d: Array, T: Array) -> Array:
        """Return ``L`` at ``mu = 0``; 0 for an item that is left out (``d = 0``)."""
        y = cycle_factors(self.k, T)[1] / T
        gross = d * (self.m + self.c * y - self.soft * d * (1 + self.kappa * y))
        return np.where(d > 0, gross - self.c_r / T, 0.0)

    def rounding(self, d: Array, T: Array) -> Array:
        """Return a few rounding errors of the largest term in each row's profit."""
        return 1e-15 * (self.m * d * cycle_factors(self.k, T)[0] / T).sum(axis=1)

    def idle(self, mu: Array) -> Array:
        """Return the value of selling nothing, which still pays for the least order allowed."""
        possible = (self.Q_lo <= self.Q_hi) & ((self.soft > 0) | (self.Q_lo == 0))
        return np.where(possible, -mu * self.Q_lo, -np.inf)

    def within(self, Q_lo: Array, Q_hi: Array) -> Pieces:
        """Confine the orders. At a fixed price that confines the cycles as well."""
        T_lo, T_hi = self.T_lo, self.T_hi
        fixed = self.d_fixed > 0
        if fixed.any():
            shortest = cycle_length(self.k, Q_lo / self.d_fixed)
            # An order that exactly fills the shelf must not be lost to rounding.
            longest = cycle_length(self.k, Q_hi * (1 + 4e-15) / self.d_fixed)
            T_lo = np.where(fixed, np.maximum(T_lo, shortest), T_lo)
            T_hi = np.where(fixed, np.minimum(T_hi, longest), T_hi)
        return self._replace(T_lo=T_lo, T_hi=T_hi, Q_lo=Q_lo, Q_hi=Q_hi)

    @property
    def live(self) -> Mask:
        """Which pieces can be stocked at all."""
        return (self.T_lo <= self.T_hi) & (self.Q_lo <= self.Q_hi) & (self.Q_hi > 0)


class Slopes(NamedTuple):
    """First and second derivatives of ``L`` and of ``g`` at a point."""

    L_d: Array
    L_T: Array
    L_dd: Array
    L_dT: Array
    L_TT: Array
    g_T: Array


def slopes(p: Pieces, mu: Array | float, d: Array, T: Array, g: Array, y: Array) -> Slopes:
    """Differentiate ``L`` at ``(d, T)``, given ``g`` and ``y`` at that ``T``."""
    g_T = 1 + p.k * g
    y_T = (g - y) / T
    y_TT = (g_T - 2 * y_T) / T
    crowding = p.kappa * p.soft * d
    per_y = d * (p.c - crowding)
    rent = mu * g_T
    ordering = p.c_r / (T * T)
    L_dd = -2 * p.soft * (1 + p.kappa * y)
    return Slopes(
        L_d=p.m + p.c * y - mu * g + L_dd * d,
        L_T=per_y * y_T - rent * d + ordering,
        L_dd=L_dd,
        L_dT=(p.c - 2 * crowding) * y_T - rent,
        L_TT=per_y * y_TT - rent * d * p.k - 2 * ordering / T,
        g_T=g_T,
    )


def top_price(items: Items) -> Array:
    """Return each item's fixed price, or else the price at which its demand ends."""
    return np.where(items.fixed, items.p, items.alpha / np.where(items.fixed, 1, items.beta))


def whole_items(items: Items, capacity: float, accounting: str, z: Array) -> Pieces:
    """Return one piece an item, for each row of markups ``z = w - c_m``.

    The ranges hold every plan in which the item fits the shelf and makes no loss, bar plans that
    another in the range beats. ``Q_hi`` is infinite where the item has no best plan.
    """
    s, fixed, top = unpaid_share(accounting), items.fixed, top_price(items)
    k, c_r, kappa = items.k, items.c_r, items.delta + (1 - s) * items.theta
    half = np.where(fixed, 0.0, items.beta / 2)
    soft = np.where(fixed, 0.0, 0.5 / half)
    d_fixed = np.where(fixed, np.maximum(items.alpha - items.beta * top, 0), 0.0)
    m = (top - items.c_m) - z
    d = half * m + d_fixed
    sells = (m > 0) & (d > 0)
    m, d = np.where(sells, m, 1.0), np.where(sells, d, 1.0)
    c = m * k - (s * items.theta * top + items.h)
    plain = d * (m - soft * d)  # the profit with no stock effects and no ordering cost
    room = np.where(items.u > 0, capacity / items.u, np.inf)

    # While kT <= 1, revenue is below 3*plain, so a shorter cycle can't pay for its order.
    scale = np.minimum(np.minimum(1 / k, m / np.abs(c)), room / d)
    shortest = np.minimum(1 / k, c_r / (3 * plain))
    instant = INSTANT * np.where(np.isfinite(scale), scale, 1.0)
    T_lo = np.maximum(items.T_l, shortest)
    T_lo = np.where(T_lo > 0, T_lo, instant)

    # Where c < 0 the margin is gone once y reaches m/|c|; and y >= (T/2)*exp(kT/3).
    y_end = m / np.abs(c)
    T_hi = np.fmin(2 * y_end, np.maximum(2, 3 * np.log(k * y_end)) / k)
    T_hi = np.where(c < 0, T_hi, np.inf)
    crowded = (c == 0) & (kappa * soft > 0)
    T_hi = np.where(crowded, 3 * np.log(2 * plain / (c_r * kappa)) / k, T_hi)
    T_hi = np.where((c <= 0) & (c_r == 0), T_lo, T_hi)
    T_hi = np.where(k * T_hi > 600, np.inf, T_hi)
    ends = np.isfinite(T_hi)
    most = 2 * d * cycle_factors(k, np.where(ends, np.maximum(T_hi, T_lo), T_lo))[0]
    Q_hi = np.where(sells, np.minimum(room, np.where(ends, most, np.inf)), 0.0)

    columns = (m, c, k, kappa, soft, half, d_fixed, c_r, items.u, T_lo, T_hi, 0.0, Q_hi)
    table = np.empty((len(columns), *m.shape))
    for row, column in zip(table, columns, strict=True):
        row[...] = column
    return Pieces(*table)


def blocks(size: int) -> Iterator[slice]:
    """Cut ``range(size)`` into cache-sized slices."""
    return (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))
