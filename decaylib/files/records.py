"""Tell the lines that are items from footnotes, totals, units and repeated headers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from decaylib.errors import InputError, listed
from decaylib.files.columns import DEFAULTS, REQUIRED, Layout
from decaylib.files.grid import COLUMN_LABELS, Formula, blank, check_size, quoted
from decaylib.files.headers import field_of, squeezed
from decaylib.files.numerals import is_number, readings
from decaylib.files.writing import unguarded

# A comment, a footnote or a code fence, but not a spreadsheet's #N/A.
_REMARK = re.compile(
    r"\s*(#(?![A-Z/0]+[!?]?$)|//|\*|```|(?i:notes?|source|exported|generated|printed)\b)"
)
_LEGEND = re.compile(r"(unit|description|meaning|note|comment|remark|source)s?")
# Two cells that may be one number: thousands, or a decimal comma after a zero.
_HALVES = re.compile(r"\D{0,4}[1-9]\d{0,2},\d{3}(\.\d+)?\D{0,4}|\D{0,4}0,0*[1-9]\d*\D{0,4}")
SPLIT = "was read as two cells"
_SUMMARY = re.compile(r"(grand|sub)?totals?|sum(me)?|gesamt|average|mean|итого|合計|合计")


def item_lines(layout: Layout, notes: list[str]) -> list[int]:
    """Return the lines that hold items. Any other line with text in it is noted, or refused."""
    grid, first = layout.grid, layout.slots["alpha"]
    early = [i for i in range(layout.header + 1) if _is_complete(layout, i)]
    early = [i for i in early if not (grid.labels and grid.labels[i] == COLUMN_LABELS)]
    if early and (layout.header in early or not grid.turned):
        raise InputError(
            f"{grid.source}, {grid.line_name(early[0])}: these numbers have no header before "
            "them; put the header first"
        )
    # With parameters down the side, their names may stand in any column.
    start = 0 if grid.turned else layout.header
    below = [i for i in range(start, len(grid.lines)) if i != layout.header]
    with_numbers = {i for i in below if is_number(grid.cell(i, first)) or _has_numbers(layout, i)}
    last = max(with_numbers, default=len(grid.lines))
    lines: list[int] = []
    skipped: list[int] = []
    for i in below:
        if i in with_numbers:
            (skipped if grid.turned and _is_numbering(layout, i) else lines).append(i)
        elif all(map(blank, grid.lines[i])) or _repeats_header(layout, i):
            continue
        elif i < layout.header or _is_remark(layout, i, last):
            skipped.append(i)
        else:
            lines.append(i)
    if len(lines) > 1 and _is_total(layout, lines):
        skipped.append(lines.pop())
    check_size(grid.source, len(lines), 0)
    if problems := _misaligned(layout, lines, notes):
        raise InputError(listed(problems))
    if not lines:
        raise InputError(
            f"{grid.source} has no items after its header, in {grid.line_name(layout.header)}"
        )
    notes += _split_number(layout, lines)
    if skipped:
        shown = [
            f"{grid.line_name(i)} ({quoted(_opening(layout, i))})" for i in sorted(skipped)[:5]
        ]
        more = f" and {len(skipped) - 5:,} more" if len(skipped) > 5 else ""
        notes.append(f"{grid.source}: skipped as no item: {', '.join(shown)}{more}")
    return lines


def names(layout: Layout, lines: Sequence[int], notes: list[str]) -> list[str]:
    """Return the items' names, numbering those that have none."""
    grid = layout.grid
    found = [_name(layout, i) or f"item {n}" for n, i in enumerate(lines, 1)]
    if grid.turned and len(found) == 1 and squeezed(found[0]) in ("value", "values"):
        return ["item 1"]
    seen: dict[str, int] = {}
    for i, name in zip(lines, found, strict=True):
        if seen.setdefault(name, i) != i:
            notes.append(
                f"{grid.source}: {grid.line_name(seen[name])} and {grid.line_name(i)} are both "
                f"named {quoted(name)}, and were read as separate items"
            )
            break
    summaries = [name for name in found if _SUMMARY.fullmatch(name.casefold().strip(" :"))]
    if summaries:
        notes.append(
            f"{grid.source}: {summaries[0]!r} was read as an item; delete it if it is none"
        )
    return found


def _name(layout: Layout, line: int) -> str:
    cell = None if layout.name is None else layout.grid.cell(line, layout.name)
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else str(cell).replace("\xa0", " ").strip()
    return unguarded(text) if layout.grid.delimiter else text


def _opening(layout: Layout, line: int) -> Any:
    return next(cell for cell in layout.grid.lines[line] if not blank(cell))


def _is_complete(layout: Layout, line: int) -> bool:
    return all(is_number(layout.grid.cell(line, layout.slots[field])) for field in REQUIRED)


def _is_numbering(layout: Layout, line: int) -> bool:
    """Whether a column merely counts the parameters: 1, 2, 3 and so on."""
    slots = sorted(layout.slots.values())
    first = readings(layout.grid.cell(line, slots[0]))[0]
    return first <= slots[0] + 1 and all(
        readings(layout.grid.cell(line, j))[0] == first + j - slots[0] for j in slots
    )


