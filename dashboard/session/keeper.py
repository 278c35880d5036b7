"""One browser's place in the store, and what becomes of an edit that cannot simply be the next revision."""

from collections.abc import Callable
from dataclasses import dataclass, field

from calibration.service.revisions import Conflict, NotFound, Revision
from calibration.service.schema import StoreError
from calibration.service.store import Store
from calibration.study.study import Study


@dataclass
class Keeper:
    store: Callable[[], Store]
    """Asked at each write, since opening the store may fail once and work later."""
    revision: Revision | None = None
    """The one last read or written."""
    uploads: dict[str, bytes] = field(default_factory=dict)
    pinned: bool = False
    """Whether this very revision was asked for, and not just the latest."""
    failure: str = ""
    """Why the study on the screen is not in the store."""
    parted_from: str | None = None
    """The study that had a later revision, so that an edit went into a copy."""
    was_deleted: bool = False
    _uploads_changed: bool = False

    def add_upload(self, name: str, data: bytes) -> None:
        self.uploads = {key: value for key, value in self.uploads.items() if key != name} | {name: data}
        self._uploads_changed = True

    def write(self, study: Study, *, listed: bool = True) -> None:
        try:
            self.revision = self._written(study, listed)
        except StoreError as error:
            self.failure = str(error)
        else:
            self.failure, self.pinned, self._uploads_changed = "", False, False

    def _written(self, study: Study, listed: bool) -> Revision:
        if self.revision is None:
            return self.store().create(study, self.uploads, listed=listed)
        try:
            return self._after(self.revision, study)
        except NotFound:
            created = self.store().create(study, self.uploads)
            self.was_deleted = True
            return created
        except Conflict:
            theirs = self.revision
            self.revision = self.store().copy(theirs.study_id, theirs.number)
            self.parted_from = theirs.study_id
            return self._after(self.revision, study)

    def _after(self, last: Revision, study: Study) -> Revision:
        files = self.uploads if self._uploads_changed else None
        return self.store().save(last.study_id, study, expected=last.number, files=files)
