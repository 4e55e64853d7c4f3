"""Every mathematical claim of the paper, and those behind decaylib's solvers, decided in SymPy.

:func:`prove` runs the ledger's checks, :func:`show` and :func:`table` present them, and
:func:`check` decides a claim of your own about the model in :mod:`~decaylib.proofs.symbolic`.
"""

from decaylib.proofs import symbolic
from decaylib.proofs.ledger import prove, show
from decaylib.proofs.own import check
from decaylib.proofs.verdict import Verdict, table

__all__ = ["Verdict", "check", "prove", "show", "symbolic", "table"]
