"""Ambiguous, wrong and oversized input: each message names the cause and the place."""

import datetime
import io
import os
import re
import shlex
import zipfile

import pandas as pd
import pytest

from decaylib import InputError, read_items
from decaylib.cli import build_parser, common
from decaylib.files import grid
from tests.files.forms import (
    HEADER,
    ROWS,
    TABLE,
    assert_holds,
    read_noting,
    saved,
    text,
    turned,
    with_cell,
    with_column,
    without,
    workbook,
)

WHOLE = [HEADER, ["Milk", "1,300", 2, 0, 0, 1, 100, 80, 2, 0]]


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        read_items(source, **options)
    return str(caught.value)


def archive(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return out.getvalue()


def holding_cost_in_percent():
    book = workbook(Items=TABLE)
    book["Items"]["F2"].number_format = "0%"
    return book


AMBIGUOUS = {
    "two columns for one field": (with_column("Holding cost", 1, 2, 3), "--column h=h"),
    "one header twice": (with_column("h", 1, 2, 3), "--column h=6"),
    "one row twice": (turned(with_column("h", 1, 2, 3)), "--column h=6"),
    "two name columns": (with_column("Name", "a", "b", "c"), "--column name=1"),
    "several sheets": (workbook(Old=with_cell(1, "h", 9), New=TABLE), "--sheet"),
    "a price of unknown kind": (with_column("Price", 150, 160, 170), "--ignore Price"),
    "an unknown header": (with_cell(0, "h", "Lager"), "--column h=HEADER"),
    "h may be hours": (with_cell(0, "h", "Lagern (h)"), "--column h='Lagern (h)'"),
    "years beside days": (
        with_cell(0, "h", "h per year", with_cell(0, "theta", "theta (daily)")),
        "--column h='h per year'",
    ),
    **{
        f"{typo} for {field}": (with_cell(0, field, typo), f"--column {field}={shlex.quote(typo)}")
        for field, typos in {
            "delta": ["detla", "delt", "deltta", "Dleta", "delta2", "d", "?", "stock sensitivty"],
            "T_l": [
                "T_1",
                "T_I",
                "T_ll",
                "T",
                "T_low",
                "minimun cycle",
                "min time between orders",
                "Shortest order cycle",
            ],
            "theta": ["thetta", "decay rat"],
        }.items()
        for typo in typos
    },
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", AMBIGUOUS)
def test_the_option_that_a_message_names_settles_it(case, save):
    content, option = AMBIGUOUS[case]
    name = save(content)
    assert option in refusal(name)
    option = option.replace("HEADER", "Lager").replace("--sheet", "--sheet new")
    assert_holds(
        common.load_items(build_parser().parse_args(["solve", name, *shlex.split(option)]))
    )


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        (text(WHOLE), 1300, 1.3),
        (text(WHOLE, ";"), 1300, 1.3),
        (text(WHOLE, ";").replace(",", "."), 1.3, 1300),
        (text(WHOLE, "\t").replace(",", "."), 1.3, 1300),
        (workbook(Items=with_cell(1, "alpha", "1,300")), 1300, 1.3),
    ],
)
def test_1_300_needs_the_decimal_mark_where_no_other_cell_shows_it(content, point, comma, save):
    name = save(content)
    message = refusal(name)
    assert "row 2, column B: alpha of 'Milk'" in message
    assert f"--decimal point to read it as {point}, or --decimal comma for {comma}" in message
    assert read_items(name, decimal="point").alpha[0] == point
    assert read_items(name, decimal=",").alpha[0] == comma


def test_a_point_is_decimal_where_commas_separate_the_cells(save):
    assert read_items(save(with_cell(1, "alpha", "1.300", WHOLE))).alpha[0] == 1.3


def test_every_header_can_be_named_by_option(save):
    foreign = list("ABCDEFGIJK")
    name = save(text([["Liste"], [], foreign, *ROWS], ";").replace("Liste", "Liste;"))
    assert_holds(read_items(name, columns=dict(zip(HEADER, foreign, strict=True))))


def test_every_bad_cell_is_listed_with_its_place_its_value_and_what_is_allowed(save):
    table = with_cell(1, "h", "-2", with_cell(2, "theta", "fast", with_cell(3, "alpha", "")))
    assert refusal(save([["Title"], [], *table])).splitlines() == [
        "3 cells need mending:",
        "items.csv, row 4, column F: h of 'Milk' is '-2'; it must be 0 or more",
        "items.csv, row 5, column E: theta of 'Soft cheese' is 'fast'; "
        "it must be a number, 0 or more",
        "items.csv, row 6, column B: alpha of 'Eggs' is missing; it must be above 0",
    ]


