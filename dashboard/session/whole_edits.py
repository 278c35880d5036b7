"""An edit is made whole, and before the next one of the same browser begins.

At each move of a slider Streamlit starts a new run beside the old one, and stops that at its next look at the session
state. Left alone, that drops an edit, shows one that was not saved, or makes two of them conflict in the store.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any
from weakref import WeakValueDictionary

from calibration.dashboard.internals import replace_internal
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.scriptrunner import get_script_run_ctx, script_runner
from streamlit.runtime.state import SafeSessionState, SessionState
from streamlit.runtime.state.common import user_key_from_element_id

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
    reported: set[str | None]
    """The keys of the widgets whose values the browser sent for this run."""

    def __init__(self, state: SessionState, yield_callback: Callable[[], None]) -> None:
        object.__setattr__(self, "gate", Gate(state, yield_callback))
        object.__setattr__(self, "reported", set())
        super().__init__(state, self.gate.may_stop)

    def on_script_will_rerun(self, fresh_widget_states: WidgetStates | None, *arguments: Any, **options: Any) -> None:
        """It calls the callbacks of the changed widgets."""
        if fresh_widget_states is not None:
            self.reported.clear()
            self.reported.update(user_key_from_element_id(widget.id) for widget in fresh_widget_states.widgets)
        with self.gate.editing():
            super().on_script_will_rerun(fresh_widget_states, *arguments, **options)


def install() -> None:
    """From now on, each widget's callback is a whole edit."""
    replace_internal(script_runner, "SafeSessionState", _GatedState, used_by=script_runner.ScriptRunner.__init__)


def _gated_state() -> _GatedState | None:
    run = get_script_run_ctx(suppress_warning=True)
    return run.session_state if run and isinstance(run.session_state, _GatedState) else None


@contextmanager
def whole_edit() -> Iterator[None]:
    """For an edit that a page makes as it runs. Nothing may be drawn within it."""
    state = _gated_state()
    with state.gate.editing() if state else nullcontext():
        yield


def is_in_browser(key: str) -> bool:
    """Whether the browser has this widget. The run that sent it may have been stopped, or it may still be loading."""
    state = _gated_state()
    return state is None or key in state.reported
