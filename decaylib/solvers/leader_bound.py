"""A proven ceiling on the manufacturer's profit ``M``, by splitting the markups into boxes.

The retailer's best profit ``R`` is convex in the markups ``z``, and for every ``eta`` in (0, 1]

    M(z) <= (R((1 - eta)*z) - R(z)) / eta.

Any one plan gives a floor under ``R(z)`` that is linear in ``z``. With that floor the right side
is convex, so over a box it is largest at a corner, where the certified retailer bounds it.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from decaylib.items import Array
from decaylib.solvers.record import Record

#: A box has 2**n corners, and the number of boxes grows faster still.
MOST_ITEMS = 6
_MOST_BOXES = 400_000
_SOLVES_PER_ROUND = 4096


def prove(record: Record, chain_bound: float, gap: float) -> float:
    """Return a bound on ``M``, within ``gap`` of the record unless the budget runs out."""
    top = record.top
    lo, hi, bound = np.zeros((1, len(top))), top[None].copy(), np.array([chain_bound])
    corners = np.array(list(product(*([0, 1] if width else [0] for width in top))))
    size = max(16, _SOLVES_PER_ROUND // len(corners))
    settled, rates = 0.0, np.full_like(lo, np.inf)
    while 0 < len(bound) < _MOST_BOXES and not record.retailer.budget.spent:
        order = np.argsort(-bound, kind="stable")
        now, later = order[:size], order[size:]
        width = hi[now] - lo[now]
        stake = np.nansum(width * rates[now], axis=1)
        new, sales = box_ceilings(record, lo[now], hi[now], stake, corners, chain_bound, gap)
        new = np.minimum(new, bound[now])
        # Once a box is a mere point, only rounding keeps its bound up, and splitting won't help.
        point = (width * sales).sum(axis=1) <= 1e-4 * gap * record.profit
        close = (new <= record.profit * (1 + gap)) | point
        settled = max(settled, new.max(initial=0, where=close))

        split, width = now[~close], width[~close]
        cut = np.arange(len(top)) == (width * sales[~close]).argmax(axis=1)[:, None]
        middle = (lo[split] + hi[split]) / 2
        lo, hi = (
            np.concatenate([lo[later], lo[split], np.where(cut, middle, lo[split])]),
            np.concatenate([hi[later], np.where(cut, middle, hi[split]), hi[split]]),
        )
        bound = np.concatenate([bound[later], new[~close], new[~close]])
        rates = np.concatenate([rates[later], sales[~close], sales[~close]])
    return float(bound.max(initial=settled))


def box_ceilings(
    record: Record,
    lo: Array,
    hi: Array,
    stake: Array,
    corners: Array,
    chain_bound: float,
    gap: float,
) -> tuple[Array, Array]:
    """Bound ``M`` on each box; also say how much each markup matters there.

    ``stake`` estimates by how much ``R`` can differ across the box.
    """
    centre = (lo + hi) / 2
    earned, plan = record.offer(centre, gap**2 / 20)
    target = record.profit * (1 + gap)
    # The floor under R, at z, is chain - rate @ z. With eta = 1 the bound needs no more solves.
    chain = plan.profit + (centre * plan.rate).sum(axis=1)
    ceilings = chain_bound - chain + (hi * plan.rate).sum(axis=1)
    sales = plan.rate.copy()
    todo = np.flatnonzero(ceilings > target)
    if len(todo):
        room = np.maximum(1 - earned[todo] / target, gap / 2) if target > 0 else np.ones(len(todo))
        # A large eta blurs M, and a small one magnifies the box's width. Powers of 2 let boxes
        # share their corners.
        eta = np.maximum(np.fmin(0.7 * room, 0.4 * stake[todo] / (target * room)), gap / 64)
        eta = 2 ** np.round(np.log2(eta))
        z = np.where(corners, hi[todo, None], lo[todo, None])
        lowered = (z * (1 - eta[:, None, None])).reshape(-1, lo.shape[1]).astype(float)
        points, back = np.unique(lowered, axis=0, return_inverse=True)
        back = back.reshape(z.shape[:2])
        gaps = np.ones(len(points))
        np.minimum.at(gaps, back, (0.1 * eta * room)[:, None])
        answers = record.retailer.answer(points, gaps)
        drift = ((z - centre[todo, None]) * plan.rate[todo, None]).sum(axis=2)
        rise = (answers.bound[back] - plan.profit[todo, None] + drift).max(axis=1)
        ceilings[todo] = np.minimum(ceilings[todo], rise / eta)
        rates = answers.rate[back]
        sales[todo] = np.ptp(rates, axis=1) + 0.3 * rates.max(axis=1)
    return ceilings, sales + 1e-9 * record.profit / np.where(record.top > 0, record.top, np.inf)
