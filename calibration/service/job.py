"""What a job is. `jobs.py` declares each; its command, its route and the dashboard's downloads are made from that."""

import inspect
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

if TYPE_CHECKING:
    import pandas as pd

    from calibration.service.outcomes import Tables

Screen = Mapping[str, "pd.DataFrame | None"]
"""The tables that a command prints, by caption. A caption without a table is a sentence that stands alone."""
REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Help:
    """What `--help` says of an option, as in `Annotated[int, Help("How many values.")]`."""

    text: str
    metavar: str | None = None
    least: int | None = None
    """For a whole number: less is refused."""


@dataclass(frozen=True)
class Option:
    """A flag of a command, and a query parameter of its route."""

    name: str
    value_type: Any
    default: Any = None
    help: Help = Help("")

    @property
    def spelling(self) -> str:
        return self.name.replace("_", "-")

    def words(self, value: Any) -> list[str]:
        """What to type for this value, which is nothing for the default."""
        flag = f"--{self.spelling}"
        if value == self.default:
            return []
        if value is True:
            return [flag]
        values = value if isinstance(value, list) else [value]
        return [word for one in values for word in (flag, str(one))]


DECIMAL_COMMA = Option("decimal_comma", bool, False, Help("Write CSV with semicolons and decimal commas."))


@dataclass(frozen=True)
class Job:
    run: Callable[..., Any]
    """`run(study, progress, **options)`. Its name, docstring and keyword arguments are those of the command."""
    activity: str
    """The word beside the progress bar."""
    screen: Callable[["Tables"], Screen] | None = None
    """What the command prints without `-o`, if not every table."""
    is_document: bool = False
    """It gives a `Document`, which needs a file. The others give `Tables`."""
    lists_output_first: bool = False
    """In `--help`."""

    @property
    def name(self) -> str:
        return self.run.__name__.replace("_", "-")

    @property
    def options(self) -> list[Option]:
        """Those of `run`, and then those that only shape the file."""
        found = []
        for parameter in inspect.signature(self.run).parameters.values():
            if parameter.kind is parameter.KEYWORD_ONLY:
                value_type, described = get_args(parameter.annotation)
                found.append(Option(parameter.name, value_type, parameter.default, described))
        return found if self.is_document else [*found, DECIMAL_COMMA]

    def check_file_type(self, path: str) -> str:
        """The extension of the path, if the job can write such a file."""
        from calibration.export.formats import FORMATS, format_of

        known: Iterable[str] = FORMATS
        if self.is_document:
            from calibration.report import write

            known = write.FORMATS
        return format_of(path, known)

    def command_line(self, study: str, output: str, values: Mapping[str, Any]) -> str:
        """The command that writes `output` with these values of the options."""
        flags = [word for option in self.options for word in option.words(values.get(option.name, option.default))]
        return shlex.join(["calibrate", self.name, study, *flags, "-o", output])
