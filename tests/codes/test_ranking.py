"""Expected values are the closed form of a lognormal resistance under a lognormal load."""

import numpy as np
import pytest
from scipy import stats

import calibration as cal
from calibration.warned import warnings_of

LOADS = {"Q": {"kind": "variable", "bias": 1, "cov": 0.3, "distribution": "lognormal"}}


def beta(bias, cov):
    """Designed for 2 Q."""
    return np.log(2 * bias * np.sqrt(1.09 / (1 + cov**2))) / np.sqrt(np.log(1.09 * (1 + cov**2)))


def bias_of(fractile, cov):
    return np.sqrt(1 + cov**2) * np.exp(-stats.norm.ppf(fractile) * np.sqrt(np.log1p(cov**2)))


def plain(resistance, rows):
    code = {"combinations": ["2*Q"], "resistance_factors": {"R": 1}}
    code["situations"] = [{"resistance": "R", "Q": 1, **row} for row in rows]
    return cal.Study(resistances={"R": {**resistance, "distribution": "lognormal"}}, loads=LOADS, code=code)


def bar(strength, rows):
    member = {"size": "A", "size_range": [1e-3, 100], "design": "A*f - 2*Q", "limit_state": "k*A*f - Q"}
    return cal.Study(
        variables={"f": {**strength, "distribution": "lognormal"}},
        loads=LOADS,
        members={"bar": member | {"definitions": {"k": 1.0}}},
        code={"situations": [{"Q": 1, **row} for row in rows]},
    )


def assert_ranked(study, expected, today):
    """`expected` gives each input's β's as a function of its multiple; any other input must not move β."""
    ranks = cal.rank_inputs(study).set_index("input")
    ranks = ranks[~ranks.index.str.startswith("loads")]
    assert set(expected) <= set(ranks.index)
    for key, row in ranks.iterrows():
        shifts = [np.mean(expected.get(key, lambda _: today)(times) - today) for times in (0.9, 1.1)]
        assert [row["beta_change_down"], row["beta_change_up"]] == pytest.approx(shifts, abs=1e-6), key


@pytest.mark.parametrize("seed", range(8))
def test_rows_with_any_statistics_of_their_own(seed):
    random = np.random.default_rng(seed)
    general = {"cov": 0.15} | ({"fractile": 0.05} if seed % 2 else {"bias": 1.2})
    means = [{}, {"bias": 1.4}, {"fractile": 0.02}]
    own = [means[random.integers(3)] | ({"cov": random.uniform(0.05, 0.3)} if i % 2 else {}) for i in range(5)]
    cov = np.array([row.get("cov", 0.15) for row in own])
    given = [row if row.keys() - {"cov"} else general for row in own]
    bias = np.array([row.get("bias") or bias_of(row["fractile"], v) for row, v in zip(given, cov, strict=True)])
    study = plain(general, [{f"R.{key}": value for key, value in row.items()} for row in own])
    expected = {"resistances.R.bias": lambda x: beta(x * bias, cov), "resistances.R.cov": lambda x: beta(bias, x * cov)}
    assert_ranked(study, expected, beta(bias, cov))


@pytest.mark.parametrize(("general", "second"), [({"std": 1}, 0.05), ({"cov": 0.1}, 0.1)])
def test_a_std_beside_a_cov_and_a_mean_and_a_constant_by_row(general, second):
    study = bar({"mean": 10, **general}, [{}, {"f": 20}, {"f.std": 2, "k": 1.2}, {"f.cov": 0.15}])
    k, cov = np.array([1, 1, 1.2, 1]), np.array([0.1, second, 0.2, 0.15])
    expected = {"variables.f.cov": lambda x: beta(k, x * cov), "members.bar.definitions.k": lambda x: beta(x * k, cov)}
    assert_ranked(study, expected, beta(k, cov))


def test_no_change_moves_nothing(cases):
    for name in ("timber", "ranking"):
        assert cal.rank_inputs(cases / f"engine/{name}.toml", 1e-9)["effect"].max() < 1e-6


def test_varying_one_input_says_which_rows_keep_their_own():
    rows = cal.sensitivity(plain({"bias": 1.2, "cov": 0.1}, [{}, {"R.cov": 0.2}]), "resistances.R.cov", [0.15])
    assert rows["beta_mean"][0] == pytest.approx((beta(1.2, 0.15) + beta(1.2, 0.2)) / 2)
    assert any("does not reach the situations" in text for text in warnings_of(rows))
