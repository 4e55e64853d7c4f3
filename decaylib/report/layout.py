"""Lay out paragraphs and tables as plain text or as HTML. Whatever a cell holds stays text."""

from __future__ import annotations

import html
import math
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

# Control characters, lone surrogates, line separators, and marks that reverse a line's direction.
_UNSAFE = {
    code: repr(chr(code))[1:-1]
    for first, last in (
        (0, 0x1F),
        (0x7F, 0x9F),
        (0x2028, 0x202E),
        (0x2066, 0x2069),
        (0xD800, 0xDFFF),
    )
    for code in range(first, last + 1)
}


@dataclass(frozen=True)
class Heading:
    """A line that opens a part of a report."""

    text: str


@dataclass(frozen=True)
class Table:
    """Rows of finished text. The first ``labels`` columns are set left, and the others right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


Block = Heading | Table | str


def visible(text: str, longest: int | None = None) -> str:
    """Spell out the characters that would command a terminal, and cut a very long text."""
    text = text.translate(_UNSAFE)
    return text if longest is None or len(text) <= longest else text[: longest - 3] + "..."


def amount(value: float, digits: int = 5) -> str:
    """Round to significant digits, in whatever units the value has.

    >>> [amount(value) for value in (4926.4765, 175, 0.0123456, 656217.558, 3.2e-9)]
    ['4,926.5', '175.00', '0.012346', '656,218', '3.2000e-09']
    """
    if math.isnan(value):
        return "-"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    if not 1e-5 <= abs(value) < 1e12:
        return scientific
    return f"{value:,.{max(0, digits - 1 - int(scientific.partition('e')[2]))}f}"


def as_text(blocks: Sequence[Block], width: int = 88) -> str:
    """Lay ``blocks`` out for a terminal."""
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(f"{block.text}\n{'-' * len(block.text)}")
        elif isinstance(block, Table):
            parts.append(_text_table(block))
        else:
            parts.append(textwrap.fill(visible(block), width, break_on_hyphens=False))
    return "\n\n".join(parts)


def as_html(blocks: Sequence[Block]) -> str:
    """Lay ``blocks`` out for Jupyter. The classes keep MathJax off a name such as ``$x$``."""
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(f"<p><strong>{_escaped(block.text)}</strong></p>")
        elif isinstance(block, Table):
            body = "\n".join(_html_row(row, "td", block.labels) for row in block.rows)
            head = _html_row(block.header, "th", block.labels)
            parts.append(
                f'<table class="dataframe">\n<thead>{head}</thead>\n'
                f"<tbody>\n{body}\n</tbody>\n</table>"
            )
        else:
            parts.append(f"<p>{_escaped(block)}</p>")
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def _escaped(text: str) -> str:
    return html.escape(visible(text), quote=False)


def _html_row(cells: Sequence[str], tag: str, labels: int) -> str:
    sides = ["left"] * labels + ["right"] * (len(cells) - labels)
    tagged = (
        f'<{tag} style="text-align:{side}">{_escaped(cell)}</{tag}>'
        for cell, side in zip(cells, sides, strict=True)
    )
    return f"<tr>{''.join(tagged)}</tr>"


def _text_table(table: Table) -> str:
    rows = [[visible(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(_columns, column)) for column in zip(*rows, strict=True)]

    def padded(j: int, cell: str) -> str:
        gap = " " * (widths[j] - _columns(cell))
        return cell + gap if j < table.labels else gap + cell

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows)


def _columns(text: str) -> int:
    """Count the terminal columns that ``text`` takes: two for 寿, none for an accent."""
    drawn = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in drawn)
