"""Replacing a private part of Streamlit, with a check that the replacement is what Streamlit will call."""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import streamlit as st

from calibration.errors import InputError


def replace_internal(module: ModuleType, name: str, replacement: object, *, used_by: Callable[..., Any]) -> None:
    """Set `module.name`, which Streamlit's function `used_by` must still look up there by that name.

    Otherwise the assignment would succeed and change nothing, and edits or privacy would be lost in silence.
    """
    is_in_reach = used_by.__globals__ is vars(module) or any(one is module for one in used_by.__globals__.values())
    if not (hasattr(module, name) and name in used_by.__code__.co_names and is_in_reach):
        raise InputError(
            f"The dashboard does not work with Streamlit {st.__version__}, which no longer uses {module.__name__}."
            f"{name}. Install this package again, so that pip takes a version of Streamlit that was tried."
        )
    setattr(module, name, replacement)
