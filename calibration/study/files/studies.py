"""Studies from and to files."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import Any

from calibration import limits
from calibration.disk import PathLike, read_bytes, write_bytes
from calibration.errors import InputError, located
from calibration.examples import find
from calibration.spelling import quoted
from calibration.study.files.documents import parse_toml, to_toml
from calibration.study.situations.table import header_words
from calibration.study.study import Study
from calibration.tables.table_files import parse_table

StudyLike = Study | PathLike


def read_study(source: PathLike) -> Study:
    """Read a study file and check it.

    Parameters
    ----------
    source : path or str
        A TOML file, or the name of a shipped example. A table of situations that it names is read from beside it.

    Returns
    -------
    Study
    """
    path = find(source)
    with located(file=str(source)):
        return study_beside(read_bytes(path, limits.TOML_BYTES), path)


def study_beside(data: bytes, path: Path) -> Study:
    """The study that these bytes would be if they were saved at `path`."""
    return _study(data, lambda name: read_bytes(path.parent / name.replace("\\", "/"), limits.TABLE_BYTES))


def uploaded_study(data: bytes, name: str, tables: Mapping[str, bytes]) -> Study:
    """A study from a browser. Its situations are in it or among `tables`; no file of this machine is opened."""

    def uploaded(path: str) -> bytes:
        table = PureWindowsPath(path).name
        if table not in tables:
            raise InputError(f"upload the table {quoted(table)} together with the study.", "code", "situations")
        return tables[table]

    with located(file=name):
        return _study(data, uploaded)


def _study(data: bytes, fetch: Callable[[str], bytes]) -> Study:
    values: dict[str, Any] = parse_toml(data)
    code = values.get("code")
    if isinstance(code, dict) and isinstance(code.get("situations"), str):
        name = code["situations"]
        code["situations"] = parse_table(fetch(name), name, header_words(bool(values.get("members"))))
    return Study(**values)


@contextmanager
def opened(source: StudyLike) -> Iterator[Study]:
    """The study, with its file named in any error of the work that is done on it."""
    with located(file=None if isinstance(source, Study) else str(source)):
        yield source if isinstance(source, Study) else read_study(source)


def study_bytes(study: Study) -> bytes:
    """The study, with its situations, as one file."""
    data = to_toml(study).encode()
    limits.check_limit(len(data), limits.TOML_BYTES, "bytes in the study", "Keep the situations in a CSV file.")
    return data


def write_study(study: Study, path: PathLike) -> None:
    """Save a study, with its situations, as one file.

    Parameters
    ----------
    study : Study
    path : path
        The TOML file. One that exists is replaced.
    """
    write_bytes(path, study_bytes(study))
