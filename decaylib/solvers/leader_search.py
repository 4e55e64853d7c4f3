"""Good markups ``z = w - c_m`` for the manufacturer. Nothing here proves that they are the best."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.model import cycle_factors
from decaylib.solvers.pieces import Pieces, top_price
from decaylib.solvers.response import Grid, Response
from decaylib.solvers.retailer import Answers, Retailer

_SEARCH_GAP = 1e-8
_EVOLVE_UP_TO = 40


class Record:
    """The best markups so far. Only a certified answer of the retailer can set it."""

    def __init__(self, retailer: Retailer) -> None:
        self.retailer = retailer
        self.top = np.maximum(top_price(retailer.items) - retailer.items.c_m, 0)
        self.z = np.zeros_like(self.top)
        self.profit = 0.0

    def offer(self, z: Array, gap: float = _SEARCH_GAP) -> tuple[Array, Answers]:
        """Return the manufacturer's profit for each row of markups, and the retailer's answers."""
        answers = self.retailer.answer(z, min(gap, _SEARCH_GAP))
        profit = (z * answers.rate).sum(axis=1)
        certain = answers.bound - answers.profit <= _SEARCH_GAP * (answers.profit + profit)
        profit = np.where(certain, profit, 0.0)
        best = int(profit.argmax())
        if profit[best] > self.profit:
            self.z, self.profit = z[best].copy(), float(profit[best])
        return profit, answers


def search(record: Record, shadow_price: float) -> None:
    """Look for the best markups; ``shadow_price`` is the integrated chain's."""
    n = len(record.top)
    if n == 1:
        record.offer(np.linspace(0, record.top, 129))
        refine(record)
        return
    record.offer(record.top[None] / 2)
    found = []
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
    if n <= _EVOLVE_UP_TO:
        found.sort(key=lambda entry: -entry[0])
        _evolve(record, np.array([z for _, _, z in found]))


def refine(record: Record) -> None:
    """Improve the record locally."""
    if len(record.top) > 1:
        _evolve(record, record.z[None])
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


def _fill(profit: Array, space: Array, capacity: float, may_be_slack: bool) -> list[Array]:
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


def _evolve(record: Record, starts: Array) -> None:
    """Run differential evolution against the certified retailer, which copes with the jumps."""
    from scipy.optimize import differential_evolution

    n = len(record.top)
    rng = np.random.default_rng(0)
    top = np.where(record.top > 0, record.top, 1)
    population = starts / top
    if len(starts) > 1 and n <= 6:
        population = np.concatenate([population, rng.random((150 * n, n))])
        population = population[
            np.argsort(-record.offer(population * record.top)[0], kind="stable")
        ]
    population = population[np.sort(np.unique(population.round(2), axis=0, return_index=True)[1])]
    near = population[0] + rng.normal(size=(48, n)) * np.geomspace(0.003, 0.1, 48)[:, None]
    differential_evolution(
        lambda x: -record.offer(x.T * record.top)[0],
        [(0, 1)] * n,
        init=np.clip(np.concatenate([population[:24], near])[:48], 0, 1),
        strategy="randtobest1bin",
        mutation=(0.5, 0.9),
        recombination=0.9 if n <= 6 else 0.5,
        maxiter=100,
        tol=1e-7,
        rng=rng,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda intermediate_result: record.retailer.budget.spent,
    )
