"""``decaylib prove``: decide the paper's mathematical claims."""

from __future__ import annotations

import argparse
import shutil
import sys
from typing import Any

_EXAMPLES = """\
examples:
  decaylib prove
  decaylib prove appendix-b prop-3 --steps
  decaylib prove eq-5 --json

A refuted claim is a completed check. The exit status is 1 only if a claim stays undecided."""


def add_parser(subparsers: Any) -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "prove",
        help="prove or refute the paper's mathematical claims",
        description="Run each claim's symbolic check, and give its verdict.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("ids", nargs="*", metavar="ID", help="claims to decide (default: all)")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--steps", action="store_true", help="show each argument")
    form.add_argument("--json", action="store_true", help="print JSON instead of the table")


def run(args: argparse.Namespace) -> int:
    """Decide the claims, and report."""
    import json

    from decaylib import proofs

    verdicts = proofs.prove(args.ids or None)
    if args.json:
        print(json.dumps([verdict.to_dict() for verdict in verdicts], indent=2, allow_nan=False))
    else:
        width = min(max(shutil.get_terminal_size((100, 24)).columns, 80), 120)
        print(proofs.table(verdicts, steps=args.steps, width=width))
    undecided = [verdict.id for verdict in verdicts if not verdict.decided]
    if undecided:
        print(f"decaylib: error: could not decide {', '.join(undecided)}", file=sys.stderr)
    return 1 if undecided else 0
