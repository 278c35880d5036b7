"""`[review]`: the stops that the committee has seen, and why it goes on."""

from typing import Annotated

from pydantic import AfterValidator, Field

from calibration.errors import InputError
from calibration.notices.review import STOPS
from calibration.study.sections.base import Number, Section, require_known


def _with_reasons(accepted: dict[str, str]) -> dict[str, str]:
    require_known(accepted, [kind.name for kind in STOPS], "kind of stop")
    for kind, reason in accepted.items():
        if not reason.strip():
            raise InputError("give the reason, which is printed with the stop.", kind)
    return accepted


class Review(Section):
    accept: Annotated[dict[str, str], AfterValidator(_with_reasons)] = Field(default_factory=dict)
    """The reason, by the kind of stop. Such a stop becomes a note."""
    least_beta: Number | None = None
    """A stop that names a lower β is worse than what the committee has seen, and stays a stop."""
