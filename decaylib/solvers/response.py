"""Each piece's best demand and cycle at a given price of space: a grid, then Newton's method.

Nothing here is trusted. It proposes plans and prices; ``ceiling.py`` proves the bounds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors, cycle_length
from decaylib.solvers.pieces import Index, Pieces, blocks, slopes

# The grid is even in log(g): logarithmic in short cycles, and linear in long ones.
_SPACING = 0.6
# It ends where the largest order leaves this share of the usual base demand.
_TRICKLE = 1e-2


class Response(NamedTuple):
    """What each piece does. ``give`` is how fast its space shrinks as the shelf's price rises."""

    value: Array
    d: Array
    T: Array
    space: Array
    give: Array


class Grid:
    """Pieces, with everything that doesn't depend on the shelf's price tabulated over ``T``."""

    def __init__(self, pieces: Pieces, density: int = 1) -> None:
        self.pieces = p = pieces
        self.live = p.live
        trickle = _TRICKLE * p.half * p.m + p.d_fixed
        first = cycle_factors(p.k, p.T_lo)[0]
        far = cycle_length(p.k, np.maximum(p.Q_hi / trickle, 4 * first))
        end = np.where(self.live, np.minimum(p.T_hi, far), p.T_lo)
        span = np.log(cycle_factors(p.k, end)[0] / first)
        points = density * int(min(max(span.max() / _SPACING, 12), 120))
        steps = np.linspace(0, 1, points)
        self.table = np.empty((8, len(span), points))
        for part in blocks(len(span)):
            q = p.take((part, None))
            g = first[part, None] * np.exp(span[part, None] * steps)
            T = cycle_length(q.k, g)
            T[:, 0], T[:, -1] = p.T_lo[part], end[part]
            y = cycle_factors(q.k, T)[1] / T
            crowding = 1 + q.kappa * y
            columns = T, g, q.m + q.c * y, q.half / crowding, q.soft * crowding
            self.table[:, part] = *columns, q.Q_lo / g, q.Q_hi / g, q.c_r / T

    @property
    def T(self) -> Array:
        """The cycles, one row a piece."""
        return self.table[0]

    def _scan(self, rows: Index | slice, mu: Array) -> tuple[Array, Array, Array]:
        _, g, margin, appetite, crowding, least, most, ordering = self.table[:, rows]
        n = margin - mu[:, None] * g
        d = appetite * n
        d += self.pieces.d_fixed[rows, None]
        np.minimum(np.maximum(d, least, out=d), most, out=d)
        return d * (n - crowding * d) - ordering, d, g

    def rough(self, mu: Array) -> Array:
        """Return each whole item's value, space, demand and cycle, from the grid alone."""
        best = np.empty((4, len(mu)))
        for part in blocks(len(mu)):
            values, d, g = self._scan(part, mu[part])
            at = np.arange(len(d)), values.argmax(axis=1)
            best[:, part] = values[at], g[at], d[at], self.T[part][at]
        best[1] *= best[2] * self.pieces.u
        best[:3] *= self.live & (best[0] > 0)
        return best

    def respond(self, rows: Index, mu: Array, precision: float) -> Array:
        """Return the fields of a ``Response`` for the pieces ``rows``, stacked."""
        p = self.pieces
        idle = p.take(rows).idle(mu) if len(rows) < len(p.m) else p.idle(mu)
        found = [self._peaks(rows[part], mu[part], idle[part], part) for part in blocks(len(rows))]
        at, T, lo, hi = (
            found[0] if len(found) == 1 else map(np.concatenate, zip(*found, strict=True))
        )
        peaks = _climb(p.take(rows[at]), mu[at], T, lo, hi, precision)
        best = np.zeros((5, len(rows)))
        best[0], best[2], best[3] = idle, p.T_lo[rows], (p.u * p.Q_lo)[rows]
        np.fmax.at(best[0], at, peaks[0])
        wins = peaks[0] >= best[0, at]
        best[:, at[wins]] = peaks[:, wins]
        return best

    def _peaks(
        self, rows: Index, mu: Array, idle: Array, part: slice
    ) -> tuple[Index, Array, Array, Array]:
        """Find the grid's local maxima that could still be the highest, and bracket each."""
        run = rows[-1] - rows[0] + 1 == len(rows)
        values, d, _ = self._scan(slice(rows[0], rows[-1] + 1) if run else rows, mu)
        rises = values[:, 1:] > values[:, :-1]
        peak = (d > 0) & self.live[rows, None]
        peak[:, 1:] &= rises
        peak[:, :-1] &= ~rises
        i, j = peak.nonzero()
        last = values.shape[1] - 1
        inner = np.minimum(np.maximum(j, 1), last - 1)
        left, right = values[i, inner - 1], values[i, inner + 1]
        bend = np.abs(2 * values[i, inner] - left - right)
        rival = np.maximum(values.max(axis=1), idle)[i]
        keep = (values[i, j] + bend >= rival) | (j == last)
        shift = np.where((j == inner) & (bend > 0), (right - left) / (2 * bend), 0.0)[keep]
        i, j = i[keep], j[keep]
        row = rows[i]
        T, lo = self.T[row, j], self.T[row, np.maximum(j - 1, 0)]
        beyond = np.minimum(self.pieces.T_hi[row], np.minimum(1e4 * T, T + 20 / self.pieces.k[row]))
        hi = np.where(j < last, self.T[row, np.minimum(j + 1, last)], beyond)
        return i + part.start, T + shift * np.where(shift > 0, hi - T, T - lo), lo, hi


def _climb(p: Pieces, mu: Array, T: Array, lo: Array, hi: Array, precision: float) -> Array:
    """Maximise over ``T`` in each bracket, with the demand at its best throughout."""
    found = np.empty((5, len(T)))
    todo: Index = np.arange(len(T))
    for left in reversed(range(60)):
        g, b = cycle_factors(p.k, T)
        y = b / T
        appetite = p.half / (1 + p.kappa * y)
        wish = appetite * (p.m + p.c * y - mu * g) + p.d_fixed
        d = np.minimum(np.maximum(wish, p.Q_lo / g), p.Q_hi / g)
        s = slopes(p, mu, d, T, g, y)
        held = (d != wish) & (appetite > 0)  # the order sits at an end of its range
        growth = s.g_T / g
        d_T = np.where(held, -d * growth, appetite * s.L_dT)
        push = s.L_d * d_T * held
        first = s.L_T + push
        second = s.L_TT + d_T * (2 * s.L_dT + s.L_dd * d_T) - push * (2 * growth - p.k)
        up = (first > 0) & (d > 0)  # once demand has ended, longer cycles bring none back
        lo, hi = np.where(up, T, lo), np.where(up, hi, T)
        target = T - first / second
        newton = (second < 0) & (d > 0) & (target >= lo) & (target <= hi)
        target = np.where(newton, target, np.sqrt(lo * hi))
        moving = np.abs(target - T) > precision * T
        count = np.count_nonzero(moving) if left else 0
        if count == 0 or (len(T) > 200 and count < len(T) / 2):
            Q_T = d_T * g + d * s.g_T
            give = appetite * g * g + np.where(newton, -Q_T * Q_T / second, 0.0)
            value = d * (s.L_d - s.L_dd * d / 2) - p.c_r / T
            found[:, todo] = value, d, T, p.u * d * g, np.where(held, 0.0, p.u * p.u * give)
            if count == 0:
                break
            p = p.take(moving)
            todo = todo[moving]
            mu, target, lo, hi = (v[moving] for v in (mu, target, lo, hi))
        T = target
    return found