def _has_numbers(layout: Layout, line: int) -> bool:
    cells = (layout.grid.cell(line, j) for j in layout.slots.values())
    return any(isinstance(cell, Formula) or is_number(cell) for cell in cells)


def _repeats_header(layout: Layout, line: int) -> bool:
    """Files pasted together repeat the header, and some tables give both words and symbols."""
    named = {field: field_of(layout.grid.cell(line, j)) for field, j in layout.slots.items()}
    return all(found in (field, None) for field, found in named.items()) and (
        sum(map(bool, named.values())) >= 4
    )


def _is_remark(layout: Layout, line: int, last_item: int) -> bool:
    """Whether a line without numbers is plainly no item. A bare name may be one left unfilled."""
    grid, name = layout.grid, _name(layout, line)
    if _REMARK.match(str(_opening(layout, line))):
        return True
    filled = sum(not blank(grid.cell(line, j)) for j in layout.slots.values())
    if _LEGEND.fullmatch(squeezed(name)) or (not name and not filled):
        return True
    if line == layout.header + 1 and not name and layout.name is not None:
        return True
    if grid.turned and len({grid.cell(line, j) for j in layout.slots.values()}) >= len(REQUIRED):
        return True  # A different text for each parameter describes them.
    if line < last_item or filled > 1:
        return False
    if grid.turned or grid.labels is not None:
        return any(all(map(blank, grid.lines[i])) for i in (line - 1, last_item + 1))
    return grid.numbers[line] - grid.numbers[last_item] > line - last_item


def _is_total(layout: Layout, lines: Sequence[int]) -> bool:
    """Whether the last line is labelled as a total, and its numbers are the columns' sums."""
    grid, (*items, last) = layout.grid, lines
    label = _name(layout, last) or _opening(layout, last)
    unnamed = layout.name is not None and not _name(layout, last) and len(items) > 1
    if not unnamed and not _SUMMARY.fullmatch(squeezed(label)):
        return False

    def adds_up(slot: int, mark: int) -> bool:
        cells = (grid.cell(i, slot) for i in items)
        total = sum(float(readings(cell)[mark]) for cell in cells if not blank(cell))
        return math.isclose(total, float(readings(grid.cell(last, slot))[mark]), rel_tol=0.01)

    sums = [j for j in layout.slots.values() if is_number(grid.cell(last, j))]
    return all(adds_up(j, 0) or adds_up(j, 1) for j in sums)


def _misaligned(layout: Layout, lines: Sequence[int], notes: list[str]) -> list[str]:
    """List the rows of a text file whose cells may have slipped under the wrong headers."""
    grid = layout.grid
    if not grid.delimiter or grid.turned:
        return []
    header = grid.lines[layout.header]
    width = max(j for j, cell in enumerate(header) if not blank(cell) or j in layout.slots.values())
    width, full = width + 1, len(header)
    lengths = {len(grid.lines[i]) for i in lines}
    # Were the last column never empty, a slip would push a value beyond it.
    may_hide = width - 1 not in (layout.slots.get(field) for field in (*REQUIRED, *DEFAULTS))
    uneven = len(lengths) > 1 or len(lines) == 1
    needed = max(j for field, j in layout.slots.items() if field not in ("w", "p")) + 1
    problems, short = [], []
    for i in lines:
        row = grid.lines[i]
        if len(row) == full:
            continue
        where = f"{grid.source}, {grid.line_name(i)}"
        count = f"{where} has {len(row)} of the header's {full} cells"
        if len(row) > full:
            hidden = may_hide and uneven and is_number(row[width - 1])
            if hidden or not all(map(blank, row[width:])):
                problems.append(
                    f"{where} has {len(row)} cells, but the header only {full}. A name or number "
                    f"with {grid.delimiter!r} in it needs quotation marks around it, and every "
                    "column needs a header"
                )
        elif len(row) < needed:
            absent = ", ".join(field for field, j in layout.slots.items() if j >= len(row))
            problems.append(f"{count}, so {quoted(_opening(layout, i))} has no {absent}")
        elif len(row) < width and full in lengths and width - 1 not in layout.slots.values():
            short.append(f"{count}; the last ones were taken to be empty")
    notes += short[:1]
    return problems


def _split_number(layout: Layout, lines: Sequence[int]) -> list[str]:
    """Warn where rows may end early, so that an unquoted ``1,300`` fits under the header."""
    grid = layout.grid
    if grid.delimiter != "," or grid.turned:
        return []
    shortest = min(lines, key=lambda i: len(grid.lines[i]))
    slots, count = sorted(layout.slots.values()), len(grid.lines[shortest])
    for i in lines:
        row = grid.lines[i]
        if len(row) == count or not is_number(row[count]):
            continue
        for j in slots:
            if _HALVES.fullmatch(joined := ",".join(row[j : j + 2])):
                return [
                    f"{grid.place(i, j)}: {quoted(joined)} {SPLIT}, and the row has "
                    f"more than {grid.line_name(shortest)}. If it is one number, put it in "
                    "quotation marks; if not, give every row as many commas"
                ]
    return []
