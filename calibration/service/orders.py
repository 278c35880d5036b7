"""An order for the file of one job: read from an address by the server, and carried out by a worker."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from calibration.errors import InputError
from calibration.export.formats import format_of, write
from calibration.progress import silent
from calibration.service.jobs import TABLE_JOBS
from calibration.service.store import Revision
from calibration.spelling import quoted, unknown

JOBS = (*TABLE_JOBS, "report")
_EXPECTED = {"bool_parsing": "true or false", "float_parsing": "a number, with a point for its decimals"}


@dataclass(frozen=True)
class Option:
    """One of a command's options, as a query parameter."""

    name: str
    annotation: Any
    is_required: bool = False

    @property
    def spelling(self) -> str:
        return self.name.replace("_", "-")

    def value_of(self, texts: list[str]) -> Any:
        if self.annotation == list[str] | None:
            return texts
        if len(texts) > 1:
            raise InputError("is given twice; keep one.", self.spelling)
        if self.annotation is bool and not texts[0]:
            return True
        try:
            return TypeAdapter(self.annotation).validate_python(texts[0])
        except ValidationError as error:
            expected = _EXPECTED.get(error.errors()[0]["type"], "a whole number")
            raise InputError(f"expected {expected}, not {quoted(texts[0])}.", self.spelling) from None


def options_of(job: str) -> list[Option]:
    """Those of the command, but for its output file."""
    if job == "report":
        return [Option("method", str | None)]
    parameters = inspect.signature(TABLE_JOBS[job]).parameters.values()
    own = [Option(p.name, p.annotation, p.default is p.empty) for p in parameters if p.kind is p.KEYWORD_ONLY]
    return [*own, Option("decimal_comma", bool)]


def read_options(query: Iterable[tuple[str, str]], options: list[Option]) -> dict[str, Any]:
    """The values that a query gives to these options. Any other parameter is refused."""
    known = {option.spelling: option for option in options}
    given: dict[str, list[str]] = {}
    for name, text in query:
        if (spelling := name.replace("_", "-")) not in known:
            raise unknown("option", name, known)
        given.setdefault(spelling, []).append(text)
    for option in options:
        if option.is_required and option.spelling not in given:
            raise InputError("this option is missing.", option.spelling)
    return {known[spelling].name: known[spelling].value_of(texts) for spelling, texts in given.items()}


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
            return self._write_report() if self.job == "report" else self._write_tables()
        except InputError as error:
            if error.file == str(self.path):  # The server's folders are not the caller's business.
                error.file = self.path.name
                if isinstance(error.__context__, OSError):  # Nor is a full disk the caller's fault.
                    raise OSError(str(error)) from None
            raise

    def _write_tables(self) -> bool:
        format_of(self.path)  # Refused before the work, not after it.
        options = dict(self.options)
        decimal_comma = options.pop("decimal_comma", False)
        bundle = TABLE_JOBS[self.job](self.revision.study(), silent, **options).bundle
        write(bundle, self.path, decimal_comma=decimal_comma)
        return bundle.ok

    def _write_report(self) -> bool:
        from calibration.report.write import write_report

        return write_report(self.revision.study(), self.path, silent, **self.options).ok
