"""Running the notebooks, and keeping the tables and figures that they make.

A notebook uses :class:`Run`. :func:`reproduce` is the function behind ``decaylib reproduce``.
"""

from decaylib.compendium.execution import NotebookError, execute
from decaylib.compendium.reproduction import reproduce
from decaylib.compendium.run import Run

__all__ = ["NotebookError", "Run", "execute", "reproduce"]
