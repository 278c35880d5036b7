"""Studies and all their revisions, in one SQLite file.

A revision is never changed. An undo, too, adds one, so the latest revision is always the study as it stands.
A writer says which revision it started from, and is refused if that is no longer the latest.
"""

import json
import os
import secrets
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import platformdirs

from calibration.disk import PathLike
from calibration.errors import InputError
from calibration.service import schema
from calibration.service.content import Blob, Content
from calibration.service.revisions import Conflict, Entry, Files, NotFound, Revision, StoredStudy
from calibration.service.schema import StoreError
from calibration.spelling import quoted
from calibration.study.study import Study

__all__ = ["Conflict", "Entry", "NotFound", "Revision", "Store", "StoreError", "StoredStudy", "default_path"]

_PIECES = ("head", "situations", "tail")
_ENTRY = """SELECT *, (SELECT group_concat(name, ', ') FROM names n
    WHERE n.study_id = r.study_id AND n.number = r.number) AS name FROM revisions r"""


def default_path() -> Path:
    """The file that CALIBRATION_STORE names, or else one in the user's data folder."""
    named = os.environ.get("CALIBRATION_STORE")
    return Path(named) if named else platformdirs.user_data_path("calibration", appauthor=False) / "studies.sqlite"


class Store:
    """Any number of threads and processes may use one file at once."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path).expanduser().absolute()
        schema.prepare(self.path)

    def create(self, toml: bytes | Study, files: Files | None = None, *, listed: bool = True) -> Revision:
        """Revision 1 of a further study. One that is not `listed` joins the list when it is changed or named."""
        content, study_id = Content.of(toml), _new_id()
        with schema.transaction(self.path, write=True) as database:
            database.execute("INSERT INTO studies VALUES (?, ?, NULL)", (study_id, listed))
            columns = _put_content(database, content) | {"uploads": _put_files(database, files or {})}
            _insert(database, columns, study_id=study_id, number=1, action="created", undo_to=None, redo_to=None)
            return self._revision(database, study_id, 1, content)

    def get(self, study_id: str, revision: int | None = None) -> Revision:
        """That revision, or else the latest."""
        with schema.transaction(self.path) as database:
            return self._revision(database, study_id, revision)

    def latest(self, study_id: str) -> int:
        with schema.transaction(self.path) as database:
            return _row(database, study_id)["number"]

    def save(self, study_id: str, toml: bytes | Study, *, expected: int, files: Files | None = None) -> Revision:
        """The revision after `expected`, which must be the latest. Without `files` it has the same uploads."""
        content = Content.of(toml)
        with schema.transaction(self.path, write=True) as database:
            last = _expect(database, study_id, expected)
            uploads = last["uploads"] if files is None else _put_files(database, files)
            _append(database, last, _put_content(database, content) | {"uploads": uploads}, "edited", expected)
            return self._revision(database, study_id, expected + 1, content)

    def undo(self, study_id: str, *, expected: int) -> Revision:
        with schema.transaction(self.path, write=True) as database:
            last = _expect(database, study_id, expected)
            if not last["undo_to"]:
                raise InputError("There is nothing to undo.")
            earlier = _row(database, study_id, last["undo_to"])
            _append(database, last, earlier, f"undone to {earlier['number']}", earlier["undo_to"], expected)
            return self._revision(database, study_id)

    def redo(self, study_id: str, *, expected: int) -> Revision:
        with schema.transaction(self.path, write=True) as database:
            last = _expect(database, study_id, expected)
            if not last["redo_to"]:
                raise InputError("There is nothing to redo.")
            undone = _row(database, study_id, last["redo_to"])
            _append(database, last, undone, f"redone to {undone['number']}", expected, undone["redo_to"])
            return self._revision(database, study_id)

    def restore(self, study_id: str, revision: int, *, expected: int) -> Revision:
        """Make the content of an earlier revision the latest. It can be undone like any edit."""
        with schema.transaction(self.path, write=True) as database:
            last = _expect(database, study_id, expected)
            _append(database, last, _row(database, study_id, revision), f"restored {revision}", expected)
            return self._revision(database, study_id)

    def copy(self, study_id: str, revision: int | None = None) -> Revision:
        """A study of its own, with the history and the names up to that revision."""
        copy_id = _new_id()
        with schema.transaction(self.path, write=True) as database:
            number = _row(database, study_id, revision)["number"]
            database.execute("INSERT INTO studies VALUES (?, 1, ?)", (copy_id, study_id))
            for table in ("revisions", "names"):
                rows = database.execute(f"SELECT * FROM {table} WHERE study_id = ? AND number <= ?", (study_id, number))
                for row in rows.fetchall():
                    _insert_row(database, table, dict(row) | {"study_id": copy_id})
            return self._revision(database, copy_id)

    def delete(self, study_id: str) -> None:
        """For good, with the tables and uploads that no other study has."""
        with schema.transaction(self.path, write=True) as database:
            _row(database, study_id)
            database.execute("DELETE FROM studies WHERE id = ?", (study_id,))
            used = [f"SELECT {piece} FROM revisions" for piece in _PIECES]
            used.append("SELECT value FROM revisions, json_each(uploads)")
            database.execute(f"DELETE FROM blobs WHERE hash NOT IN ({' UNION '.join(used)})")

    def studies(self) -> list[StoredStudy]:
        """The one that was changed last comes first."""
        query = """SELECT id, title, number, created, copied_from FROM studies JOIN revisions ON study_id = id
            WHERE listed AND number = (SELECT max(number) FROM revisions WHERE study_id = id) ORDER BY created DESC"""
        with schema.transaction(self.path) as database:
            return [
                StoredStudy(study_id, title, number, datetime.fromisoformat(created), copied_from)
                for study_id, title, number, created, copied_from in database.execute(query)
            ]

    def history(self, study_id: str) -> list[Entry]:
        """The latest revision comes first."""
        with schema.transaction(self.path) as database:
            _row(database, study_id)
            rows = database.execute(f"{_ENTRY} WHERE study_id = ? ORDER BY number DESC", (study_id,))
            return [Entry(**_entry_fields(row)) for row in rows]

    def names(self, study_id: str) -> dict[str, int]:
        """The number of each named revision."""
        query = "SELECT name, number FROM names WHERE study_id = ? ORDER BY number, rowid"
        with schema.transaction(self.path) as database:
            return dict(database.execute(query, (study_id,)).fetchall())

    def add_name(self, study_id: str, revision: int, name: str) -> None:
        name = name.strip()
        if not name:
            raise InputError("Give the revision a name.")
        with schema.transaction(self.path, write=True) as database:
            _row(database, study_id, revision)
            if not database.execute(
                "INSERT OR IGNORE INTO names VALUES (?, ?, ?)", (study_id, name, revision)
            ).rowcount:
                raise InputError(f"There is a revision named {quoted(name)} already; choose another name.")
            _list(database, study_id)

    def remove_name(self, study_id: str, name: str) -> None:
        """The revision stays in the history."""
        with schema.transaction(self.path, write=True) as database:
            database.execute("DELETE FROM names WHERE study_id = ? AND name = ?", (study_id, name))

    def _revision(
        self, database: sqlite3.Connection, study_id: str, number: int | None = None, content: Content | None = None
    ) -> Revision:
        row = _row(database, study_id, number)
        if content is None:
            head, situations, tail = (_get_blob(database, self.path, row[piece]) for piece in _PIECES)
            content = Content(row["title"], head, situations, tail, json.loads(row["reminders"]))
        return Revision(**_entry_fields(row), files=_Uploads(self.path, json.loads(row["uploads"])), content=content)


class _Uploads(Mapping[str, bytes]):
    def __init__(self, path: Path, hashes: Mapping[str, str]) -> None:
        self._path, self._hashes = path, hashes

    def __getitem__(self, name: str) -> bytes:
        with schema.transaction(self._path) as database:
            return _get_blob(database, self._path, self._hashes[name]).data

    def __iter__(self) -> Iterator[str]:
        return iter(self._hashes)

    def __len__(self) -> int:
        return len(self._hashes)


def _new_id() -> str:
    return secrets.token_hex(12)


def _row(database: sqlite3.Connection, study_id: str, number: int | None = None) -> sqlite3.Row:
    last = database.execute(f"{_ENTRY} WHERE study_id = ? ORDER BY number DESC LIMIT 1", (study_id,)).fetchone()
    if last is None:
        raise NotFound(f"There is no study {quoted(study_id)} in this store. Check the link; it may have been deleted.")
    if number is None:
        return last
    if not 1 <= number <= last["number"]:
        raise NotFound(f"This study has no revision {number}; its latest is {last['number']}.")
    return database.execute(f"{_ENTRY} WHERE study_id = ? AND number = ?", (study_id, number)).fetchone()


def _expect(database: sqlite3.Connection, study_id: str, expected: int) -> sqlite3.Row:
    last = _row(database, study_id)
    if last["number"] != expected:
        raise Conflict(last["number"])
    return last


def _entry_fields(row: sqlite3.Row) -> dict[str, Any]:
    as_stored = {key: row[key] for key in ("study_id", "number", "title", "action", "undo_to", "redo_to")}
    return as_stored | {"name": row["name"] or "", "created": datetime.fromisoformat(row["created"])}


def _append(
    database: sqlite3.Connection,
    last: sqlite3.Row,
    holding: sqlite3.Row | dict[str, str],
    action: str,
    undo_to: int | None,
    redo_to: int | None = None,
) -> None:
    """The revision after `last`, with the content and the uploads of `holding`."""
    columns = {key: holding[key] for key in ("title", *_PIECES, "reminders", "uploads")}
    study_id, number = last["study_id"], last["number"] + 1
    _insert(database, columns, study_id=study_id, number=number, action=action, undo_to=undo_to, redo_to=redo_to)
    _list(database, study_id)


def _insert(database: sqlite3.Connection, columns: dict[str, str], **entry: Any) -> None:
    created = datetime.now(UTC).isoformat(timespec="microseconds")
    _insert_row(database, "revisions", columns | entry | {"created": created})


def _insert_row(database: sqlite3.Connection, table: str, row: dict[str, Any]) -> None:
    places = ", ".join(f":{column}" for column in row)
    database.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})", row)


def _list(database: sqlite3.Connection, study_id: str) -> None:
    database.execute("UPDATE studies SET listed = 1 WHERE id = ? AND NOT listed", (study_id,))


def _put_content(database: sqlite3.Connection, content: Content) -> dict[str, str]:
    hashes = {piece: _put_blob(database, getattr(content, piece)) for piece in _PIECES}
    return hashes | {"title": content.title, "reminders": json.dumps(content.reminders)}


def _put_files(database: sqlite3.Connection, files: Files) -> str:
    return json.dumps({name: _put_blob(database, Blob(data)) for name, data in files.items()})


def _put_blob(database: sqlite3.Connection, blob: Blob) -> str:
    if not database.execute("SELECT 1 FROM blobs WHERE hash = ?", (blob.hash,)).fetchone():
        database.execute("INSERT INTO blobs VALUES (?, ?)", (blob.hash, zlib.compress(blob.data, level=1)))
    return blob.hash


def _get_blob(database: sqlite3.Connection, path: Path, wanted: str) -> Blob:
    """Checked against its hash: SQLite does not notice a changed digit."""
    row = database.execute("SELECT packed FROM blobs WHERE hash = ?", (wanted,)).fetchone()
    try:
        blob = Blob(zlib.decompress(row["packed"])) if row else None
    except zlib.error:
        blob = None
    if blob is None or blob.hash != wanted:
        raise StoreError(path, schema.DAMAGED)
    return blob
