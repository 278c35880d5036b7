import threading

import pytest
from calibration.dashboard.session.whole_edits import Gate


class Stopped(Exception):
    pass


def test_a_replaced_run_ends_its_edit_before_the_next_run_begins_one():
    session, events, replaced = object(), [], threading.Event()

    def stop_if_replaced():
        if replaced.is_set():
            raise Stopped

    old, new = Gate(session, stop_if_replaced), Gate(session, lambda: None)

    def next_run():
        replaced.set()
        with new.editing():
            events.append("new")

    thread = threading.Thread(target=next_run)
    with old.editing():
        thread.start()
        replaced.wait()
        thread.join(0.05)
        with old.editing():
            old.may_stop()
        old.may_stop()
        events.append("old")
    thread.join()
    assert events == ["old", "new"]
    with pytest.raises(Stopped), old.editing():
        events.append("too late")
