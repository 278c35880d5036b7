"""The draft as dicts, lists, text and numbers, which JSON can hold, and back. Its errors come back as they were."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from calibration.dashboard.editor.member_sheet import MemberSheet
from calibration.dashboard.editor.sheets import Sheets
from calibration.dashboard.widgets.cells import Unread, holds_numbers


def plain_draft(sheets: Sheets) -> dict[str, Any]:
    draft = {key: value for key, value in sheets.items() if not key.startswith("_")}
    members = [asdict(member) for member in draft.pop("members")]
    tables = {key: _plain_table(value) for key, value in draft.items() if isinstance(value, pd.DataFrame)}
    fields = {key: value for key, value in draft.items() if key not in tables}
    return {"fields": fields, "tables": tables, "members": members}


def sheets_from(draft: dict[str, Any]) -> Sheets:
    tables = {
        key: pd.DataFrame({column["name"]: _column(column) for column in columns})
        for key, columns in draft["tables"].items()
    }
    return draft["fields"] | tables | {"members": tuple(MemberSheet(**member) for member in draft["members"])}


def _plain_table(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {"name": name, "holds_numbers": holds_numbers(cells), "cells": [_plain_cell(cell) for cell in cells]}
        for name, cells in table.items()
    ]


def _plain_cell(cell: Any) -> Any:
    if isinstance(cell, Unread):
        return asdict(cell)
    return None if pd.isna(cell) else cell


def _column(column: dict[str, Any]) -> pd.Series:
    if not column["holds_numbers"]:
        return pd.Series(column["cells"], dtype="string")
    cells = [np.nan if cell is None else cell for cell in column["cells"]]
    if any(isinstance(cell, dict) for cell in cells):
        return pd.Series([Unread(**cell) if isinstance(cell, dict) else cell for cell in cells], dtype=object)
    return pd.Series(cells, dtype=float)
