"""What the paper printed, and how it compares with what its model gives."""

from decaylib.paper.sources import example, printed, printed_w
from decaylib.paper.verdicts import CAUSES, TOLERANCE, Result, agrees, compare

__all__ = ["CAUSES", "TOLERANCE", "Result", "agrees", "compare", "example", "printed", "printed_w"]
