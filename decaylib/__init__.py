"""Prices, order cycles and contracts for items that decay on one limited shelf.

The names in ``__all__`` are the public interface. Each is imported on first use, so that
``import decaylib`` and ``decaylib --help`` answer at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from decaylib.coordination import Contract, contract
    from decaylib.errors import InputError, UnboundedError
    from decaylib.files import read_items
    from decaylib.items import Items
    from decaylib.model import Plan, evaluate
    from decaylib.solution import Solution
    from decaylib.solvers import solve
    from decaylib.sweeps import sweep

__version__ = "0.1.0"

__all__ = [
    "Contract",
    "InputError",
    "Items",
    "Plan",
    "Solution",
    "UnboundedError",
    "contract",
    "evaluate",
    "read_items",
    "solve",
    "sweep",
]

_HOMES = {
    "Contract": "coordination",
    "InputError": "errors",
    "Items": "items",
    "Plan": "model",
    "Solution": "solution",
    "UnboundedError": "errors",
    "contract": "coordination",
    "evaluate": "model",
    "read_items": "files",
    "solve": "solvers",
    "sweep": "sweeps",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'decaylib' has no attribute {name!r}")
    return getattr(import_module(f"decaylib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
