"""An edit is made whole, and before the next one of the same browser begins.

At each move of a slider Streamlit starts a new run beside the old one, and stops that at its next look at the session
state. Left alone, that drops an edit, shows one that was not saved, or makes two of them conflict in the store.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.scriptrunner import get_script_run_ctx, script_runner
from streamlit.runtime.state import SafeSessionState, SessionState

_locks: WeakValueDictionary[int, Any] = WeakValueDictionary()
"""By the id of a session's state, for as long as it has a run."""


class Gate:
    """Between one run and the state of its session."""

    def __init__(self, session: object, stop_if_replaced: Callable[[], None]) -> None:
        self._lock = _locks.setdefault(id(session), threading.RLock())
        self._stop_if_replaced, self._is_editing = stop_if_replaced, False

    def may_stop(self) -> None:
        if not self._is_editing:
            self._stop_if_replaced()

    @contextmanager
    def editing(self) -> Iterator[None]:
        with self._lock:
            self.may_stop()
            was_editing, self._is_editing = self._is_editing, True
            try:
                yield
            finally:
                self._is_editing = was_editing


class _GatedState(SafeSessionState):
    gate: Gate

    def __init__(self, state: SessionState, yield_callback: Callable[[], None]) -> None:
        object.__setattr__(self, "gate", Gate(state, yield_callback))
        super().__init__(state, self.gate.may_stop)

    def on_script_will_rerun(self, *arguments: Any, **options: Any) -> None:
        """It calls the callbacks of the changed widgets."""
        with self.gate.editing():
            super().on_script_will_rerun(*arguments, **options)


def install() -> None:
    """From now on, each widget's callback is a whole edit."""
    script_runner.SafeSessionState = _GatedState  # type: ignore[misc]


@contextmanager
def whole_edit() -> Iterator[None]:
    """For an edit that a page makes as it runs. Nothing may be drawn within it."""
    run = get_script_run_ctx(suppress_warning=True)
    with run.session_state.gate.editing() if run and isinstance(run.session_state, _GatedState) else nullcontext():
        yield
