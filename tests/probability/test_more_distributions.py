"""Student's t, log-t, the shifted lognormal and hazard curves, against scipy, closed forms and two publications."""

import numpy as np
import pytest
from scipy import integrate, stats

import calibration as cal
from calibration.probability.distributions import by_parameters, distribution
from calibration.probability.hazard import Hazard
from calibration.probability.maxima import maximum_of
from calibration.study.files.documents import fingerprint, to_toml

U = np.linspace(-7, 7, 28)
T = {"distribution": "student-t", "location": 1.1, "scale": 0.08, "dof": 6}
CURVE = {"kind": "variable", "period": 1, "distribution": "hazard", "values": [0.1, 1], "rates": [0.1, 1e-4]}
FIXED = {"distribution": "normal", "bias": 1, "cov": 0}


def study(resistance=FIXED, load=CURVE, factor=1.0, situations=({"E": 1},), **more):
    code = {"combinations": ["g*E"], "resistance_factors": {"R": "1"}, "factors": {"g": factor}}
    code["situations"] = [{"resistance": "R", **row} for row in situations]
    return cal.Study(reference_period=50, resistances={"R": resistance}, loads={"E": load}, code=code, **more)


def kinds(warnings):
    return {warning.kind.name for warning in warnings}


@pytest.mark.parametrize(
    ("ours", "theirs", "back"),
    [
        (by_parameters("student-t", 2, 3, 1, None, None), stats.cauchy(2, 3), np.asarray),
        (by_parameters("student-t", 2, 3, 4.5, None, None), stats.t(4.5, 2, 3), np.asarray),
        (by_parameters("log-t", 2, 0.1, 9, None, None), stats.t(9, 2, 0.1), np.log),
        (distribution("lognormal", -1, 2, origin=-3), stats.lognorm(np.log(2) ** 0.5, -3, 2**0.5), np.asarray),
    ],
)
def test_quantiles_and_slopes_are_scipys(ours, theirs, back):
    x, slope = ours.with_slope(U)
    tail = stats.norm.sf(np.abs(U))
    assert back(x) == pytest.approx(np.where(U < 0, theirs.ppf(tail), theirs.isf(tail)), rel=1e-7)
    assert ours.to_normal(x) == pytest.approx(U, abs=1e-7)
    assert slope == pytest.approx((ours.from_normal(U + 1e-5) - ours.from_normal(U - 1e-5)) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("dof", [2.1, 3, 8])
def test_half_a_t_keeps_its_whole_second_moment(dof):
    half = by_parameters("student-t", 0, 1, dof, 0, None)
    assert half.mean**2 + half.std**2 == pytest.approx(dof / (dof - 2), rel=1e-6)


def test_a_moment_that_does_not_exist_stays_so_until_the_tail_is_cut():
    assert np.isinf(maximum_of(by_parameters("student-t", 0, 1, 2, None, None), 50).std)
    assert np.isinf(by_parameters("student-t", 0, 1, 2, None, 3).std)
    assert np.isinf(by_parameters("log-t", 0, 1, 30, 1, None).mean)
    cut = stats.t(3).expect(np.exp, ub=1, conditional=True)
    assert by_parameters("log-t", 0, 1, 3, None, np.e).mean == pytest.approx(cut, rel=1e-5)


@pytest.mark.parametrize("slope", [0.9, 1.5, 2.05, 4])
def test_a_straight_hazard_curve_is_frechets_distribution(slope):
    values = (0.01, 0.1, 1.0, 2.0)
    ours = maximum_of(Hazard(values, tuple(0.02 * x**-slope for x in values), 1), 50)
    frechet = stats.invweibull(slope)
    assert ours.from_normal(U[5:]) == pytest.approx(frechet.isf(stats.norm.sf(U[5:])), rel=1e-6)
    assert ours.mean == pytest.approx(frechet.mean() if slope > 1 else np.inf)
    assert ours.std == pytest.approx(frechet.std() if slope > 2 else np.inf)


def test_a_hazard_curve_with_a_flat_part_and_years_without_an_event():
    values, rates = (1, 2, 3, 5), (0.5, 0.1, 0.1, 1e-3)
    load, x = Hazard(values, rates, 2), np.array([0.5, 1.5, 2.5, 4])
    expected = np.exp(-2 * np.exp(np.interp(np.log(x), np.log(values), np.log(rates))))
    assert stats.norm.cdf(load.to_normal(x)) == pytest.approx(expected)
    assert load.from_normal(stats.norm.ppf([0.3, *expected[[1, 3]]])) == pytest.approx([0, 1.5, 4])
    mean = integrate.quad(lambda x: stats.norm.sf(load.to_normal(np.array(x))), 0, 100, points=values)[0]
    assert load.mean == pytest.approx(mean)


def test_the_published_ground_motion_and_spaethes_example():
    sized = cal.size("hazard", 3.5388)
    assert sized["size"][0] == pytest.approx(0.6456, abs=0.002)
    assert "beyond-hazard-curve" not in kinds(sized.attrs["warnings"])
    fy = {"distribution": "lognormal", "mean": 265000, "std": 25000, "origin": 160000}
    variables = {"fy": fy, "F": {"distribution": "gumbel", "mean": 18, "std": 2}}
    problem = cal.Problem(limit_state="2.5e-4*fy - 2*F", variables=variables)
    assert cal.failure_probability(problem, "integration")["pf"][0] == pytest.approx(1.398e-4, rel=1e-3)


@pytest.mark.parametrize("method", ["form", "integration"])
@pytest.mark.parametrize(("factor", "beta"), [(0.8, 2.0), (2.0, 3.5)])
def test_beta_from_beyond_the_curve_is_warned_of(method, factor, beta):
    one = study(factor=factor, fit={"free": ["g"], "target_beta": beta, "method": method})
    result = cal.assess(one, method)
    assert result.situations["pf"][0] == pytest.approx(-np.expm1(-50e-4 / factor**3), rel=2e-3)
    for warnings in (result.warnings, cal.fit(one).warnings, cal.size(one, beta).attrs["warnings"]):
        assert ("beyond-hazard-curve" in kinds(warnings)) == (factor > 1)


def test_columns_give_each_situation_its_degrees_of_freedom():
    rows = [{"E": 1, "R.dof": dof} for dof in (2, 5, 30)]
    result = cal.assess(study(T, FIXED | {"kind": "permanent"}, 1.5, rows))
    assert result.situations["pf"].tolist() == pytest.approx(stats.t([2, 5, 30], 1.1, 0.08).cdf(1 / 1.5), rel=1e-4)


def test_the_keys_survive_saving(tmp_path):
    one = study(T, load_effect={"distribution": "lognormal", "bias": 1, "cov": 0.1, "origin": 0.5})
    (tmp_path / "s.toml").write_text(to_toml(one), "utf-8")
    assert fingerprint(cal.read_study(tmp_path / "s.toml")) == fingerprint(one) != fingerprint(study(T))


def test_what_needs_a_variance_says_so():
    heavy = study(T | {"distribution": "log-t"})
    assert "no-moment" in kinds(cal.assess(heavy).warnings)
    with pytest.raises(cal.InputError, match="no finite variance"):
        cal.assess(heavy.replace(correlations=[{"between": ["R", "E"], "rho": 0.3}]))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"load": CURVE | {"rates": [0.1, 0.2]}}, "cannot be exceeded more often"),
        ({"load": CURVE | {"rates": [0.1, 0.1]}}, "never fall"),
        ({"load": CURVE | {"rates": [0.3, 0.2, 0.1]}}, "each value one rate"),
        ({"load": CURVE | {"rates": [0.1, 0]}}, "greater than 0"),
        ({"load": CURVE | {"values": [1, 1]}}, "must rise"),
        ({"load": CURVE | {"period": None}}, "`period`"),
        ({"load": CURVE | {"zero_share": 0.5}}, "does not go with"),
        ({"resistance": {"distribution": "hazard"}}, "variable load"),
        ({"resistance": T | {"dof": None}}, "missing"),
        ({"resistance": T | {"cov": 0.1}}, "does not go with"),
        ({"resistance": FIXED | {"origin": 0.5}}, "lognormal"),
        ({"resistance": FIXED | {"distribution": "lognormal", "origin": 1}}, "below the mean"),
    ],
)
def test_bad_keys_are_refused_with_the_cause(keys, cause):
    with pytest.raises(cal.InputError, match=cause):
        study(**keys)
