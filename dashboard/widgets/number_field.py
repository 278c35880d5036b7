"""A field for one number, which is read as a cell is. The browser's own number field makes 5 of 0,5."""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st
from calibration.dashboard.session.state import show_value
from calibration.dashboard.widgets.cells import Unread, read_number
from calibration.dashboard.widgets.display import notice
from calibration.dashboard.widgets.rows import number_text

from calibration.spelling import quoted


def number_field(
    place: Any,
    label: str,
    *,
    key: str,
    on_change: Callable[[], Any],
    optional: bool = False,
    least: float = -math.inf,
    **options: Any,
) -> Any:
    """The number, or None if an `optional` field is empty. What cannot be read is refused, and changes nothing.

    `place` is `st` or a column. `key` and `on_change` are those of `state.kept`, `state.bound` or `editors.field`.
    """
    text_key, refusal_key = f"{key}_text", f"{key}_refusal"

    def take_text() -> None:
        text = st.session_state[text_key].strip()
        number = read_number(text)
        if isinstance(number, Unread):
            st.session_state[refusal_key] = f"{quoted(text)} {number.reason}"
        elif not text and not optional:
            st.session_state[refusal_key] = "This field needs a number."
        elif number < least:
            st.session_state[refusal_key] = f"{quoted(text)} is less than {least:g}."
        else:
            st.session_state[key] = number if text else None
            on_change()

    value = st.session_state[key]
    show_value(text_key, "" if value is None else number_text(float(value)))
    with place.container():
        st.text_input(label, key=text_key, on_change=take_text, **options)
        if refusal := st.session_state.pop(refusal_key, None):
            notice(f"{refusal} The field is as it was.", "error")
    return None if value is None else float(value)
