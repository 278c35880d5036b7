"""Above every page: the study's title and revision, undo and redo, and whatever keeps it from being saved."""

from functools import partial

import streamlit as st
from calibration.dashboard.session import revisions, state
from calibration.dashboard.session.keeper import Keeper
from calibration.dashboard.widgets.display import notice, say

from calibration.service.content import Content
from calibration.service.revisions import NotFound, Revision
from calibration.service.schema import StoreError
from calibration.study.study import Study


def show() -> None:
    keeper = state.keeper()
    latest = _latest(keeper.revision.study_id) if keeper.revision else None
    _title_and_undo(keeper, latest)
    if keeper.failure:
        _not_saved(keeper)
    elif keeper.revision and latest and latest > keeper.revision.number:
        _behind(keeper.revision, latest, keeper.pinned)
    if keeper.parted_from:
        _parted(keeper, keeper.parted_from)
    if keeper.was_deleted:
        notice("Someone deleted this study while you worked on it. Your work is saved under another link.")
        st.button("Understood", on_click=setattr, args=[keeper, "was_deleted", False])
    for index, study in enumerate(state.unsaved_studies()):
        notice(f"The study that you left, {study.title or 'untitled'}, could not be saved. Download it to keep it.")
        _download(study, f"unsaved_{index}")


def _latest(study_id: str) -> int | None:
    try:
        return state.store().latest(study_id)
    except (NotFound, StoreError):  # The next write meets the same, and says so.
        return None


def _title_and_undo(keeper: Keeper, latest: int | None) -> None:
    saved = None if keeper.failure else keeper.revision
    head = saved if saved and saved.number == latest else None
    with st.container(horizontal=True, vertical_alignment="center"):
        status = f"revision {saved.number}, saved" if saved else "not saved"
        if saved and state.has_pending_edits():
            status = f"revision {saved.number}; later edits are not saved until their error is mended"
        say("Study: *{@} · @", state.study().title or "untitled", status, style="quiet")
        can_undo = state.has_pending_edits() or (head and head.undo_to)
        st.button("Undo", on_click=revisions.undo, disabled=not can_undo, key="undo")
        st.button("Redo", on_click=revisions.redo, disabled=not (head and head.redo_to), key="redo")


def _not_saved(keeper: Keeper) -> None:
    notice(f"Not saved. {keeper.failure} Your work is still on this page: do not close or reload it.", "error")
    with st.container(horizontal=True):
        st.button("Save again", on_click=lambda: keeper.write(state.study()))
        _download(state.study(), "unsaved_now")


def _download(study: Study, key: str) -> None:
    label = "Download the unsaved study"
    st.download_button(label, lambda: Content.of(study).toml, "study.toml", on_click="ignore", key=key)


def _behind(revision: Revision, latest: int, pinned: bool) -> None:
    cause = "This is an earlier revision" if pinned else "Someone else has changed this study"
    notice(f"{cause}: you see revision {revision.number}, and the latest is {latest}. An edit here goes into a copy.")
    with st.container(horizontal=True):
        st.button("Show the latest", on_click=partial(revisions.open_study, revision.study_id))
        if pinned:
            st.button("Restore this revision", on_click=partial(revisions.restore, revision.number, latest))


def _parted(keeper: Keeper, original: str) -> None:
    notice(
        "The study had a later revision than the one that you edited, so nothing was overwritten: your edit is in "
        "a copy, and you are working on that. The Studies page compares the two."
    )
    with st.container(horizontal=True):
        if latest := _latest(original):
            st.button("Open the original", on_click=partial(revisions.open_study, original))
            hint = f"Its revision {latest} stays in its history, but the changes in it are not merged with yours."
            st.button(
                "Make mine the original's latest", on_click=partial(revisions.put_after, original, latest), help=hint
            )
        st.button("Stay in the copy", on_click=setattr, args=[keeper, "parted_from", None])
