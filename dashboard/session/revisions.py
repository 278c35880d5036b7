"""What the buttons do with the store: open, undo, redo, restore, name, copy and delete."""

import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.session.whole_edits import whole_edit

from calibration.errors import InputError
from calibration.service.revisions import NotFound, Revision


@whole_edit()
def present() -> Revision:
    """The revision that is on the screen."""
    keeper = state.keeper()
    if keeper.failure or not keeper.revision:
        keeper.write(state.study())
    if keeper.failure or not keeper.revision:
        raise InputError("The study must be saved first, and the store does not take it.")
    return keeper.revision


def names() -> dict[str, int]:
    """The named revisions of the study on the screen."""
    revision = state.keeper().revision
    return state.store().names(revision.study_id) if revision else {}


@whole_edit()
def open_address() -> None:
    """What the address bar names; without a name there, the study that the server was started with."""
    study_id, number = st.query_params.get("study"), st.query_params.get("revision")
    if not study_id:
        state.keeper().write(state.study(), listed=False)
        return
    if number is not None and not (number.isdecimal() and len(number) < 10):
        raise NotFound("The revision in this link is not a whole number. Check the link.")
    state.show_revision(state.store().get(study_id, None if number is None else int(number)), pinned=bool(number))


def write_address() -> None:
    keeper, address = state.keeper(), {}
    if keeper.revision:
        address["study"] = keeper.revision.study_id
        if keeper.pinned:
            address["revision"] = str(keeper.revision.number)
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)


@state.refusals()
def open_study(study_id: str, number: int | None = None) -> None:
    _require_no_pending_edits()
    state.show_revision(state.store().get(study_id, number), pinned=number is not None)


@state.refusals()
def undo() -> None:
    """Edits that are no valid study yet are the first to go."""
    if state.has_pending_edits():
        state.discard_pending_edits()
        return
    last = present()
    state.show_revision(state.store().undo(last.study_id, expected=last.number))


@state.refusals()
def redo() -> None:
    _require_no_pending_edits()
    last = present()
    state.show_revision(state.store().redo(last.study_id, expected=last.number))


@state.refusals()
def restore(number: int, latest: int | None = None) -> None:
    """`latest` is the last revision that the user was told of, if that is not the one on the screen."""
    _require_no_pending_edits()
    last = present()
    state.show_revision(state.store().restore(last.study_id, number, expected=latest or last.number))


@state.refusals()
def put_after(study_id: str, latest: int) -> None:
    """Make the study on the screen the next revision of another, whose own revisions stay in its history."""
    _require_no_pending_edits()
    files = {**state.store().get(study_id, latest).files, **state.uploads()}
    state.show_revision(state.store().save(study_id, state.study(), expected=latest, files=files))


def add_name(name: str) -> None:
    last = present()
    state.store().add_name(last.study_id, last.number, name)


@state.refusals()
def remove_name(name: str) -> None:
    state.store().remove_name(present().study_id, name)


@state.refusals()
def copy(study_id: str) -> None:
    _require_no_pending_edits()
    state.show_revision(state.store().copy(study_id))


@state.refusals()
def delete(study_id: str) -> None:
    """If it is the study on the screen, the server's first study takes its place."""
    state.store().delete(study_id)
    revision = state.keeper().revision
    if revision and revision.study_id == study_id:
        for key in ("study", "keeper", "choices"):
            st.session_state.pop(key, None)
        state.discard_pending_edits()
        state.keeper().write(state.study(), listed=False)


def _require_no_pending_edits() -> None:
    if state.has_pending_edits():
        raise InputError("Mend or discard the edits on the Study page first, so that none of them is lost.")
