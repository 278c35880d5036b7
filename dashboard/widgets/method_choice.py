"""The method that finds β: the widget that chooses it, and the words for how far it is from the exact β."""

from typing import Any

import streamlit as st
from calibration.dashboard.widgets.display import explain

from calibration.codes.check import APPROXIMATE
from calibration.export.figures import method_name
from calibration.study.sections.code import METHODS
from calibration.study.study import Study

_HELP = "FORM is the fastest, and often errs to the unsafe side. SORM corrects it. Integration gives the exact β."


def choose_method(study: Study, **widget: Any) -> str:
    """`widget` says where the choice is kept."""
    if study.has_history or study.is_ferry_borges or study.has_jumps:
        st.selectbox("Method", [study.method], disabled=True)
        why = "combines its loads by Ferry Borges" if study.is_ferry_borges else "has a limit state that may jump"
        why = "has time or survival" if study.has_history else why
        explain(f"The study {why}, which is always by integration.")
        return study.method
    return st.selectbox("Method", METHODS, format_func=method_name, help=_HELP, **widget)


def explain_method(method: str) -> None:
    """For a result whose check by integration shows only in its warnings."""
    if method in APPROXIMATE:
        text = "β is by @. Integration checks it, and a warning gives any difference of 0.01 or more."
    else:
        text = "β is by @."
    explain(f"{text} The method is that of the fit, on the page Assess and fit.", method_name(method))
