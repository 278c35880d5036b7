"""The store's SQLite file: its tables, its version, and its faults in words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

VERSION = 1
APPLICATION_ID = 0x43414C42  # "CALB", which tells a store from any other SQLite file.
WAIT_SECONDS = 10.0

_TABLES = (
    "CREATE TABLE blobs (hash TEXT PRIMARY KEY, packed BLOB NOT NULL)",
    """CREATE TABLE studies (
        id TEXT PRIMARY KEY,
        listed INTEGER NOT NULL,
        copied_from TEXT)""",
    """CREATE TABLE revisions (
        study_id TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
        number INTEGER NOT NULL,
        created TEXT NOT NULL,
        action TEXT NOT NULL,
        undo_to INTEGER,
        redo_to INTEGER,
        title TEXT NOT NULL,
        head TEXT NOT NULL,
        situations TEXT NOT NULL,
        tail TEXT NOT NULL,
        reminders TEXT NOT NULL,
        uploads TEXT NOT NULL,
        PRIMARY KEY (study_id, number))""",
    """CREATE TABLE names (
        study_id TEXT NOT NULL,
        name TEXT NOT NULL,
        number INTEGER NOT NULL,
        PRIMARY KEY (study_id, name),
        FOREIGN KEY (study_id, number) REFERENCES revisions ON DELETE CASCADE)""",
)
"""`head`, `situations` and `tail` are hashes of blobs. `uploads` is JSON of such hashes by file name."""

DAMAGED = "is damaged, or is no store of studies. Put back a copy of it, or name another file with --store."
_REASONS = {
    sqlite3.SQLITE_FULL: "cannot be written: the disk is full. Make room on it.",
    sqlite3.SQLITE_IOERR: "cannot be read or written: the disk is full, or out of reach.",
    sqlite3.SQLITE_BUSY: "is locked by another program. Try again in a moment.",
    sqlite3.SQLITE_READONLY: "cannot be written: the file or its folder is read-only.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check the path, and that you may write there.",
    sqlite3.SQLITE_CORRUPT: DAMAGED,
    sqlite3.SQLITE_NOTADB: DAMAGED,
}


class StoreError(Exception):
    """The file cannot be read or written. What it held is unchanged."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(path, reason)
        self.path, self.reason = path, reason

    def __str__(self) -> str:
        return f"The store {self.path.name} {self.reason}"


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All of the block's changes, or none of them.

    Each has a connection of its own, so that any thread may call. With SQLite's rollback journal the one file is
    complete between transactions, and can be copied as it is.
    """
    try:
        with closing(sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)) as database:
            database.row_factory = sqlite3.Row
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield database
            database.execute("COMMIT")
    except sqlite3.DatabaseError as error:
        primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        raise StoreError(path, _REASONS.get(primary_code, f"cannot be used: {error}.")) from error


def prepare(path: Path) -> None:
    """Give a missing or empty file the tables. Refuse any other that is not a store of this version."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(path, f"cannot be opened: {error.strerror}. Check the path.") from None
    with transaction(path) as database:
        if _is_store(database, path):
            return
    with transaction(path, write=True) as database:
        if not _is_store(database, path):  # Another process may have been quicker.
            for statement in (
                *_TABLES,
                f"PRAGMA application_id = {APPLICATION_ID}",
                f"PRAGMA user_version = {VERSION}",
            ):
                database.execute(statement)


def _is_store(database: sqlite3.Connection, path: Path) -> bool:
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return False
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise StoreError(path, "is another program's database. Name another file with --store.")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > VERSION:
        reason = f"was written by a newer version of this program (schema {version}, not {VERSION}). Upgrade it."
        raise StoreError(path, reason)
    return True
