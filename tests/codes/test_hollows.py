"""A joint whose objective has two minima. The lower, at (0.86, 2.12), was found by brute force."""

import pytest

import calibration as cal
from calibration.codes.fitting import search as fit_search


def assert_in_the_lower_hollow(result):
    current, optimal, rounded = result.summary["objective"]
    assert result.factors["optimal"].tolist() == pytest.approx([0.86, 2.12], abs=0.04)
    assert optimal <= min(current, rounded)


def test_real_runs_choose_between_the_hollows(cases, monkeypatch):
    monkeypatch.setattr(fit_search, "_no_worse", lambda task, best, rival: best)
    assert_in_the_lower_hollow(cal.fit(cases / "engine/bolts.toml"))


def test_the_search_starts_again_from_a_better_rounded_set(cases, monkeypatch):
    monkeypatch.setattr(fit_search, "other_hollows", lambda land, ends: ends[:0])
    assert_in_the_lower_hollow(cal.fit(cases / "engine/bolts.toml"))


def test_the_search_starts_again_from_todays_set(cases, monkeypatch):
    """The step is too coarse for the rounding to find the lower hollow."""
    monkeypatch.setattr(fit_search, "other_hollows", lambda land, ends: ends[:0])
    study = cal.read_study(cases / "engine/bolts.toml")
    study = study.replace(code=study.code.replace(factors={"gM": 0.9, "gQ": 2.0}))
    assert_in_the_lower_hollow(cal.fit(study, step=0.5))
