"""`[report]`: who issues the report, and why the target is what it is."""

import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator

from calibration.errors import InputError
from calibration.study.sections.base import Number, Section


def _date(value: Any) -> Any:
    """A TOML date is kept as text, so that it is saved and hashed like any other."""
    return value.isoformat()[:10] if isinstance(value, datetime.date) else _whole_number(value)


def _whole_number(value: Any) -> Any:
    if isinstance(value, float):
        raise InputError('write it in quotes, as "12.10", so that every digit is kept.')
    return str(value) if type(value) is int else value


def _names(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class Report(Section):
    """Every key is optional, and is printed as it stands. Without a `date` the report has none."""

    committee: str = ""
    authors: Annotated[tuple[str, ...], BeforeValidator(_names)] = ()
    number: Annotated[str, BeforeValidator(_whole_number)] = ""
    date: Annotated[str, BeforeValidator(_date)] = ""
    target_reason: str = ""
    target_reason_for: Number | None = None
    """The target that the reason was written for. It is not printed."""

    later_keys = ("target_reason_for",)
