"""Series and parallel systems against closed forms, and against quadrature over the one variable that parts share."""

import numpy as np
import pytest
from scipy import integrate, stats

import calibration as cal
from calibration.reliability.sampling.corner import Corner
from calibration.reliability.sampling.mixture import Mixture

tail = stats.norm.sf
UNITS = (1e-3, 1.0, 1e4)


def margins(beta, first, count):
    """Components β − x, each in another unit than its neighbour."""
    return ", ".join(f"{UNITS[i % 3]}*({beta} - x{i})" for i in range(first, first + count))


def standard(limit_state, count, rho=0.0, **keys):
    variables = {f"x{i}": {"distribution": "normal", "mean": 0, "std": 1} for i in range(count)}
    pairs = [{"between": [f"x{i}", f"x{j}"], "rho": rho} for i in range(count) for j in range(i) if rho]
    return cal.Problem(limit_state=limit_state, variables=variables, correlations=pairs, **keys)


def as_function(problem):
    """The same problem, with its structure out of sight."""
    formula = problem.function()
    return cal.Problem(limit_state=lambda **values: formula(values), variables=problem.variables, takes_arrays=True)


def equicorrelated(system, beta, rho):
    """`system` gives P_f from that of one component, for independent ones."""

    def given(z):
        return stats.norm.pdf(z) * system(tail((beta - rho**0.5 * z) / (1 - rho) ** 0.5))

    z = np.linspace(-9, 9, 721)
    return integrate.simpson(given(z), x=z)


def under_one_load(kind, count, load):
    """Lognormal resistances in several units, all under one Gumbel load."""
    units = [UNITS[i % 3] for i in range(count)]
    variables = {f"R{i}": stats.lognorm(0.15, scale=unit) for i, unit in enumerate(units)}
    variables = {n: {"distribution": "lognormal", "mean": v.mean(), "std": v.std()} for n, v in variables.items()}
    s = stats.gumbel_r(load, 0.2 * load)
    variables["S"] = {"distribution": "gumbel", "mean": s.mean(), "std": s.std()}
    text = f"{kind}({', '.join(f'R{i} - {unit}*S' for i, unit in enumerate(units))})"
    x = np.linspace(0.01, 8 * load, 4001)
    one = stats.lognorm.cdf(x, 0.15)
    pf = integrate.simpson(s.pdf(x) * (1 - (1 - one) ** count if kind == "min" else one**count), x=x)
    return cal.Problem(limit_state=text, variables=variables), pf


SERIES = standard(f"min({margins(5, 0, 14)})", 14), 14 * tail(5)
PARALLEL = standard(f"max({margins(0.4, 0, 14)})", 14), tail(0.4) ** 14
SYSTEMS = {
    "series of 100": (standard(f"min({margins(5.5, 0, 100)})", 100), 100 * tail(5.5)),
    "parallel of 30": (standard(f"max({margins(-0.3, 0, 30)})", 30), tail(-0.3) ** 30),
    "series of triples": (
        standard(f"min({', '.join(f'{10**i}*max({margins(2.6, 3 * i, 3)})' for i in range(6))})", 18),
        6 * tail(2.6) ** 3,
    ),
    "parallel of series": (
        standard(f"max(min({margins(3.7, 0, 7)}), min({margins(3.7, 7, 7)}))", 14),
        (1 - tail(-3.7) ** 7) ** 2,
    ),
    "one beside a group of 20": (
        standard(f"min({margins(5, 0, 1)}, max({margins(0, 1, 20)}))", 21),
        tail(5) + 0.5**20,
    ),
    "correlated series": (
        standard(f"min({margins(5, 0, 16)})", 16, rho=0.7),
        equicorrelated(lambda p: 1 - (1 - p) ** 16, 5, 0.7),
    ),
    "correlated parallel": (
        standard(f"max({margins(2, 0, 16)})", 16, rho=0.5),
        equicorrelated(lambda p: p**16, 2, 0.5),
    ),
    "series under one load": under_one_load("min", 20, 0.2),
    "parallel under one load": under_one_load("max", 20, 0.37),
    "abs, through definitions": (
        standard(
            "2 - sqrt(worst/1.3)",
            14,
            definitions={"worst": f"max({', '.join(f'abs(x{i})' for i in range(14))})"},
        ),
        28 * tail(5.2),
    ),
    "two design points each": (
        standard(f"min({', '.join(f'{UNITS[i % 3]}*(27 - x{i}**2)' for i in range(14))})", 14),
        28 * tail(27**0.5),
    ),
    "min inside arithmetic": (
        standard(f"(x14 + 2)**2*min({margins(5, 0, 14)})*(x14 - 40)/(x14 - 41)", 15),
        14 * tail(5),
    ),
    "series as a function": (as_function(SERIES[0]), SERIES[1]),
}


