"""The pages in the order of the work, and what surrounds each."""

from collections.abc import Callable

import streamlit as st
from calibration.dashboard.screens import compare as compare_page
from calibration.dashboard.screens import evidence as evidence_page
from calibration.dashboard.screens import export as export_page
from calibration.dashboard.screens import fit as fit_page
from calibration.dashboard.screens import optimum as optimum_page
from calibration.dashboard.screens import size as size_page
from calibration.dashboard.screens import studies as studies_page
from calibration.dashboard.screens import study as study_page
from calibration.dashboard.screens import vary as vary_page
from calibration.dashboard.session import revisions, state
from calibration.dashboard.views import study_bar
from calibration.dashboard.widgets.display import STYLE, guarded, notice

from calibration.errors import InputError
from calibration.service.revisions import NotFound
from calibration.service.schema import StoreError
from calibration.study.study import Study

_PAGES = {
    "study": ("1 Study", study_page.show),
    "evidence": ("2 Evidence", evidence_page.show),
    "optimum": ("3 Cost optimum", optimum_page.show),
    "fit": ("4 Assess and fit", fit_page.show),
    "size": ("5 Size", size_page.show),
    "compare": ("6 Compare and check", compare_page.show),
    "export": ("7 Export", export_page.show),
    "vary": ("Parameter study", vary_page.show),
    "studies": ("Studies", studies_page.show),
}
_EDITING_AS_THEY_RUN = ("study", "evidence")
"""The bar above these is filled in after them. The others edit in callbacks, which come before the bar."""


def first_page(study: Study) -> str:
    """The cost optimum where it describes the study, and otherwise a page that has something to show."""
    if not study.members and (study.sweep or not optimum_page.left_out(study)):
        return "optimum"
    if not study.code:
        return "study"
    return "size" if study.members_without_checks else "fit"


def show() -> None:
    st.set_page_config(page_title="Code calibration", layout="wide")
    fault = None if "keeper" in st.session_state else _open_address()
    if not fault:
        revisions.write_address()  # Before the navigation, so that a change of page is one step of the Back button.
    pages = {path: st.Page(view, title=title, url_path=path) for path, (title, view) in _PAGES.items()}
    # No real page is the default, since the default loses its own address and a reload there would not find it.
    entrance = st.Page(lambda: None, title="Code calibration", default=True, visibility="hidden")
    page = st.navigation([entrance, *pages.values()], position="hidden" if fault else "top")
    st.html(STYLE)
    _run_again_on_reconnection()
    if fault:
        notice(fault, "error")
        st.button("Go to the dashboard", on_click=st.query_params.clear)
    elif page.title == entrance.title:
        st.switch_page(pages[first_page(state.study())], query_params=st.query_params.to_dict())
    elif page.url_path in _EDITING_AS_THEY_RUN:
        top = st.container()
        _run(page.run)
        revisions.write_address()
        with top:
            _show_bar(page.url_path)
    else:
        with st.container():  # One place whatever it holds, so that the page below is not rebuilt.
            _show_bar(page.url_path)
        _run(page.run)


@st.fragment(run_every="1d")
def _run_again_on_reconnection() -> None:
    """Only a page with a timed fragment is run when the connection returns.

    Otherwise the first edit after a restart would reach a session that has no widgets yet, and be dropped.
    """


def _open_address() -> str | None:
    """Why the link cannot be opened. No other study is shown in its place."""
    try:
        revisions.open_address()
    except (InputError, NotFound, StoreError) as error:
        return str(error)
    return None


def _show_bar(path: str) -> None:
    study_bar.show()
    if state.has_pending_edits() and path != "study":
        notice("The Study page has edits with an error. These results are for the last valid study.")
    if refusal := st.session_state.pop("refusal", None):
        notice(refusal, "error")


def _run(run: Callable[[], None]) -> None:
    with guarded():
        try:
            run()
        except (NotFound, StoreError) as error:
            notice(str(error), "error")
