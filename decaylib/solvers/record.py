"""The best markups ``z = w - c_m`` that the manufacturer has tried."""

from __future__ import annotations

import numpy as np

from decaylib.items import Array
from decaylib.solvers.pieces import top_price
from decaylib.solvers.retailer import Answers, Retailer

_SEARCH_GAP = 1e-8


class Record:
    """The best markups so far. Only a certified answer of the retailer can set it."""

    def __init__(self, retailer: Retailer) -> None:
        self.retailer = retailer
        self.top = np.maximum(top_price(retailer.items) - retailer.items.c_m, 0)
        self.z = np.zeros_like(self.top)
        self.profit = 0.0
        self.answers: Answers | None = None

    def offer(self, z: Array, gap: float = _SEARCH_GAP) -> tuple[Array, Answers]:
        """Return the manufacturer's profit for each row of markups, and the retailer's answers.

        With a looser ``gap`` the profits are estimates, and one that beats the record is checked.
        """
        answers = self.retailer.answer(z, gap)
        profit = (z * answers.rate).sum(axis=1)
        if gap > _SEARCH_GAP:
            promising = profit > self.profit * (1 + 1e-9)
            if promising.any():
                profit[promising] = self.offer(z[promising])[0]
            return profit, answers
        certain = answers.bound - answers.profit <= _SEARCH_GAP * (answers.profit + profit)
        profit = np.where(certain, profit, 0.0)
        best = int(profit.argmax())
        if profit[best] > self.profit:
            # An item that the retailer leaves out has no one best markup; the top keeps it out.
            self.z = np.where(answers.d[best] > 0, z[best], self.top)
            self.profit = float(profit[best])
            self.answers = Answers(*(field[[best]] for field in answers))
        return profit, answers
