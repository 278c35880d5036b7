"""Warnings on a result that is a single table. Results with several tables have a field `warnings` instead.

They are kept in the table's `attrs`, from where every output takes them.
"""

from collections.abc import Iterable

import pandas as pd

from calibration.notices.notice import Notice, stops_first


def with_warnings(table: pd.DataFrame, warnings: Iterable[Notice]) -> pd.DataFrame:
    """The same table, with these warnings after those that it has, each once. Stops come first."""
    table.attrs["warnings"] = stops_first([*warnings_of(table), *warnings])
    return table


def warnings_of(table: pd.DataFrame) -> tuple[Notice, ...]:
    return tuple(table.attrs.get("warnings", ()))
