"""The size for a target β is the greatest demand at that distance, found here by scipy's distributions and a grid."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, special, stats

import calibration as cal
from calibration.members.members import Members
from calibration.members.required import design_values_at, required_sizes


def frozen(name, cov):
    """With a mean of 1."""
    if name == "normal":
        return stats.norm(1, cov)
    if name == "gumbel":
        scale = cov * np.sqrt(6) / np.pi
        return stats.gumbel_r(1 - np.euler_gamma * scale, scale)
    if name == "uniform":
        return stats.uniform(1 - np.sqrt(3) * cov, np.sqrt(12) * cov)
    family, ends = {
        "lognormal": (stats.lognorm, (0.01, 2)),
        "frechet": (stats.invweibull, (2.1, 200)),
        "weibull": (stats.weibull_min, (1, 200)),
    }[name]
    shape = optimize.brentq(lambda shape: family.std(shape) / family.mean(shape) - cov, *ends, xtol=1e-14)
    return family(shape, scale=1 / family.mean(shape))


def greatest_demand(resistance, dead, live, ratio, beta):
    middle, reach = np.full(2, np.pi / 4), np.pi / 4
    for count in (101, 21, 21, 21, 21):
        a, b = np.meshgrid(*(centre + np.linspace(-reach, reach, count) for centre in middle))
        tails = special.ndtr(-beta * np.array([np.cos(a), np.sin(a) * np.cos(b), np.sin(a) * np.sin(b)]))
        demand = (dead.isf(tails[1]) + ratio * live.isf(tails[2])) / resistance.ppf(tails[0])
        best = demand.argmax()
        middle, reach = np.array([a.flat[best], b.flat[best]]), 4 * reach / (count - 1)
    return demand.max()


def members_of(resistance, dead, live, ratios, correlations=(), **of_live):
    def statistic(name, cov):
        return {"bias": 1.0, "cov": cov, "distribution": name}

    study = cal.Study(
        resistances={"R": statistic(*resistance)},
        loads={"D": statistic(*dead) | {"kind": "permanent"}, "L": statistic(*live) | {"kind": "variable"} | of_live},
        correlations=correlations,
    )
    return Members.plain(study, np.zeros(len(ratios), int), {"D": np.ones(len(ratios)), "L": np.array(ratios)})


def sizes(resistance, dead, live, ratios, betas, correlations=()):
    members = members_of(resistance, dead, live, ratios, correlations)
    found, _ = design_values_at(members, np.array(betas), 1e-6)
    np.testing.assert_allclose(required_sizes(members, np.array(betas)).size, found, rtol=2e-5)
    return found


@pytest.mark.parametrize("live", ["gumbel", "frechet", "lognormal", "uniform"])
@pytest.mark.parametrize("resistance", ["lognormal", "normal", "weibull"])
def test_the_size_is_the_greatest_demand(resistance, live):
    random = np.random.default_rng(len(resistance + live))
    variables = (resistance, random.uniform(0.05, 0.14)), ("normal", 0.1), (live, random.uniform(0.1, 0.5))
    ratios, betas = np.exp(random.uniform(-3, 1.6, 6)), random.uniform(0.5, 6.5, 6)
    known = [frozen(*variable) for variable in variables]
    expected = [greatest_demand(*known, ratio, beta) for ratio, beta in zip(ratios, betas, strict=True)]
    np.testing.assert_allclose(sizes(*variables, ratios, betas), expected, rtol=1e-6)


def test_a_small_heavy_load_governs_from_some_beta_on():
    variables = ("lognormal", 0.12), ("normal", 0.1), ("frechet", 0.4)
    betas, known = np.linspace(3, 6, 7), [frozen(*variable) for variable in variables]
    expected = [greatest_demand(*known, 0.05, beta) for beta in betas]
    np.testing.assert_allclose(sizes(*variables, [0.05] * 7, betas), expected, rtol=1e-6)


@pytest.mark.parametrize("rho", [0, 0.6, 1, -1])
def test_normal_variables_have_the_closed_form_at_any_sign_of_beta(rho):
    betas, correlations = np.array([-1.5, 0, 2, np.nan, 6]), [{"between": ["D", "L"], "rho": rho}]
    size = sizes(("normal", 0.1), ("normal", 0.1), ("normal", 0.3), [2.0] * 5, betas, correlations)
    variance = (0.1 * size) ** 2 + 0.1**2 + 0.6**2 + 2 * rho * 0.1 * 0.6
    np.testing.assert_allclose((size - 3) / np.sqrt(variance), betas, atol=1e-7)


def test_the_ridge_where_two_design_points_merge():
    variables = ("weibull", 0.18), ("normal", 0.08), ("frechet", 0.35)
    betas, known = np.linspace(3.44, 3.46, 41), [frozen(*variable) for variable in variables]
    found = sizes(*variables, [1.0] * 41, betas)
    np.testing.assert_allclose(found[::10], [greatest_demand(*known, 1, beta) for beta in betas[::10]], rtol=1e-6)
    np.testing.assert_allclose(members_of(*variables, [1.0] * 41).betas(found).beta, betas, atol=1e-6)


@pytest.mark.parametrize("share", [0.5, 0.8])
def test_a_load_that_is_mostly_absent_counts_at_a_low_beta(share):
    def tail_of_live(tail):
        return np.where(tail < 1 - share, frozen("lognormal", 0.5).isf(np.minimum(tail / (1 - share), 1)), 0)

    variables, betas = [("lognormal", 0.12), ("normal", 0.08), ("lognormal", 0.5)], np.array([0.3, 0.9, 0.99, 1.5])
    known = frozen(*variables[0]), frozen(*variables[1]), SimpleNamespace(isf=tail_of_live)
    found, _ = design_values_at(members_of(*variables, [2.0] * 4, zero_share=share), betas, 1e-6)
    np.testing.assert_allclose(found, [greatest_demand(*known, 2, beta) for beta in betas], rtol=1e-5)
