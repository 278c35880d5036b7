"""`[names]`: how a name of the study is shown to a reader. No result depends on it."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator

from calibration.errors import InputError
from calibration.spelling import quoted
from calibration.study.sections.base import Section


def _line(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", text):
        raise InputError(
            "holds a control character, as a backslash gives in double quotes. Write β as it is, or as beta."
        )
    return " ".join(text.split())


Line = Annotated[str, AfterValidator(_line)]


class Shown(Section):
    """Every key is optional."""

    text: Line = ""
    symbol: Line = ""
    """What follows its first _ is a subscript, and a Greek letter may be spelt out: "gamma_M0"."""
    unit: Line = ""
    """It is printed, and nothing is converted."""


def check_distinct(names: Mapping[str, Shown]) -> None:
    for key in ("text", "symbol"):
        owners: dict[str, str] = {}
        for name, shown in names.items():
            given = getattr(shown, key)
            if given and owners.setdefault(given, name) != name:
                reason = f"{quoted(given)} stands for {owners[given]} too, and a reader could not tell them apart."
                raise InputError(reason, "names", name, key)