def test_places_in_other_layouts(save):
    table = with_cell(2, "h", -2)
    assert refusal(save(turned(table))).startswith("items.csv, row 6, column C: h of 'Soft")
    assert refusal(save(workbook(A=table))).startswith("items.xlsx, sheet 'A', row 3, column F: h")
    frame = pd.DataFrame(table[1:], columns=HEADER, index=[10, 20, 30])
    assert refusal(frame).startswith("DataFrame, row 20, column 6: h of 'Soft cheese' is -2")


def test_a_long_list_is_cut_but_the_error_keeps_it_all(save):
    with pytest.raises(InputError, match="and 950 more") as caught:
        read_items(save([HEADER, *with_cell(1, "u", "x")[1:2] * 1000]))
    assert len(caught.value.problems) == 1000


NO_NUMBERS = (
    "nan|inf|1_000|0x10|10²|1/2|3-4|1.2.3|1,30,0|12,34.5|1 2|5 kg|2k|--1|$|.|TRUE|#REF!|$4%"
)


@pytest.mark.parametrize("field", ["c_r", "delta"])
@pytest.mark.parametrize("cell", [*NO_NUMBERS.split("|"), "−1", "(5)", "-$5", "1e999"])
def test_cell_is_refused(cell, field, save):
    assert f"{field} of 'Milk' is {cell!r}; it must be" in refusal(save(with_cell(1, field, cell)))


