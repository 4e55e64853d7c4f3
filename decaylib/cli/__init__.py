"""The ``decaylib`` command.

Each subcommand is a module here with ``add_parser(subparsers)`` and ``run(args) -> int``. A module
imports what is slow inside ``run``, so that ``--help`` answers at once.
"""

from __future__ import annotations

import argparse
import functools
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from decaylib import __version__
from decaylib.errors import InputError, UnboundedError

COMMANDS = ("example", "solve", "contract", "sweep", "prove", "reproduce", "handouts")

_EXAMPLES = """\
examples:
  decaylib example items.csv                     write an items file to start from
  decaylib solve items.csv --capacity 1000       the best prices and orders for that shelf
  decaylib contract items.csv --capacity 1000    what acting as one gains, and who pays whom
  decaylib prove                                 decide each of the paper's claims
  decaylib reproduce --out rerun                 regenerate the paper's tables and figures

'decaylib COMMAND --help' describes a command.
Exit status: 0 done; 2 bad input or usage; 1 anything else."""


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line."""
    new_parser: Any = functools.partial(
        argparse.ArgumentParser,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser: argparse.ArgumentParser = new_parser(
        prog="decaylib",
        description="Prices, orders and contracts for items that decay on one limited shelf.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"decaylib {__version__}")
    subparsers = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", parser_class=new_parser
    )
    for command in COMMANDS:
        if find_spec(f"{__name__}.{command}"):
            import_module(f"{__name__}.{command}").add_parser(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Return 0 if it is done, 2 for bad input or usage, and 1 otherwise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Not every console can show every name.
            stream.reconfigure(errors="backslashreplace")
    parser = build_parser()
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if args.command is None:
        parser.print_help(sys.stderr)
        return 2
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            status: int = import_module(f"{__name__}.{args.command}").run(args)
        sys.stdout.flush()
    except InputError as error:
        no_shelf = isinstance(error, UnboundedError) and getattr(args, "capacity", 0) is None
        _say("error", f"{error}\nThe shelf's size is --capacity V." if no_shelf else error)
        return 2
    except BrokenPipeError:
        # The reader has left, as `head` does. Keep Python's last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        _say("error", "out of memory")
    except KeyboardInterrupt:
        _say("error", "interrupted")
    else:
        return status
    return 1


def _say(kind: str, message: object) -> None:
    from decaylib.report.layout import visible

    lines = map(visible, str(message).split("\n"))
    print(f"decaylib: {kind}: " + "\n".join(lines), file=sys.stderr)
