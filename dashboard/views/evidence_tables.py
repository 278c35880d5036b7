"""The table that a view of the Evidence page works on, and a first guess at its columns."""

import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.widgets.editors import file_or_example

from calibration.tables.table import Table
from calibration.tables.table_files import parse_table

_TABLES = ("csv", "xlsx", "txt", "tsv")


def chosen_table(key: str, label: str, example: str) -> tuple[Table, list[str], tuple[str, bytes, str]]:
    """The table, its columns of numbers, and what identifies it."""
    name, data = file_or_example(key, label, _TABLES, [example])
    sheet = (
        st.text_input("Sheet, if the workbook has several", **state.kept(f"sheet_{key}", ""))
        if data[:2] == b"PK"
        else ""
    )

    def read() -> tuple[Table, list[str]]:
        found = parse_table(data, name, sheet=sheet or None)
        return found, [column for column in found.columns if found.is_numeric(column)] or list(found.columns)

    found, numeric = state.remembered(f"table_{key}", (name, data, sheet), read)
    return found, numeric, (name, data, sheet)


def likely_column(columns: list[str], words: tuple[str, ...], fallback: int) -> str:
    likely = [name for name in columns if any(word in name.lower() for word in words)]
    return likely[0] if likely else columns[max(fallback, -len(columns))]
