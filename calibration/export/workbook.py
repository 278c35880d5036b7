"""An Excel workbook with sheets for the results, the inputs and the provenance."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from calibration import limits
from calibration.export.bundle import Bundle
from calibration.export.print_sheet import add_print_sheet
from calibration.export.typeset import legible
from calibration.notices.notice import is_stop

_EXCEL_ROWS = 1_048_575
_PRINTED_ROWS, _PRINTED_COLUMNS = 200, 24  # A result up to this size also gets a sheet for print.
_USUAL_WIDTH, _STOP_WIDTH = 12, 100  # Of a column, in digits.


def check_fits(tables: Iterable[pd.DataFrame]) -> None:
    """Refuse a table that is longer than a sheet of Excel."""
    limits.check_limit(max(map(len, tables)), _EXCEL_ROWS, "rows on one sheet", "Write a .csv file.")


def workbook(bundle: Bundle) -> bytes:
    """The bundle as .xlsx. Text is stored as text, never as a formula."""
    tables = {"results" if i == 0 else name: table for i, (name, table) in enumerate(bundle.tables.items())}
    inputs = dict(_flat(bundle.inputs))
    if isinstance(inputs.get("code.situations"), list):
        tables["input situations"] = pd.DataFrame(inputs.pop("code.situations"))
    check_fits(tables.values())
    book = Workbook(write_only=True)
    for name, table in tables.items():
        has_stops = name == "results" and bundle.stops and len(table)
        table, widths = _with_stops(table, bundle.stops) if has_stops else (table, [])
        _sheet(book, name, list(table.columns), table.itertuples(index=False, name=None), widths)
    _sheet(book, "inputs", ["key", "value"], inputs.items() or bundle.settings.items(), widths=(44, 44))
    about = [*bundle.provenance.items(), *(("warning", text) for text in bundle.warnings)]
    _sheet(book, "provenance", ["key", "value"], about, widths=(24, _STOP_WIDTH if bundle.stops else 24))
    is_a_form = "status" not in bundle.result  # Such as a template, or points for an outside program.
    if not is_a_form and 0 < len(bundle.result) <= _PRINTED_ROWS and bundle.result.shape[1] <= _PRINTED_COLUMNS:
        add_print_sheet(book, bundle)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _with_stops(table: pd.DataFrame, stops: Sequence[str]) -> tuple[pd.DataFrame, list[int]]:
    """And the columns' widths. The stops get a last column, so that no cell moves which a program reads."""
    cells = pd.Series([*stops, *[None] * len(table)][: len(table)], table.index, object, "stops_of_the_result")
    return pd.concat([table, cells], axis=1), [_USUAL_WIDTH] * table.shape[1] + [_STOP_WIDTH]


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flat(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and key != "code.situations":
        for index, item in enumerate(value, 1):
            yield from _flat(item, f"{key}[{index}]")
    elif value != "":
        yield key, value


def _sheet(
    book: Workbook, name: str, header: Sequence[str], rows: Iterable[Iterable[Any]], widths: Sequence[int] = ()
) -> None:
    sheet = book.create_sheet(legible(name))
    sheet.freeze_panes = "A2"
    for index, (title, width) in enumerate(zip_longest(header, widths, fillvalue=_USUAL_WIDTH), 1):
        sheet.column_dimensions[get_column_letter(index)].width = max(width, len(str(title)) + 3)
    titles = [_cell(sheet, str(title)) for title in header]
    for cell in titles:
        cell.font = Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if pd.isna(value) is True:
        return None
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    cell = WriteOnlyCell(sheet, legible(str(value)))
    cell.data_type = "s"
    if is_stop(value):
        cell.font, cell.alignment = Font(bold=True, color="B00000"), Alignment(wrap_text=True, vertical="top")
    return cell
