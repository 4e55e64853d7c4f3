"""Decide which column holds which field, or say why that can't be decided."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from decaylib.errors import InputError, listed
from decaylib.files.grid import HEAD, Grid, blank, quoted
from decaylib.files.headers import (
    NAMES,
    field_of,
    find_header,
    gives_unit,
    meaning,
    period_of,
    resembles,
    squeezed,
)
from decaylib.files.numerals import is_number
from decaylib.items import FIELDS, PARAMETERS

DEFAULTS = {"delta": 0.0, "T_l": 0.0}
REQUIRED = tuple(field for field in PARAMETERS if field not in DEFAULTS)

_CAPACITY = ("v", "capacity", "shelfcapacity", "storagecapacity")
_CORNER = ("parameter", "parameters", "symbol", "variable")


@dataclass(frozen=True)
class Layout:
    """A grid with one line an item, its header's line, and each field's position in the lines."""

    grid: Grid
    header: int
    slots: dict[str, int]
    name: int | None

    def heading(self, field: str) -> str:
        """Return the header over a field as it was typed, with any unit given beside it."""
        return _heading(self.grid, self.header, self.slots[field], field)


def _heading(grid: Grid, header: int, slot: int, field: str) -> str:
    """Units stand in the row above or below the header; down the side, in any column."""
    lines = range(HEAD) if grid.turned else (header - 1, header + 1)
    beside = (grid.cell(i, slot) for i in lines if i != header and 0 <= i < len(grid.lines))
    units = [cell.strip() for cell in beside if gives_unit(cell, field)]
    return " ".join(dict.fromkeys([str(grid.cell(header, slot)), *units]))


def lay_out(
    grid: Grid,
    columns: Mapping[str, Any],
    ignore: Sequence[Any],
    require: Collection[str],
    notes: list[str],
) -> Layout:
    """Find the header, and match its cells to fields; ``columns`` and ``ignore`` overrule that."""
    if not grid.lines:
        raise InputError(f"{grid.source} is empty")
    chosen = {_known_field(field): str(header) for field, header in columns.items()}
    # Headers that the caller has explained count towards finding the header's line.
    explained = {h.strip().casefold(): field for field, h in chosen.items() if not h.isdigit()}
    head = grid.lines[:HEAD]
    if explained:
        head = [[explained.get(str(c).strip().casefold(), c) for c in row[:1000]] for row in head]
    found = find_header(head)
    if found.fields < 2 and not chosen:
        raise InputError(
            f"{grid.source}: no header names the parameters ({', '.join(REQUIRED)}); "
            f"{grid.line_name(0)} starts {', '.join(map(quoted, grid.lines[0][:4]))}. Add "
            "headers as 'decaylib example' shows, or name yours with --column FIELD=HEADER"
            + (", or the sign between cells with --delimiter" if grid.delimiter else "")
        )
    headers = _Headers(grid.turn() if found.down else grid, found.line)
    for header in ignore:
        headers.free -= set(headers.find(str(header), "--ignore"))
    for field, header in chosen.items():
        headers.assign(field, header)
    problems = headers.match()
    problems += headers.unexplained({*REQUIRED, *require})
    problems += headers.mixed_periods(chosen)
    if problems:
        raise InputError(listed(problems))
    name = headers.name()
    notes += headers.remarks()
    return Layout(headers.grid, found.line, headers.slots, name)


def _known_field(field: str) -> str:
    known = "name" if squeezed(field) == "name" else field_of(field)
    if known is None:
        raise InputError(f"--column: there is no field {field!r}; use name, {', '.join(FIELDS)}")
    return known


class _Headers:
    """The header's cells. ``free`` holds the positions that have been given no use yet."""

    def __init__(self, grid: Grid, line: int) -> None:
        self.grid, self.line = grid, line
        self.cells = ["" if cell is None else cell for cell in grid.lines[line]]
        self.where = f"{grid.source}, {grid.line_name(line)}"
        self.free = set(range(len(self.cells)))
        self.slots: dict[str, int] = {}

    def find(self, wanted: str, option: str) -> list[int]:
        """Return the positions that an option means: by header, or else by number."""
        slots = range(len(self.cells))
        for fold in (str.strip, lambda text: text.strip().casefold()):
            if found := [j for j in slots if fold(str(self.cells[j])) == fold(wanted)]:
                return found
        if found := [j for j in slots if str(self.grid.slot_number(j)) == wanted.strip()]:
            return found
        raise InputError(
            f"{self.where}: {option} names {wanted!r}, but the headers are {self._some(slots)}"
        )

    def assign(self, field: str, wanted: str) -> None:
        """Obey one ``--column``."""
        found = self.find(wanted, "--column")
        if len(found) > 1:
            raise InputError(self._several(field, found))
        if found[0] not in self.free:
            raise InputError(f"{self.where}: --column and --ignore use {wanted!r} more than once")
        self.slots[field] = found[0]
        self.free -= {found[0], *(j for j in self.free if field_of(self.cells[j]) == field)}

    def match(self) -> list[str]:
        """Give each remaining field the column that names it; there must not be two."""
        problems = []
        for field in FIELDS:
            found = [j for j in sorted(self.free) if field_of(self.cells[j]) == field]
            if found:
                self.slots[field] = found[0]
                self.free -= set(found)
            if len(found) > 1:
                problems.append(self._several(field, found))
        return problems

    def unexplained(self, needed: Collection[str]) -> list[str]:
        """List the fields that are missing, or whose header may be misspelled."""
        problems, across = [], self.grid.across
        spare = [j for j in sorted(self.free)[:1000] if not all(map(blank, self._sample(j)))]
        numeric = [j for j in spare if any(map(is_number, self._sample(j)))]
        for field in FIELDS:
            if field in self.slots or (field == "w" and field not in needed):
                continue
            near = next((j for j in spare if resembles(self.cells[j], field)), None)
            if near is not None:
                problems.append(
                    f"{self.grid.place(self.line, near)}: is {quoted(self.cells[near])} meant as "
                    f"{meaning(field)}? If so, correct it or give "
                    f"--column {self._option(near, field)}"
                    + ("" if field in needed else f"; if not, give --ignore {self._option(near)}")
                )
            elif field in needed:
                problems.append(
                    f"{self.where}: no {across} is headed {meaning(field)}. Add one"
                    + (f", or pick from {self._some(numeric)} with" if numeric else ", or give")
                    + f" --column {field}=HEADER"
                )
        return problems

    def mixed_periods(self, vouched: Collection[str]) -> list[str]:
        """Refuse a holding cost per year beside a decay rate per day."""
        headings = {f: _heading(self.grid, self.line, j, f) for f, j in self.slots.items()}
        periods = {
            period: field
            for field, heading in headings.items()
            if field not in vouched and (period := period_of(heading))
        }
        if len(periods) < 2:
            return []
        field = list(periods.values())[-1]
        return [
            f"{self.where}: {', '.join(quoted(headings[f]) for f in periods.values())} are in "
            "different units of time. Convert them to one; or, to take the numbers as they are, "
            f"give --column {self._option(self.slots[field], field)}"
        ]

    def name(self) -> int | None:
        """Return the position of the names: by header, or else text before the first field."""
        if "name" in self.slots:
            return self.slots.pop("name")
        keys = {j: squeezed(self.cells[j]) for j in sorted(self.free)}
        for key in NAMES:
            found = [j for j in keys if keys[j] == key and not all(map(blank, self._sample(j)))]
            if len(found) > 1:
                raise InputError(self._several("name", found))
            if found:
                self.free.remove(found[0])
                return found[0]
        first = min(self.slots.values())
        items = [i for i in self._sampled() if is_number(self.grid.cell(i, first))]
        before = [j for j in keys if j < first]
        # Above items that run across there may be a title, so look from the nearest row up.
        nearest = before[::-1] if self.grid.turned else before
        for j in sorted(nearest, key=lambda j: keys[j] not in _CORNER):
            cells = [self.grid.cell(i, j) for i in items]
            if keys[j] in _CORNER or not any(blank(cell) or is_number(cell) for cell in cells):
                self.free.remove(j)
                return j
        return None

    def remarks(self) -> list[str]:
        """Mention the skipped numbers that might have been meant to count."""
        numeric = [j for j in sorted(self.free)[:1000] if any(map(is_number, self._sample(j)))]
        shelves = [j for j in numeric if squeezed(self.cells[j]) in _CAPACITY]
        others = [j for j in numeric if j not in shelves]
        absent = [field for field in DEFAULTS if field not in self.slots]
        remarks = [
            f"{self.grid.place(self.line, j)}: {quoted(self.cells[j])} is not read; the shelf's "
            "size comes from --capacity alone"
            for j in shelves
        ]
        if absent and others:
            remarks.append(
                f"{self.grid.source}: skipped {self._some(others)}, and took "
                f"{' and '.join(absent)} as 0. To use one, give --column {absent[0]}=HEADER"
            )
        return remarks

    def _sampled(self) -> range:
        start = 0 if self.grid.turned else self.line
        return range(start, min(self.line + HEAD, len(self.grid.lines)))

    def _sample(self, slot: int) -> list[Any]:
        return [self.grid.cell(i, slot) for i in self._sampled() if i != self.line]

    def _some(self, slots: Sequence[int]) -> str:
        shown = [
            self.grid.slot_name(j) if blank(self.cells[j]) else quoted(self.cells[j])
            for j in slots[:15]
        ]
        return ", ".join(shown) + (" and more" if len(slots) > 15 else "")

    def _option(self, slot: int, field: str | None = None) -> str:
        """Spell the value of the option that picks this position, ready for a shell."""
        text = str(self.cells[slot]).strip()
        alike = sum(str(cell).strip().casefold() == text.casefold() for cell in self.cells)
        usable = alike == 1 and text.isprintable() and not text.startswith("-")
        picked = shlex.quote(text) if usable else str(self.grid.slot_number(slot))
        return f"{field}={picked}" if field else picked

    def _several(self, field: str, slots: Sequence[int]) -> str:
        places = " and ".join(
            f"{self.grid.slot_name(j)} ({quoted(self.cells[j])})" for j in slots[:5]
        )
        options = " or ".join(f"--column {self._option(j, field)}" for j in slots[:5])
        return f"{self.where}: {places} each give {field}; choose with {options}"
