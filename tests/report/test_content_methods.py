"""The report names the method that found its numbers, and the model of the loads."""

import pandas as pd
import pytest

import calibration as cal
from calibration.codes.fit import with_method
from calibration.report.results import Results
from calibration.study.files.studies import opened

from .reading import Reading


@pytest.fixture
def report(monkeypatch):
    """The text of a report without the ranking of the statistics, which is always by FORM."""
    monkeypatch.setattr(Results, "ranking", None)

    def text(source, method=None):
        with opened(source) as study:
            return Reading(with_method(study, method), method).text

    return text


def test_it_follows_the_method_of_the_fit(report, cases):
    text = report("uplift")
    for beta in pd.read_csv(cases / "members/uplift.assess.csv")["beta_integration"]:
        assert f"|{beta:.2f}|" in text
    assert "checked by integration" in text and "Mean β, by integration" in text and "error of the integration" in text
    assert "by FORM" not in text and "against integration" not in text


def test_a_method_that_is_asked_for_displaces_it(report):
    text = report("uplift", method="SORM")
    assert "checked by SORM" in text and "SORM against integration, with the rounded" in text
    assert "by FORM" not in text and "first-order" not in text


def test_a_study_without_a_fit_takes_a_method_too(report, bridge):
    text = report(bridge.replace(fit=None), method="integration")
    assert "its β by integration" in text and "By integration, the rounded" in text and "achieved is by FORM" in text


def test_an_unknown_method_is_refused(calibrate, tmp_path):
    run = calibrate("report", "uplift", "--method", "guess", "-o", tmp_path / "r.html")
    assert (run.code, list(tmp_path.iterdir())) == (2, []) and "integration" in run.err


def test_ferry_borges_is_not_called_turkstra_or_form(report, cases):
    text = report(cal.read_study(cases / "members/ferry-borges.toml").replace(fit=None), method="form")
    assert "Castanheta" in text and "|3.49|" in text
    assert "Turkstra" not in text and "by FORM" not in text


def test_stations_without_a_check(report, cases):
    text = report(cases / "members/snow-stations.toml")
    assert all(words in text for words in ("A GEV (", "a share z", "every τ years", "is not assessed"))
    assert "just meets the code" not in text and "satisfies all its checks" not in text
