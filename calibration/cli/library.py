"""`calibrate library`."""

import shutil
import textwrap
from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Output


def command(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help="Only the entries that mention each of these.")
    ] = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """Sourced statistics, which a study takes with from = "NAME"."""
    from calibration.cli.console import deliver, readable
    from calibration.export.bundle import Bundle
    from calibration.study.library.table import library
    from calibration.warned import warnings_of

    table = library(" ".join(words or ()))
    if output is None and len(table):
        for group, rows in table.round({"bias": 3}).groupby("group", sort=False):
            numbers = rows[["name", "bias", "cov", "distribution", "kind", "period"]]
            print(f"{group.capitalize()}\n{readable(numbers)}\n")
        if words:
            _describe(list(table["name"]))
        else:
            print("`calibrate library WORD` shows what an entry describes, its nominal value and its source.")
        print('A study takes an entry with from = "NAME". Check first that its nominal value is that of your code.')
    deliver(Bundle({"library": table}, warnings=warnings_of(table)), output, decimal_comma, shown={})


def _describe(names: list[str]) -> None:
    from calibration.study.library.entries import entries

    width = min(shutil.get_terminal_size().columns, 120) - 1
    for name in names:
        lines = textwrap.wrap(entries()[name].description, max(width - 2, 20), break_on_hyphens=False)
        print(name, *(f"  {line}" for line in lines), "", sep="\n")
