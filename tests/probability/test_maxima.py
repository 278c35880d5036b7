"""Fⁿ against scipy's distribution functions."""

import numpy as np
import pytest
from scipy import integrate, stats

import calibration as cal
from calibration.probability.dependence import Joint
from calibration.probability.distributions import distribution
from calibration.probability.extremes import Gev, Intermittent
from calibration.probability.maxima import maximum_of

LOG_STD = np.sqrt(np.log(1.25))
PEERS = {
    "normal": stats.norm(2, 1),
    "lognormal": stats.lognorm(LOG_STD, scale=2 / np.sqrt(1.25)),
    "gamma": stats.gamma(4, scale=0.5),
    "gumbel": stats.gumbel_r(2 - np.euler_gamma * np.sqrt(6) / np.pi, np.sqrt(6) / np.pi),
}


@pytest.mark.parametrize("count", [0.2, 50, 18_250])
@pytest.mark.parametrize("name", PEERS)
def test_the_maximum_has_the_power_of_the_distribution_function(name, count):
    largest, u = maximum_of(distribution(name, 2, 1), count), np.linspace(-2, 6, 9)
    expected = PEERS[name].isf(-np.expm1(stats.norm.logcdf(u) / count))
    x, slope = largest.with_slope(u)
    assert x == pytest.approx(expected, rel=1e-6)
    assert largest.to_normal(x) == pytest.approx(u, abs=1e-7)
    assert slope == pytest.approx((largest.from_normal(u + 1e-5) - largest.from_normal(u - 1e-5)) / 2e-5, rel=1e-5)


def test_the_maximum_of_two_normal_values_has_the_known_moments():
    largest = maximum_of(distribution("normal", 0, 1), 2)
    assert (largest.mean, largest.std) == pytest.approx((1 / np.sqrt(np.pi), np.sqrt(1 - 1 / np.pi)))


def test_a_frechet_maximum_is_the_power_too():
    single = distribution("frechet", 2, 1)
    x = np.array([5.0, 20.0])
    assert stats.norm.cdf(maximum_of(single, 50).to_normal(x)) == pytest.approx(
        stats.norm.cdf(single.to_normal(x)) ** 50
    )


def test_a_study_takes_the_maximum_of_a_load_with_a_period():
    study = cal.Study(
        reference_period=50,
        resistances={"R": {"bias": 1, "cov": 0.1, "distribution": "normal"}},
        loads={"S": {"kind": "variable", "bias": 2, "cov": 0.5, "distribution": "lognormal", "period": 1}},
        code={
            "combinations": "18*S",
            "resistance_factors": {"R": 1},
            "situations": [{"resistance": "R", "weight": 1, "S": 1}],
        },
    )
    pf = integrate.quad(lambda r: stats.norm.pdf(r, 18, 1.8) * (1 - PEERS["lognormal"].cdf(r) ** 50), 5, 35)[0]
    assert cal.assess(study, "integration").situations["beta"][0] == pytest.approx(stats.norm.isf(pf), abs=1e-3)
    with pytest.raises(cal.InputError, match=r"loads.S.period: needs the study's `reference_period`"):
        study.replace(reference_period=None)


@pytest.mark.parametrize("xi", [-0.3, 0, 1e-5, 0.2, 0.7])
@pytest.mark.parametrize(("share", "count"), [(0, 1), (0, 50), (0.55, 1), (0.55, 50), (0.99, 50)])
def test_a_gev_that_some_years_do_not_have(xi, share, count):
    peer, single = stats.genextreme(-xi, 0.2, 0.15), Gev(0.2, 0.15, xi)
    largest = maximum_of(Intermittent(single, share) if share else single, count)
    x = peer.isf([0.1, 1e-2, 1e-5, 1e-9])
    u = largest.to_normal(x)
    assert stats.norm.logcdf(u) == pytest.approx(count * np.log1p(-(1 - share) * peer.sf(x)), rel=1e-6)
    value, slope = largest.with_slope(u)
    assert value == pytest.approx(x, rel=1e-7)
    assert slope == pytest.approx((largest.from_normal(u + 1e-5) - largest.from_normal(u - 1e-5)) / 2e-5, rel=1e-4)


def test_the_moments_of_a_gev_and_the_years_without_it():
    for xi in (-0.3, 0, 0.2):
        peer = stats.genextreme(-xi, 0.2, 0.15)
        assert (Gev(0.2, 0.15, xi).mean, Gev(0.2, 0.15, xi).std) == pytest.approx((peer.mean(), peer.std()))
    assert np.isinf(Gev(0.2, 0.15, 0.6).std)
    sometimes = Intermittent(distribution("lognormal", 2, 1), 0.6)
    assert sometimes.from_normal(stats.norm.ppf([0.01, 0.59, 0.8])) == pytest.approx(
        [0, 0, PEERS["lognormal"].median()]
    )


@pytest.mark.parametrize(("share", "count"), [(0.5, 1), (0.9, 2), (0.99, 50), (0.3, 50), (0.999, 1), (0.6, 0.2)])
@pytest.mark.parametrize("name", PEERS)
def test_the_moments_of_a_load_that_is_often_absent(name, share, count):
    def cdf(x):
        return (share * (x >= 0) + (1 - share) * PEERS[name].cdf(x)) ** count

    def moment(k):
        above = integrate.quad(lambda x: k * x ** (k - 1) * (1 - cdf(x)), 0, 150, points=[2, 10], epsabs=1e-12)[0]
        return above - integrate.quad(lambda x: k * x ** (k - 1) * cdf(x), -30, 0, points=[-3], epsabs=1e-12)[0]

    load = maximum_of(Intermittent(distribution(name, 2, 1), share), count)
    assert (load.mean, load.std) == pytest.approx((moment(1), np.sqrt(moment(2) - moment(1) ** 2)), rel=1e-6)


def test_the_moments_of_absent_loads_side_by_side():
    shares = np.linspace(0, 0.95, 1200)
    loads = Intermittent(distribution("normal", 2, 1), shares)
    assert loads.mean == pytest.approx(2 * (1 - shares))
    assert loads.std == pytest.approx(np.sqrt(5 * (1 - shares) - 4 * (1 - shares) ** 2))


@pytest.mark.parametrize("share", [0.3, 0.5, 0.9])
def test_loads_that_are_often_absent_get_the_correlation_asked_for(share):
    snow = Intermittent(distribution("lognormal", 1, 0.2), share)
    u = stats.norm.ppf(stats.qmc.Sobol(2, seed=1).random(2**16)).T
    for other in (distribution("normal", 1, 0.1), Intermittent(distribution("gumbel", 1, 0.2), 0.7)):
        x = Joint.of({"snow": snow, "other": other}, {("snow", "other"): 0.55}).from_normal(u)
        assert np.corrcoef(x["snow"], x["other"])[0, 1] == pytest.approx(0.55, abs=2e-3)