def one(problem, method="auto", **options):
    return cal.failure_probability(problem, method, **options).iloc[0]


def assert_right(row, pf):
    """Within twice the half-width of its 95 % interval."""
    assert row["status"] == "ok"
    assert abs(row["pf"] - pf) <= row["pf_high"] - row["pf_low"]


def assert_bounds_only(row, pf):
    assert row["status"] != "ok"
    assert np.isnan(row["pf"])
    assert row["pf_low"] <= pf <= row["pf_high"]


def test_hangers_in_three_units(cases, calibrate):
    run = calibrate("reliability", cases / "faults/hangers.toml", "-o", "-")
    assert_right(run.table.iloc[0], 1 - tail(-38 / 7.5) ** 24)


@pytest.mark.parametrize("name", SYSTEMS)
def test_auto(name):
    problem, pf = SYSTEMS[name]
    assert_right(one(problem), pf)


def test_the_rare_survival_of_a_parallel_system():
    row = one(standard(f"-min({margins(5, 0, 14)})", 14))
    assert 1 - row["pf"] == pytest.approx(14 * tail(5), rel=0.06)


@pytest.mark.parametrize("method", ["importance", "subset"])
@pytest.mark.parametrize("written", [lambda problem: problem, as_function], ids=["expression", "function"])
def test_a_simulation_on_its_own(method, written):
    assert_right(one(written(SERIES[0]), method, precision=0.2, samples=150_000), SERIES[1])


@pytest.mark.parametrize("written", [lambda problem: problem, as_function], ids=["expression", "function"])
def test_integration_meets_every_mode(written):
    row = one(written(standard(f"min({margins(7, 0, 3)})", 3)), "integration")
    assert row["pf"] == pytest.approx(3 * tail(7), rel=0.01, abs=0)


def test_the_units_of_the_components_change_nothing():
    same_unit = standard(f"min({', '.join(f'5 - x{i}' for i in range(14))})", 14)
    first, second = (one(problem, "subset", samples=50_000, precision=0.3) for problem in (same_unit, SERIES[0]))
    assert first["pf_high"] == pytest.approx(second["pf_high"], rel=1e-6)


def test_form_finds_the_weakest_component_in_the_largest_unit():
    weak = "1e6*(4 - (" + " + ".join(f"x{i}" for i in range(36)) + ")/6)"
    assert one(standard(f"min({margins(4.2, 0, 36)}, {weak})", 36), "form")["beta"] == pytest.approx(4)


@pytest.mark.parametrize("method", ["auto", "subset", "importance"])
def test_a_function_that_may_hide_a_large_group_is_not_ok(method):
    problem, pf = SYSTEMS["one beside a group of 20"]
    row = one(as_function(problem), method, samples=20_000, precision=0.25)
    assert_bounds_only(row, pf)
    assert "parallel group" in row["note"]


@pytest.mark.parametrize("method", ["auto", "subset"])
@pytest.mark.parametrize(("problem", "pf"), [SERIES, PARALLEL, (as_function(PARALLEL[0]), PARALLEL[1])])
def test_the_bounds_hold_where_the_samples_run_out(method, problem, pf):
    for seed, samples in enumerate([200, 3000]):
        assert_bounds_only(one(problem, method, seed=seed, samples=samples), pf)


def test_a_function_for_single_numbers_settles():
    problem = standard(lambda x0, x1, x2, x3: min(5 - x0, 1e3 * (5 - x1), 1e-3 * max(3.3 - x2, 3.3 - x3)), 4)
    assert_right(one(problem, samples=20_000, precision=0.1), 2 * tail(5) + tail(3.3) ** 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_weights_of_a_corner_give_its_probability(seed):
    random = np.random.default_rng(seed)
    normals = np.abs(random.standard_normal((5, 3))) - 0.3
    normals /= np.linalg.norm(normals, axis=0)
    distances = random.uniform(0.5, 2.5, 3)
    mixture = Mixture(5, [], [Corner.of(normals, distances)])
    u, _ = mixture.draw(random, 40_000)
    inside = (normals.T @ u >= distances[:, None]).all(axis=0)
    exact = stats.multivariate_normal(cov=normals.T @ normals, seed=0).cdf(-distances)
    assert np.mean(inside * np.exp(mixture.log_weights(u))) == pytest.approx(exact, rel=0.03)