REFUSED = {
    "empty": (b"", "items.csv is empty"),
    "header only": ([HEADER], "no items after its header"),
    "no header": (ROWS, "no header names the parameters"),
    "header in the middle": ([ROWS[0], HEADER, ROWS[1]], "row 1: these numbers have no header"),
    "missing column": (without("c_m"), "no column is headed c_m (production cost)"),
    "a name alone": ([*TABLE, ["Butter", *[""] * 9]], "alpha of 'Butter' is missing"),
    "a row of errors": (without("name", [*TABLE, ["#N/A"] * 10]), "row 5, column A"),
    "cut off": (text()[:-6], "row 4 has 9 of the header's 10 cells, so 'Eggs' has no T_l"),
    "cut off, across": (text(turned())[:-6], "T_l of 'Eggs' is missing"),
    "unquoted thousands": (text().replace("1300", "1,300"), "row 2 has 11 cells"),
    "a slip into an empty last column": (
        text(with_column("p", "", "", "")).replace("1300", "1,300"),
        "row 2 has 12 cells",
    ),
    "a quote that swallows rows": (
        text(with_column("Notes", "x", "y", "z")).replace(",x", ',"x'),
        'row 2: a quotation mark (") is never closed',
    ),
    "a huge cell": (with_cell(1, "name", "x" * 200_000), "row 2: a cell is too long"),
    "both decimal marks": (
        with_cell(2, "u", "1,5"),
        "'1,5'; it must be a number with a decimal point",
    ),
    "two currencies": (with_cell(1, "c_m", "$80", with_cell(2, "c_m", "€90")), "one currency"),
    "holding cost in percent": (with_cell(1, "h", "20%"), "only theta and delta"),
    "holding cost shown in percent": (holding_cost_in_percent(), "is 80%; it must be an amount"),
    "a price beyond all demand": (with_column("p", "", "", 221), "column K: p of 'Eggs' is '221'"),
    "a price in words": (with_column("p", "", "tbd", ""), "or empty for a free price"),
    "a date": (workbook(A=with_cell(1, "h", datetime.date(2026, 1, 2))), "not a date"),
    "a truth value": (workbook(A=with_cell(1, "h", True)), "h of 'Milk' is True"),
    "an uncalculated formula": (workbook(A=with_column("p", "=B2/10", "", "")), "no saved result"),
    "no sheet fits": (workbook(A=[["x"]], B=[["y"]]), "--sheet 'A' or 'B'"),
    "a zero byte": (text().replace("Eggs", "E\0ggs"), "line 4: a zero byte"),
    "broken UTF-8": (saved(with_cell(1, "name", "Crème brûlée")) + b"\xff", "line 5: this is not"),
    "broken UTF-16": (text().encode("utf-16")[:-1], "not valid utf-16"),
    "a currency sign in a code page": (
        text(with_cell(1, "h", "0.8 €")).encode("cp1251"),
        "name the encoding with --encoding",
    ),
    "a flood of empty lines": (text() + "\n" * grid.MAX_LINES, "limit of 3,000,000 lines"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls workbook"),
    "ods": (archive(mimetype="opendocument"), "not an xlsx workbook"),
    "half an xlsx": (saved(workbook(A=TABLE))[:2000], "is damaged"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_file_is_refused(case, save):
    content, cause = REFUSED[case]
    message = refusal(name := save(content))
    assert cause in message
    assert name in message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sheet": "A"}, "--sheet does not apply"),
        ({"decimal": ";"}, "'point' or 'comma'"),
        ({"decimal": "comma"}, "as --decimal comma says"),
        ({"encoding": "klingon"}, "no text encoding"),
        ({"delimiter": ";;"}, "one sign"),
        ({"columns": {"gamma": "h"}}, "no field 'gamma'"),
        ({"columns": {"h": "Lager"}}, "--column names 'Lager'"),
        ({"columns": {"h": "u", "c_m": "u"}}, "more than once"),
        ({"ignore": "u"}, "no column is headed u"),
        ({"require": ["w"]}, "no column is headed w (wholesale price)"),
        ({"require": ["x"]}, "require names ['x']"),
    ],
)
def test_option_is_refused(options, cause, save):
    assert cause in refusal(save(TABLE), **options)


def test_a_first_item_is_never_taken_for_the_header(save):
    columns = {field: j for j, field in enumerate(HEADER, 1)}
    row = ["Milk", *range(101, 110)]
    assert "put the header first" in refusal(save([row, *ROWS]), columns=columns)


def test_a_required_price_is_needed_of_every_item(save):
    name = save(with_column("w", 100, "", 90))
    assert "row 3, column K: w of 'Soft cheese' is missing" in refusal(name, require=["w"])


def test_sheets_by_number_and_an_unknown_one(save):
    name = save(workbook(Old=with_cell(1, "h", 9), New=TABLE))
    assert_holds(read_items(name, sheet=2))
    assert "--sheet can be 'Old' or 'New'" in refusal(name, sheet="Newer")


def test_sources_that_are_no_table(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "not from list" in refusal(TABLE)
    assert "DataFrame" in refusal(pd.DataFrame())


def test_a_file_beyond_the_limit_is_refused_unread(save):
    name = save(TABLE)
    os.truncate(name, grid.MAX_FILE_BYTES + 1)
    assert "larger than the limit of 100 MB" in refusal(name)


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused_unread(save, monkeypatch):
    monkeypatch.setattr(grid, "MAX_UNPACKED_BYTES", 2_000_000)
    name = save(archive(**{"xl/workbook.xml": bytes(3_000_000)}))
    assert "unpacks to 3 MB, more than the limit of 2 MB" in refusal(name)


@pytest.mark.parametrize("form", [list, turned, lambda table: workbook(A=table)])
def test_limits_on_items_and_cells(form, save, monkeypatch):
    name = save(form(TABLE))
    monkeypatch.setattr(grid, "MAX_ITEMS", 3)
    assert len(read_noting(name)[0]) == 3
    monkeypatch.setattr(grid, "MAX_ITEMS", 2)
    assert re.search("limit of 2 items", refusal(name))
    monkeypatch.setattr(grid, "MAX_CELLS", 20)
    assert re.search("limit of 20 cells", refusal(name))


@pytest.mark.parametrize("last", ["p", "w", "Notes"])
@pytest.mark.parametrize(
    ("typed", "column"), [("1,300,2,0,0,1", "B"), ("$1,300.5,2,0,0,1", "B"), ("90,2,0,0,05,1", "E")]
)
def test_a_split_number_that_fits_under_the_header_is_reported(last, typed, column, save):
    rows = f"{','.join(HEADER)},{last}\nMilk,{typed},10,8,2,0.01\nEggs,90,2,0,0,1,10,8,2,0.01\n"
    try:
        message = read_noting(save(rows))[1]
    except InputError as error:
        message = str(error)
    assert re.search(rf"row 2, column {column}: '\S+' was read as two cells", message)


def test_rows_of_one_length_raise_no_doubt_about_their_commas(save):
    rows = f"{','.join(HEADER)},p\nMilk,90,2,0,0,1,100,8,2,0,20\nEggs,90,2,0,0,1,100,8,2,0,\n"
    items, notes = read_noting(save(rows))
    assert (items.c_r.tolist(), notes) == ([100, 100], "")
