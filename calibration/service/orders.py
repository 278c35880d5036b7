"""An order for the file of one job: read from an address by the server, and carried out by a worker."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from calibration.disk import write_bytes
from calibration.errors import InputError
from calibration.progress import silent
from calibration.service.job import DECIMAL_COMMA, REQUIRED, Option
from calibration.service.jobs import JOBS
from calibration.service.revisions import Revision
from calibration.spelling import quoted, unknown

_EXPECTED = {"bool_parsing": "true or false", "float_parsing": "a number, with a point for its decimals"}


def read_options(query: Iterable[tuple[str, str]], options: list[Option]) -> dict[str, Any]:
    """The values that a query gives to these options. Any other parameter is refused."""
    known = {option.spelling: option for option in options}
    given: dict[str, list[str]] = {}
    for name, text in query:
        spelling = name.replace("_", "-")
        if spelling not in known:
            raise unknown("option", name, known)
        given.setdefault(spelling, []).append(text)
    for option in options:
        if option.default is REQUIRED and option.spelling not in given:
            raise InputError("this option is missing.", option.spelling)
    return {known[spelling].name: _value(known[spelling], texts) for spelling, texts in given.items()}


def _value(option: Option, texts: list[str]) -> Any:
    if option.value_type == list[str] | None:
        return texts
    if len(texts) > 1:
        raise InputError("is given twice; keep one.", option.spelling)
    if option.value_type is bool and not texts[0]:
        return True
    try:
        value = TypeAdapter(option.value_type).validate_python(texts[0])
    except ValidationError as error:
        expected = _EXPECTED.get(error.errors()[0]["type"], "a whole number")
        raise InputError(f"expected {expected}, not {quoted(texts[0])}.", option.spelling) from None
    if option.help.least is not None and value < option.help.least:
        raise InputError(f"must be a whole number from {option.help.least} up.", option.spelling)
    return value


@dataclass(frozen=True)
class Order:
    revision: Revision
    job: str
    options: dict[str, Any]
    path: Path
    """The file to write, which the server chooses."""

    def carry_out(self) -> bool:
        """Write the file, and say whether every row is ok."""
        try:
            return self._write()
        except InputError as error:
            if error.file == str(self.path):  # The server's folders are not the caller's business.
                error.file = self.path.name
                if isinstance(error.__context__, OSError):  # Nor is a full disk the caller's fault.
                    raise OSError(str(error)) from None
            raise

    def _write(self) -> bool:
        job, options = JOBS[self.job], dict(self.options)
        extension = job.check_file_type(str(self.path))  # Refused before the work, not after it.
        decimal_comma = options.pop(DECIMAL_COMMA.name, False)
        done = job.run(self.revision.study(), silent, **options)
        write_bytes(self.path, done.chunks(extension, decimal_comma))
        return done.ok
