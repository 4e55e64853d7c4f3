"""Find the sheet of items in an xlsx file, and read its cells."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from decaylib.errors import InputError
from decaylib.files import grid
from decaylib.files.grid import HEAD, Formula, Grid, Percentage, blank, check_size
from decaylib.files.headers import find_header
from decaylib.files.numerals import is_number

_LAST_ROW = 1_048_576


def read_workbook(data: bytes, source: str, sheet: str | int | None) -> Grid:
    """Read the sheet named, or else the one visible sheet that holds items."""
    try:
        _check_archive(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which are not read.
            return _read(data, source, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, XML or openpyxl.
        cause = str(error).strip().partition("\n")[0][:100] or type(error).__name__
        raise InputError(
            f"{source} is damaged, or is not an xlsx workbook ({cause}); save it again"
        ) from None


def _check_archive(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # zipfile never unpacks more than a member declares.
    size = sum(member.file_size for member in members)
    if size > grid.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source} unpacks to {size / 1e6:,.0f} MB, more than the limit of "
            f"{grid.MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the items alone, as CSV"
        )
    if not any(m.filename.startswith("xl/") and m.filename.endswith(".xml") for m in members):
        raise InputError(
            f"{source} is an archive, but not an xlsx workbook; save the items as xlsx or CSV"
        )


def _open(data: bytes, *, results: bool) -> Any:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    return closing(book)


def _read(data: bytes, source: str, sheet: str | int | None) -> Grid:
    with _open(data, results=False) as book:
        chosen = _choose(book.worksheets, source, sheet)
        title, source = chosen.title, f"{source}, sheet {chosen.title!r}"
        rows = dict(_rows(chosen, source))
    if any(isinstance(cell, Formula) for row in rows.values() for cell in row):
        with _open(data, results=True) as book:
            _fill_in_results(rows, book[title])
    rows = {number: row for number, row in rows.items() if not all(map(blank, row))}
    return Grid(source, list(rows.values()), list(rows))


def _choose(sheets: list[Any], source: str, wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        for keys in (titles, range(1, len(sheets) + 1)):
            for key, sheet in zip(keys, sheets, strict=True):
                if str(key).strip().casefold() == str(wanted).strip().casefold():
                    return sheet
        raise InputError(f"{source} has no sheet {wanted!r}; --sheet can be {_either(titles)}")
    if len(sheets) == 1:
        return sheets[0]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    fitting = [sheet for sheet in visible if _fits(sheet, source)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise InputError(
            f"{source} has several sheets of items; choose with --sheet "
            + _either([sheet.title for sheet in fitting])
        )
    raise InputError(
        f"{source} has no visible sheet with numbers under headers such as alpha, beta and "
        f"theta. To see what a sheet lacks, give --sheet {_either(titles)}"
    )


def _either(titles: list[str]) -> str:
    return " or ".join(map(repr, titles[:20]))


def _fits(sheet: Any, source: str) -> bool:
    """Whether a sheet has headers and numbers; a glossary of the symbols has only the first."""
    head = [row for _, row in islice(_rows(sheet, source), HEAD)]
    numbers = (c for row in head for c in row if isinstance(c, Formula) or is_number(c))
    return find_header(head).fields >= 4 and len(list(islice(numbers, 4))) == 4


def _rows(sheet: Any, source: str) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    filled = cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _LAST_ROW:
            raise ValueError("it has more rows than a sheet can")
        cells += len(row)
        check_size(source, filled - HEAD, cells)
        if any(cell.value is not None for cell in row):
            filled += 1
            yield number, [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Formula(value if isinstance(value, str) else "=...")
    if cell.data_type == "n" and "%" in (form := cell.number_format or ""):
        # A quoted or escaped sign is mere decoration: 4 shows as 4%.
        return f"{value}%" if '"%"' in form or "\\%" in form else Percentage(value)
    return value


def _fill_in_results(rows: dict[int, list[Any]], sheet: Any) -> None:
    """Put each formula's saved result in its place. A result of ``""`` has the type ``str``."""
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        for j, value in enumerate(rows.get(number, ())):
            if isinstance(value, Formula) and (
                row[j].value is not None or row[j].data_type == "str"
            ):
                rows[number][j] = _value(row[j])
