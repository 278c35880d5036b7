"""A plain resistance is priced by its central safety factor, which needs every mean."""

import pytest

import calibration as cal


def test_a_model_uncertainty_without_a_mean_gives_no_price():
    heavy = {"distribution": "log-t", "location": 0, "scale": 0.1, "dof": 5}
    study = cal.read_study("bridge").replace(load_effect=heavy, sweep=None, code=cal.read_study("bridge").code)
    with pytest.raises(cal.InputError, match="no mean"):
        cal.size(study, cost_ratio=50)
