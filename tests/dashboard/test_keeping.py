"""The pages with the store, without a browser."""

import pytest
from calibration.dashboard import server
from calibration.dashboard.session.keeper import Keeper
from pages import text_of
from scipy.stats import norm
from streamlit.testing.v1 import AppTest

from calibration.codes.scenarios import headline_figures
from calibration.progress import silent
from calibration.service import schema

PAGE = """
import streamlit as st
from calibration.dashboard.screens import {page}
from calibration.dashboard.session import revisions, state
from calibration.dashboard.views import study_bar
if "keeper" not in st.session_state:
    revisions.open_address()
study_bar.show()
st.button("Edit", on_click=state.change, args=[lambda study: study.replace(title=study.title + "!")])
{page}.show()
"""


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("CALIBRATION_STORE", str(tmp_path / "studies.sqlite"))
    monkeypatch.setattr(schema, "WAIT_SECONDS", 0.01)
    return server.store()


@pytest.fixture
def study_id(store, bridge):
    return store.create(bridge.replace(title="A", fit=None), {"tests.csv": b"1"}).study_id


def visit(study_id=None, page="studies"):
    app = AppTest.from_string(PAGE.format(page=page), default_timeout=60)
    app.query_params.update({"study": study_id} if study_id else {})
    return app.run()


def click(app, *labels):
    for label in labels:
        next(button for button in app.button if button.label == label).click().run()
        assert not app.exception
    return text_of(app)


def test_a_study_joins_the_list_at_its_first_edit_and_is_deleted_only_when_confirmed(store):
    app = visit()
    assert not store.studies()
    click(app, "Edit", "Copy", "Delete", "Keep it")
    assert [study.revision for study in store.studies()] == [2, 2]
    click(app, "Delete", "Delete for good")
    assert [study.copied_from for study in store.studies()] == [None]


def test_the_later_of_two_editors_loses_nothing(store, study_id):
    first, second = visit(study_id), visit(study_id)
    click(first, "Edit", "Edit")
    assert "Someone else has changed" in text_of(second.run())
    assert "your edit is in a copy" in click(second, "Edit")
    assert [(study.title, study.copied_from) for study in store.studies()] == [("A!", study_id), ("A!!", None)]
    second.radio[0].set_value("Compare two revisions").run()
    assert "title A!! A!" in " ".join(text_of(second).split())
    click(second, "Make mine the original's latest")
    assert [entry.title for entry in store.history(study_id)] == ["A!", "A!!", "A!", "A"]


def test_a_failed_write_is_shown_and_made_up_for(store, study_id):
    app = visit(study_id)
    with schema.transaction(store.path, write=True):
        assert "Not saved. The store studies.sqlite is locked" in click(app, "Edit")
    assert "revision 2, saved" in click(app, "Save again")
    assert store.get(study_id).title == "A!"


def test_work_on_a_deleted_study_is_kept_with_its_uploads(store, study_id):
    app = visit(study_id)
    store.delete(study_id)
    assert "Someone deleted this study" in click(app, "Edit")
    kept = store.get(store.studies()[0].study_id)
    assert (kept.title, dict(kept.files)) == ("A!", {"tests.csv": b"1"})


def test_an_upload_whose_write_failed_goes_with_the_next(store, study_id, bridge):
    keeper = Keeper(lambda: store, store.get(study_id))
    keeper.add_upload("wind.csv", b"2")
    with schema.transaction(store.path, write=True):
        keeper.write(bridge)
    keeper.write(bridge)
    assert store.get(study_id).files["wind.csv"] == b"2"


def test_scenarios_outlast_the_session(store, study_id):
    click(visit(study_id, "compare"), "Keep this study", "Edit")
    assert "scenario 1" in click(visit(study_id, "compare"), "Go back to it")
    assert store.get(study_id).title == "A"


def test_the_target_beside_the_factors_is_the_fit_s(bridge):
    study = bridge.replace(reference_period=50, fit=bridge.fit.replace(target_beta=4.7, target_period=1))
    figures = headline_figures(study, silent)
    assert figures["beta_target"] == pytest.approx(norm.ppf(norm.cdf(4.7) ** 50))
    assert figures["beta_optimal"] == pytest.approx(3.03, abs=0.006)
