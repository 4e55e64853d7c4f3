"""The errors that bad input raises."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One value that the model can't take."""

    index: int
    item: str
    field: str
    value: object
    allowed: str

    def __str__(self) -> str:
        found = "missing" if self.value is None else repr(self.value)
        return f"item {self.item!r}: {self.field} is {found}; it must be {self.allowed}"


class InputError(ValueError):
    """Input that has no answer. The message names the cause and the place.

    ``problems`` lists the offending values, where the fault lies in particular items.
    """

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)


class UnboundedError(InputError):
    """No plan is best, because a larger order always earns more."""


def listed(lines: Sequence[object], most: int = 20) -> str:
    """Join the first ``most`` lines, and count the rest."""
    shown = [str(line) for line in lines[:most]]
    if len(lines) > most:
        shown.append(f"... and {len(lines) - most:,} more")
    return "\n".join(shown)
