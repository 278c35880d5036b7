"""The implied g/k is (d price/d size)/(−dP_f/d size), with P_f here by quadrature or in closed form."""

import numpy as np
import pytest
from scipy import stats

import calibration as cal


def falls(result):
    return any("β falls as the size grows" in text for text in result.warnings)


@pytest.mark.parametrize("method", ["integration", "importance"])
def test_the_exact_beta_rises_where_forms_falls(cases, method):
    result = cal.assess(cases / "engine/slope.toml", method)
    assert result.summary["cost_ratio_safety_factor"][0] == pytest.approx(1770, rel=0.1)
    assert not falls(result)


def test_a_falling_beta_implies_no_cost_ratio(cases):
    result = cal.assess(cases / "engine/slope.toml", "form")
    assert result.summary.filter(like="cost_ratio").isna().all(axis=None)
    assert falls(result)


@pytest.mark.parametrize("method", ["sorm", "integration", "importance"])
@pytest.mark.parametrize("size_range", [[0.1, 10], [2, 10], [0.1, 2.001]])
def test_against_the_closed_form_also_at_the_ends_of_the_range(method, size_range):
    member = {"size": "A", "size_range": size_range, "design": "A - 2*Q", "limit_state": "A*f - Q", "price": "A"}
    study = cal.Study(
        variables={"f": {"mean": 1, "std": 0.1, "distribution": "normal"}},
        loads={"Q": {"kind": "variable", "bias": 1, "cov": 0.2, "distribution": "normal"}},
        members={"bar": member},
        code={"situations": [{"Q": 1}]},
    )
    before, after = (stats.norm.sf((size - 1) / np.hypot(0.1 * size, 0.2)) for size in (1.999, 2.001))
    implied = cal.assess(study, method).summary["cost_ratio_safety_factor"][0]
    assert implied == pytest.approx(0.002 / (before - after), rel=0.06)


def test_a_large_table_leaves_forms_slope_where_a_sample_differs(cases):
    """FORM's slope is steep enough not to be doubted by itself. Each situation is the one of the small table."""
    study = cal.read_study(cases / "engine/slope.toml")
    one, many = (study.replace(code=study.code.replace(situations=[{"G": 7e7, "Q": 7e7}] * n)) for n in (1, 201))
    exact, in_bulk, by_form = (
        cal.assess(table, method, check=False).summary["cost_ratio_safety_factor"][0]
        for table, method in ((one, "integration"), (many, "integration"), (one, "form"))
    )
    assert in_bulk == pytest.approx(exact, rel=0.03)
    assert by_form != pytest.approx(exact, rel=0.1)
