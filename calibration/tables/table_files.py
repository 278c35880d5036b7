"""The one reader of tables, for CSV and .xlsx as people save them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from calibration import limits
from calibration.disk import PathLike, read_bytes
from calibration.errors import InputError, located
from calibration.examples import find
from calibration.notices import tables as notices
from calibration.spelling import choose, quoted
from calibration.tables.body import table_in
from calibration.tables.decode import decode
from calibration.tables.delimited import text_grid
from calibration.tables.grid import Grid
from calibration.tables.header_row import holds_number, names_all, top_of
from calibration.tables.sheets import sheets
from calibration.tables.table import Table
from calibration.wording import listed

Data: TypeAlias = PathLike | pd.DataFrame | Table

PRINT_SHEET = "for print"
"""In our own workbooks, a rounded copy of the first sheet. It is read only if it is named."""


def read_table(path: PathLike, *, sheet: str | None = None, keep: Sequence[int] = ()) -> pd.DataFrame:
    """Read a table as the commands read it.

    Parameters
    ----------
    path
        A CSV or .xlsx file, or the name of a shipped example.
    sheet
        The sheet of a workbook, if several could be meant.
    keep
        Rows that are data, whatever they look like, as the spreadsheet numbers them.

    Returns
    -------
    DataFrame
        The rows of data. `attrs["warnings"]` says what was left out, or not read as it looks.
    """
    return table_of(path, sheet=sheet, keep=keep).to_frame()


def table_of(
    data: Data,
    wanted: Sequence[str] = (),
    sheet: str | None = None,
    exclude: Collection[int] = (),
    keep: Collection[int] = (),
) -> Table:
    """The table in a file, a shipped example or a DataFrame. `wanted` columns help to find the header.

    `exclude` lists rows that the caller will leave out, so that no doubt about them stops the reading.
    `keep` lists rows that are data, whatever they look like.
    """
    if isinstance(data, Table):
        table = data
    elif isinstance(data, pd.DataFrame):
        table = Table.of(data)
    else:
        table = parse_table(read_bytes(find(data), limits.TABLE_BYTES), str(data), wanted, sheet, exclude, keep)
    if not len(keep):
        return table
    for row in keep:
        if row in exclude:
            raise InputError(f"row {row} is both to be kept and to be excluded.", file=table.file)
        if row not in table.rows:
            raise InputError(f"there is no row {row} of data to keep.", file=table.file)
    return replace(table, warnings=(*table.warnings, notices.ROWS_KEPT(rows=listed(sorted(set(keep))))))


def parse_table(
    data: bytes,
    file: str,
    wanted: Sequence[str] = (),
    sheet: str | None = None,
    exclude: Collection[int] = (),
    keep: Collection[int] = (),
) -> Table:
    """The table in the bytes of a file, whose kind is told from the bytes."""
    with located(file=file):
        limits.check_limit(len(data), limits.TABLE_BYTES, "bytes in the file")
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old .xls workbook, or has a password; save it as a plain .xlsx or as CSV.")
        grid = _sheet(data, wanted, sheet) if data.startswith(b"PK\x03\x04") else text_grid(decode(data), wanted)
        return table_in(grid, file, wanted, exclude, keep)


def _sheet(data: bytes, wanted: Sequence[str], name: str | None) -> Grid:
    book = sheets(data)
    if name is not None:
        return book[choose("sheet", name, book)]
    filled = {title: grid for title, grid in book.items() if grid.rows and (title != PRINT_SHEET or len(book) == 1)}
    for test in (lambda row: names_all(row, wanted), holds_number):
        filled = {title: grid for title, grid in filled.items() if any(map(test, top_of(grid.rows)))} or filled
    if len(filled) > 1:
        raise InputError(f"the sheets {', '.join(map(quoted, filled))} could each be meant; name one, or keep one.")
    return next(iter(filled.values()), Grid([]))
