"""The pages without a browser, on studies with parts missing or without results."""

import pytest
from calibration.dashboard.editor.sheets import sheets_of, study_of
from pages import opened

import calibration as cal
from calibration.study.files.documents import fingerprint


@pytest.fixture(scope="module")
def studies(cases, bridge):
    bounded = {"bias": 1.0, "cov": 0.02, "distribution": "uniform"}
    gev = {"kind": "variable", "distribution": "gev", "location": 0.4, "scale": 0.1, "xi": 0.1, "period": 1}
    return {
        "every key": cal.read_study(cases / "version-1/study.toml"),
        "targets only": cal.read_study(cases / "sweep/bridge-targets.toml"),
        "no sweep": cal.read_study(cases / "code/two-variable-loads.toml"),
        "members only": cal.read_study(cases / "members/layered-pile.toml"),
        "no checks": cal.read_study(cases / "members/snow-stations.toml"),
        "gev": bridge.replace(reference_period=50, loads=bridge.loads | {"L": gev}, fit=None),
        "one load": cal.Study(resistances=bridge.resistances, loads={"L": bridge.loads["L"]}),
        "no design": bridge.replace(
            resistances={"flexure": {"bias": 1, "cov": 0.45, "distribution": "normal"}},
            sweep=bridge.sweep.replace(transforms="normal"),
        ),
        "cannot fail": bridge.replace(
            resistances={"flexure": bounded},
            loads={n: {**bounded, "kind": load.kind} for n, load in bridge.loads.items()},
        ),
    }


NAMES = [
    "every key",
    "targets only",
    "no sweep",
    "members only",
    "no checks",
    "gev",
    "one load",
    "no design",
    "cannot fail",
]


@pytest.mark.parametrize("page", ["study_page", "optimum_page", "fit_page", "size_page", "compare_page", "export_page"])
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_every_page_answers_in_words(studies, name, page, caplog):
    app = opened(page, studies[name])
    text = " ".join(element.proto.body for element in app.get("html"))
    assert not app.exception and text and "fault of the program" not in text, caplog.text
    assert " nan" not in text
    assert app.session_state["study"] is studies[name]


@pytest.mark.parametrize("name", NAMES)
def test_the_tables_of_the_study_page_lose_nothing(studies, name):
    assert fingerprint(study_of(sheets_of(studies[name]))) == fingerprint(studies[name])
