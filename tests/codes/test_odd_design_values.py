"""Variables that a mode lacks or a `min` hides, loads that are mostly absent, and nominal values of 0."""

import numpy as np
import pytest
from scipy import stats

import calibration as cal


def test_a_beam_whose_modes_have_different_variables(cases):
    rows = cal.design_values(cases / "engine/timber.toml", 3.8).results.set_index("name")
    by_hand = np.exp((-0.8 * 3.8 - stats.norm.ppf(0.05)) * np.sqrt(np.log(1.04)))
    assert rows.loc[["fm", "fv"], "factor_nominal"].tolist() == pytest.approx([by_hand] * 2)
    assert set(rows["status"]) == {"ok"}


def test_a_strength_outside_the_governing_mode_is_named_and_is_no_load(cases):
    rows = cal.design_point_factors(cases / "engine/timber.toml", 3.8)
    assert "phi_fv" in set(rows["factor"])
    assert "No design point here depends on fv" in rows["note"][0]


def test_a_strength_that_governs_only_in_the_tail_has_a_design_value(cases):
    rows = cal.design_values(cases / "engine/slow-size.toml", 3.8).results.set_index("name")
    strength = stats.gamma(0.167**-2, scale=1.234 * 0.167**2)
    assert rows.loc["a", "factor_nominal_accompanying"] == pytest.approx(strength.ppf(stats.norm.cdf(-0.32 * 3.8)))


def test_a_rare_load(cases):
    study = cases / "engine/rare-load.toml"
    rows = cal.design_point_factors(study, 3.8).set_index("factor")
    assert rows.loc["gamma_A", "factor_nominal"] == 0
    assert np.isnan(rows.loc["psi_A", "factor_nominal"])
    assert rows["beta_achieved"].iloc[0] == pytest.approx(3.8, abs=1e-3)
    assert "A is so rare" in rows["note"].iloc[0]
    assert any("A is so rare" in text for text in cal.design_values(study, 3.8).warnings)
    assert any("A has a COV above 1" in text for text in cal.fosm(study, 3.8).warnings)


def test_a_nominal_value_of_0_has_no_factor(cases):
    study, reason = cases / "members/snow-stations.toml", "scatter has a nominal value of 0"
    assert reason in cal.design_point_factors(study, 3.8)["note"][0]
    assert any(reason in text for text in cal.design_values(study, 3.8).warnings)


def test_factors_that_miss_the_target_say_so(cases):
    """The member fails in a band, so a small size carries any design values."""
    assert "short of the target" in cal.design_point_factors(cases / "engine/band.toml", 3.8)["note"][0]
