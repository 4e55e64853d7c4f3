"""What a solver returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

from decaylib.items import Array
from decaylib.model import Plan

if TYPE_CHECKING:
    import pandas as pd

Model = Literal["integrated", "retailer", "leader"]
MODELS: tuple[Model, ...] = get_args(Model)


@dataclass(frozen=True)
class Profit:
    """Profits per unit of time. The firms' shares are ``None`` in the integrated model."""

    chain: float
    retailer: float | None
    manufacturer: float | None


@dataclass(frozen=True, eq=False)
class Solution:
    """The best plan found, and how far from the best possible it can be.

    Attributes
    ----------
    model
        ``integrated``, ``retailer`` or ``leader``.
    status
        ``optimal`` once the gap asked for is closed, else ``feasible``.
    objective
        The profit of whoever decides: the chain, the retailer or the manufacturer.
    bound
        A proven ceiling on ``objective``, up to floating-point rounding.
    plan
        Prices, cycles, orders and profits, item by item.
    capacity
        The shelf's size, or ``None`` for no limit.
    shadow_price
        What one more unit of shelf adds to the profit of whoever runs the shop: the plan's KKT
        multiplier, 0 on a slack shelf.
    seconds
        The time that the solve took.
    notes
        Sentences on anything unusual, such as a search that stopped early.
    """

    model: str
    status: Literal["optimal", "feasible"]
    objective: float
    bound: float
    plan: Plan
    capacity: float | None
    shadow_price: float
    seconds: float
    notes: tuple[str, ...] = ()

    @property
    def accounting(self) -> str:
        """``paper`` or ``sold``."""
        return self.plan.accounting

    @property
    def gap(self) -> float:
        """``(bound - objective)/objective``; 0 where nothing is worth stocking.

        It is infinite if the search stopped before it had found any profit.
        """
        return relative_gap(self.objective, self.bound)

    @property
    def used(self) -> float:
        """The shelf space that the plan takes."""
        return float(self.plan.space.sum())

    @property
    def shelf_full(self) -> bool:
        """Whether the plan takes the whole shelf, to one part in a million."""
        return self.capacity is not None and self.used >= self.capacity * (1 - 1e-6)

    @property
    def profit(self) -> Profit:
        """The chain's profit, and each firm's."""

        def total(values: Array | None) -> float | None:
            return None if values is None else float(values.sum())

        plan = self.plan
        return Profit(float(plan.chain.sum()), total(plan.retailer), total(plan.manufacturer))

    def to_frame(self) -> pd.DataFrame:
        """Return the plan, one row an item."""
        return self.plan.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """Return what ``decaylib solve --json`` prints."""
        plan = self.plan
        w = [None] * len(plan.items) if plan.w is None else plan.w.tolist()
        columns = (plan.stocked.tolist(), w, plan.p.tolist(), plan.T.tolist(), plan.Q.tolist())
        return {
            "model": self.model,
            "accounting": self.accounting,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap if math.isfinite(self.gap) else None,
            "seconds": self.seconds,
            "profit": dict(vars(self.profit)),
            "capacity": {
                "limit": self.capacity,
                "used": self.used,
                "shadow_price": self.shadow_price,
            },
            "items": [
                {
                    "name": name,
                    "stocked": stocked,
                    "w": price,
                    "p": p if stocked else None,
                    "T": T if stocked else None,
                    "Q": Q,
                }
                for name, stocked, price, p, T, Q in zip(plan.items.name, *columns, strict=True)
            ],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return f"<Solution: {self.model}, {self.status}, objective {self.objective:,.7g}>"

    def _repr_html_(self) -> str:
        from decaylib.report import solution_html

        return solution_html(self)


def relative_gap(objective: float, bound: float) -> float:
    """Return how far ``bound`` lies above ``objective``, as a share of it."""
    if bound <= objective:
        return 0.0
    return (bound - objective) / objective if objective > 0 else math.inf
