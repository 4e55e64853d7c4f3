"""Good markups ``z = w - c_m`` for the manufacturer. Nothing here proves that they are the best."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors
from decaylib.solvers.leader_climb import climb
from decaylib.solvers.pieces import Index, Pieces
from decaylib.solvers.record import Record
from decaylib.solvers.response import Grid, Response
from decaylib.solvers.retailer import Retailer

_SAMPLE_UP_TO = 6
_CLIMB_UP_TO = 120


def search(record: Record, shadow_price: float) -> None:
    """Look for the best markups; ``shadow_price`` is the integrated chain's."""
    n = len(record.top)
    if n == 1:
        record.offer(np.linspace(0, record.top, 129))
        refine(record)
        return
    record.offer(record.top[None] / 2)
    found: list[tuple[float, float, Array]] = []
    highest = 1.1 * shadow_price
    prices = np.linspace(0, highest, 12) if highest > 0 else np.zeros(1)
    for spacing in highest / 11 / 4.0 ** np.arange(3):
        for price in prices:
            if record.retailer.budget.spent:
                return
            z = _steer(record, float(price))
            found += zip(record.offer(z)[0], [price] * len(z), z, strict=True)
        best = max(found, key=lambda entry: entry[0])[1]
        prices = best + spacing * np.array([-2, -1, 1, 2]) / 3
        prices = prices[prices > 0]
    if n > _CLIMB_UP_TO:
        return
    starts = np.array([z for _, _, z in found])
    if n <= _SAMPLE_UP_TO:
        starts = np.vstack([starts, np.random.default_rng(0).random((60 * n, n)) * record.top])
    tried: list[Array] = []
    for turn in range(2 + n // 3):
        before = record.profit
        for z in _unlike(record, starts, tried):
            climb(record, z)
        if record.retailer.budget.spent or (turn and record.profit <= before * (1 + 1e-6)):
            return
        starts = _hops(record)


def _hops(record: Record) -> Array:
    """Return the record's markups with one item's moved, near and far, in every row."""
    n = len(record.top)
    shares = np.array([0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98, 1.02, 1.06, 1.15, 1.4, 4])
    left_out = (record.z >= record.top)[:, None]
    # Other items often sit on the edge of a jump, and need some room to survive the move.
    z = np.tile(np.where(left_out[:, 0], 1, 0.98) * record.z, (n, len(shares), 1))
    z[np.arange(n), :, np.arange(n)] *= np.where(left_out, np.linspace(0.03, 0.9, 12), shares)
    return np.minimum(z.reshape(-1, n), record.top)


def _unlike(record: Record, starts: Array, tried: list[Array]) -> list[Array]:
    """Pick good starts that share out the shelf unlike those ``tried``, and add them to these."""
    earned, answers = record.offer(starts, 1e-4)
    orders = answers.rate * answers.T
    good_enough = (1 - 0.4 / len(record.top)) * record.profit
    picked: list[Array] = []
    for i in np.argsort(-earned, kind="stable").tolist():
        if len(picked) == 4 or earned[i] < good_enough:
            break
        if all((np.abs(Q - orders[i]) > 0.5 * np.maximum(Q, orders[i])).any() for Q in tried):
            picked.append(starts[i])
            tried.append(orders[i])
    return picked


def refine(record: Record) -> None:
    """Improve the record locally."""
    if len(record.top) > 1:
        climb(record, record.z)
        return
    for reach in record.top[0] / 128 / 16.0 ** np.arange(7):
        if not record.retailer.budget.spent:
            record.offer(np.clip(record.z + np.linspace(-reach, reach, 33)[:, None], 0, record.top))


def _steer(record: Record, price: float) -> Array:
    """Return markups at which the retailer's own price of space would be about ``price``.

    At a given price of space each item answers its own markup alone. The manufacturer then picks
    one answer an item so as to fill the shelf, which a second multiplier arranges.
    """
    retailer, n = record.retailer, len(record.top)
    points = 33 if n <= 200 else 13
    z = np.linspace(0, record.top, points)
    step, picks, column = record.top / (points - 1), [], np.arange(n)
    for _ in range(3):
        rate, space = _responses(retailer, z, price)
        sides = _fill(z * rate, space, retailer.capacity, may_be_slack=price == 0)
        picks = [z[side, column] for side in sides]
        offsets = np.linspace(-step, step, points // 2 + 1)
        z = np.clip(np.concatenate([pick + offsets for pick in picks]), 0, record.top)
        step = 2 * step / (points // 2)
    return np.array(picks)


def _responses(retailer: Retailer, z: Array, price: float) -> tuple[Array, Array]:
    """Return each item's rate of ordering and its space, for each row of markups."""
    rates, spaces = [], []
    for rows in np.array_split(z, min(len(z), 1 + z.size // 20_000)):
        p = Pieces(*(column.ravel() for column in retailer.pieces(rows)))
        p = p.within(p.Q_lo, p.Q_hi)
        best = Response(*Grid(p).respond(np.arange(len(p.m)), price * p.u, 1e-7))
        rates.append(best.d * cycle_factors(p.k, best.T)[0] / best.T)
        spaces.append(best.space)
    return np.concatenate(rates).reshape(z.shape), np.concatenate(spaces).reshape(z.shape)


def _fill(profit: Array, space: Array, capacity: float, may_be_slack: bool) -> list[Index]:
    """Pick one row a column for the most profit: once just within the shelf, once just over."""
    column = np.arange(profit.shape[1])
    free = profit.argmax(axis=0)
    if may_be_slack and space[free, column].sum() <= capacity:
        return [free, free]
    scale = profit.max(axis=0).sum() / capacity
    lo, hi = -12.0, 12.0
    for _ in range(40):
        middle = (lo + hi) / 2
        pick = (profit - scale * np.sinh(middle) * space).argmax(axis=0)
        lo, hi = (middle, hi) if space[pick, column].sum() > capacity else (lo, middle)
    return [(profit - scale * np.sinh(end) * space).argmax(axis=0) for end in (hi, lo)]
