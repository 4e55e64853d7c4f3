"""The items on the shelf, and the values that each parameter may take."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from decaylib.errors import InputError, Problem, listed

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]

PARAMETERS = ("alpha", "beta", "delta", "theta", "h", "c_r", "c_m", "u", "T_l")
PRICES = ("w", "p")
FIELDS = PARAMETERS + PRICES

# Inside these limits no product that the solvers form overflows a double.
LARGEST = 1e30
LONGEST_DECAY = 200.0


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Items:
    """One item or many. Each parameter is a number for all items, or one number an item.

    Parameters
    ----------
    alpha, beta, delta
        Demand per unit of time is ``alpha - beta*p + delta*stock`` (Eq. 1).
    theta
        Decay rate: the share of the stock that spoils per unit of time.
    h
        Cost of holding one unit for one unit of time.
    c_r
        The retailer's cost of placing one order.
    c_m
        The manufacturer's cost of making one unit.
    u
        Shelf space that one unit takes.
    T_l
        Shortest allowed cycle; 0 means no limit.
    w
        Wholesale prices, for the ``retailer`` model. Stored as NaN where not given.
    p
        A fixed retail price; ``None`` (stored as NaN) leaves the item's price free.
    name
        Labels; ``item 1``, ``item 2`` and so on by default.

    Examples
    --------
    >>> items = Items(alpha=[100, 120], beta=0.5, theta=0.4, h=0.8, c_r=100, c_m=80, u=2)
    >>> len(items), items.scaled(theta=2).theta.tolist()
    (2, [0.8, 0.8])
    """

    alpha: Array
    beta: Array
    delta: Array
    theta: Array
    h: Array
    c_r: Array
    c_m: Array
    u: Array
    T_l: Array
    w: Array
    p: Array
    name: tuple[str, ...]

    def __init__(
        self,
        *,
        alpha: ArrayLike,
        beta: ArrayLike,
        theta: ArrayLike,
        h: ArrayLike,
        c_r: ArrayLike,
        c_m: ArrayLike,
        u: ArrayLike,
        delta: ArrayLike = 0.0,
        T_l: ArrayLike = 0.0,
        w: ArrayLike | None = None,
        p: ArrayLike | Sequence[float | None] | None = None,
        name: str | Sequence[str] | None = None,
    ) -> None:
        given = (alpha, beta, delta, theta, h, c_r, c_m, u, T_l, w, p)
        columns = {field: numbers(field, v) for field, v in zip(FIELDS, given, strict=True)}
        names = [name] if isinstance(name, str) else name
        sizes = {field: len(v) for field, v in columns.items() if v.ndim}
        if names is not None:
            sizes["name"] = len(names)
        if len(set(sizes.values())) > 1:
            counts = ", ".join(f"{field} has {size}" for field, size in sizes.items())
            raise InputError(f"each parameter needs one value, or one an item, but {counts}")
        n = next(iter(sizes.values()), 1)
        if n == 0:
            raise InputError("there are no items")
        for field, values in columns.items():
            column = np.broadcast_to(values, n).copy()
            column.flags.writeable = False
            object.__setattr__(self, field, column)
        labels = (f"item {i + 1}" for i in range(n)) if names is None else map(str, names)
        object.__setattr__(self, "name", tuple(labels))
        problems = sorted(self._problems(), key=lambda problem: problem.index)
        if problems:
            raise InputError(listed(problems), problems)

    @property
    def k(self) -> Array:
        """The rate ``theta + delta`` at which stock drains in proportion to itself."""
        return self.theta + self.delta

    @property
    def fixed(self) -> NDArray[np.bool_]:
        """Which items have a fixed retail price."""
        return ~np.isnan(self.p)

    def replace(self, **changes: Any) -> Items:
        """Return a copy with some parameters set anew."""
        _known(changes, (*FIELDS, "name"))
        return Items(**{field: getattr(self, field) for field in (*FIELDS, "name")} | changes)

    def scaled(self, **multipliers: float) -> Items:
        """Return a copy with some parameters multiplied, as in the paper's Section 3.3."""
        _known(multipliers, FIELDS)
        return self.replace(**{f: getattr(self, f) * numbers(f, m) for f, m in multipliers.items()})

    def to_frame(self) -> pd.DataFrame:
        """Return one row an item, with the columns of an items file."""
        import pandas as pd

        used = [field for field in FIELDS if not np.isnan(getattr(self, field)).all()]
        return pd.DataFrame({"name": self.name} | {field: getattr(self, field) for field in used})

    def __len__(self) -> int:
        return len(self.name)

    def __getitem__(self, which: int | slice | ArrayLike) -> Items:
        rows = np.atleast_1d(np.arange(len(self))[which])  # type: ignore[index]
        columns = {field: getattr(self, field)[rows] for field in FIELDS}
        return Items(name=[self.name[i] for i in rows], **columns)

    def __repr__(self) -> str:
        more = f" and {len(self) - 5:,} more" if len(self) > 5 else ""
        return f"<Items: {', '.join(map(repr, self.name[:5]))}{more}>"

    def _repr_html_(self) -> str:
        from decaylib.report import items_html

        return items_html(self)

    def _problems(self) -> Iterator[Problem]:
        seen = np.zeros(len(self), bool)

        def report(field: str, bad: NDArray[np.bool_], allowed: str) -> Iterator[Problem]:
            seen[bad] = True
            for i in np.flatnonzero(bad).tolist():
                value = float(getattr(self, field)[i])
                yield Problem(i, self.name[i], field, None if math.isnan(value) else value, allowed)

        for field in FIELDS:
            v = getattr(self, field)
            positive = (field == "alpha") | ((field == "beta") & ~self.fixed)
            low = ~(v >= 0) & ~(np.isnan(v) & (field in PRICES))
            above = "above 0" + (" (or 0, with a fixed price p)" if field == "beta" else "")
            yield from report(field, positive & ~(v > 0), above)
            yield from report(field, ~positive & low, "0 or more")
            yield from report(field, positive & (v > 0) & (v < 1 / LARGEST), "at least 1e-30")
            yield from report(field, v > LARGEST, "at most 1e30")
        sound = ~seen
        with np.errstate(all="ignore"):
            no_demand = self.alpha - self.beta * self.p < -1e-12 * self.alpha
            too_long = self.k * self.T_l > LONGEST_DECAY
        yield from report("p", sound & no_demand, "at most alpha/beta, where demand ends")
        yield from report(
            "T_l", sound & too_long, "at most 200/(theta + delta); are both in one unit of time?"
        )


def numbers(field: str, values: object) -> Array:
    """Read a number or a flat list of numbers; ``None`` becomes NaN."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{field} must be a number or a list of numbers ({error})") from None
    if array.ndim > 1:
        raise InputError(f"{field} must be a number or a flat list, not of shape {array.shape}")
    return array


def number(field: str, value: Any, low: float, high: float, allowed: str) -> float:
    """Read one number from ``low`` to ``high``, or say what is ``allowed``."""
    try:
        if not isinstance(value, bool | str) and low <= float(value) <= high:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{field} is {value!r}; it must be {allowed}")


def _known(given: dict[str, Any], fields: Sequence[str]) -> None:
    for field in given:
        if field not in fields:
            raise InputError(f"items have no parameter {field!r}; they have {', '.join(fields)}")
