"""Page 2: statistics from tests, annual maxima and models, and their way into the study."""

import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.views import maxima_view, model_view, recipe_view, tests_view


def show() -> None:
    views = {
        "Tests": tests_view.show,
        "Annual maxima": maxima_view.show,
        "A structural model": model_view.show,
        "A standard's recipe": recipe_view.show,
    }
    views[st.radio("Evidence from", horizontal=True, **state.kept("evidence", "Tests", views))]()
