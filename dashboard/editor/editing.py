"""The edits of the Study page: kept as they are typed, and made the study whenever they are valid."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
import streamlit as st
from calibration.dashboard.editor.sheets import Sheets, cited_study, sheets_of, study_of
from calibration.dashboard.session import state
from calibration.dashboard.session.whole_edits import whole_edit
from calibration.dashboard.widgets.display import notice

from calibration.errors import InputError
from calibration.study.editing.by_hand import with_typing_marked
from calibration.study.study import Study

Places = dict[tuple[str, ...], Any]
"""Where on the page the errors of each part of the study go, by the start of their location."""


@dataclass
class Editing:
    sheets: Sheets
    """The draft, which may have errors."""
    study: Study
    """The last valid one."""
    applied: Sheets
    """The sheets that gave it."""

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(sheets_of(study), study, sheets_of(study))

    @whole_edit()
    def apply(self) -> InputError | None:
        """Make the edits the shared study, or give the reason why they cannot be."""
        if not all(_same(value, self.sheets[key]) for key, value in self.applied.items()):
            state.set_pending_edits(True)
            try:
                self.study = with_typing_marked(study_of(self.sheets), cited_study(self.sheets))
            except InputError as error:
                return error
            self.sheets["first_period"] = self.study.first_period  # The first that is typed, if the study had none.
            self.applied = {key: self.sheets[key] for key in self.applied}
            state.commit(self.study)
        state.set_pending_edits(False)
        return None


def current() -> Editing:
    """The edits so far, unless another page has changed the study since."""
    study = state.study()
    if "editing" not in st.session_state or st.session_state["editing"].study is not study:
        st.session_state["editing"] = Editing.of(study)
    return st.session_state["editing"]


def show_error(error: InputError, places: Places) -> None:
    """In the place that its location names most closely."""
    where = max((key for key in places if error.location[: len(key)] == key), key=len)
    with places[where]:
        notice(str(error), "error")


def _same(a: Any, b: Any) -> bool:
    return a.equals(b) if isinstance(a, pd.DataFrame) else a == b
