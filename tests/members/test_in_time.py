"""Loads in time, against a simulation of their histories and against closed forms."""

import numpy as np
import pytest
from scipy import special, stats

import calibration as cal

YEARS, HISTORIES = 4, 200_000
STRENGTH = {"bias": 1.1, "cov": 0.2, "distribution": "lognormal"}
MODEL = {"bias": 1.0, "cov": 0.25, "distribution": "lognormal"}
DEAD = {"kind": "permanent", "bias": 1.0, "cov": 0.1, "distribution": "normal"}


def load(distribution, bias, cov, period, **more):
    return {"kind": "variable", "distribution": distribution, "bias": bias, "cov": cov, "period": period, **more}


IMPOSED, SNOW, WIND = load("gamma", 0.5, 0.6, 2), load("gumbel", 0.4, 0.4, 1), load("lognormal", 0.3, 0.5, 0.5)


def logs(statistic):
    spread = np.sqrt(np.log1p(statistic["cov"] ** 2))
    return np.log(statistic["bias"]) - spread**2 / 2, spread


def draw(random, statistic, shape=HISTORIES):
    mean, cov = statistic["bias"], statistic["cov"]
    scale = mean * cov * np.sqrt(6) / np.pi
    values = {
        "normal": lambda: random.normal(mean, mean * cov, shape),
        "lognormal": lambda: random.lognormal(*logs(statistic), shape),
        "gamma": lambda: random.gamma(cov**-2, mean * cov**2, shape),
        "gumbel": lambda: random.gumbel(mean - np.euler_gamma * scale, scale, shape),
    }[statistic["distribution"]]()
    return values * (random.random(shape) >= statistic["zero_share"]) if "zero_share" in statistic else values


def largest_sums(random, loads):
    """Of each history. A model uncertainty keeps its value throughout."""
    steps, total = round(YEARS / min(one["period"] for one in loads.values())), 0
    for one in loads.values():
        count = round(YEARS / one["period"])
        values = draw(random, one, (count, HISTORIES)) * (draw(random, one["model"]) if "model" in one else 1)
        total = total + np.repeat(values, steps // count, axis=0)
    return total.max(axis=0)


def weaker_than(demand, statistic=STRENGTH):
    mean, spread = logs(statistic)
    return special.ndtr((np.log(np.maximum(demand, 1e-9)) - mean) / spread)


def assert_agrees(row, probabilities):
    """Within three and a half standard errors, which is about 0.01."""
    beta = -special.ndtri(probabilities.mean())
    error = probabilities.std() / np.sqrt(HISTORIES) / stats.norm.pdf(beta)
    assert row.status == "ok"
    assert error < 0.004
    assert row.beta == pytest.approx(beta, abs=3.5 * error)


def plain(loads, rows, combination="ferry-borges", strength=STRENGTH, **more):
    """The column `built` is the size."""
    code = {
        "load_combination": combination,
        "combinations": ["built + 0*G"],
        "resistance_factors": {"steel": "1"},
        "situations": [{"resistance": "steel", "G": 0, **dict.fromkeys(loads, 1), **row} for row in rows],
    }
    return cal.Study(
        reference_period=YEARS, resistances={"steel": strength}, loads={"G": DEAD, **loads}, code=code, **more
    )


def by_formula(limit_state, loads, built=2.0, **more):
    member = {"size": "A", "size_range": [0.01, 100], "design": f"A - {built}", "limit_state": limit_state}
    return cal.Study(
        reference_period=YEARS,
        variables={"R": STRENGTH, "B": STRENGTH},
        loads={"G": DEAD, **loads},
        members={"bar": member},
        code={
            "load_combination": "ferry-borges",
            "situations": [{"member": "bar", "G": 0.5, **dict.fromkeys(loads, 1)}],
        },
        **more,
    )


@pytest.mark.parametrize(
    ("loads", "built"),
    [
        ({"Q": IMPOSED, "S": SNOW}, 2.0),
        ({"Q": IMPOSED | {"period": 1}, "S": SNOW}, 2.2),
        ({"Q": IMPOSED | {"model": MODEL}, "S": SNOW | {"model": MODEL}}, 2.1),
        ({"Q": IMPOSED | {"period": YEARS}, "S": SNOW, "W": WIND}, 2.3),
        ({"Q": IMPOSED, "S": SNOW | {"zero_share": 0.6}, "W": WIND}, 2.2),
        ({"Q": IMPOSED, "S": SNOW, "W": WIND, "T": load("normal", 0.1, 1.0, 0.5)}, 2.6),
        ({"Q": load("normal", 1, 0.05, 1, zero_share=0.9), "S": load("normal", 1, 0.05, 1, zero_share=0.9)}, 1.1),
    ],
    ids=["two", "equal periods", "models", "one that stays", "three", "four", "rare and narrow"],
)
def test_a_plain_resistance_agrees_with_histories(loads, built):
    random = np.random.default_rng(1)
    largest, dead = largest_sums(random, loads), draw(random, DEAD)
    rows = [{"G": 0.5, "built": built + 0.4}, {"G": -0.4, "built": built - 0.6}]
    for row in cal.assess(plain(loads, rows)).situations.itertuples():
        assert_agrees(row, weaker_than((largest + row.G * dead) / row.built))


def test_statistics_of_a_row_agree_with_histories():
    changes = [{"cov": 0.8}, {"period": 0.5}, {"zero_share": 0.8}]
    rows = [{"built": 1.75} | {f"S.{key}": value for key, value in change.items()} for change in changes]
    found = cal.assess(plain({"Q": IMPOSED, "S": SNOW}, rows)).situations
    for row, change in zip(found.itertuples(), changes, strict=True):
        largest = largest_sums(np.random.default_rng(2), {"Q": IMPOSED, "S": SNOW | change})
        assert_agrees(row, weaker_than(largest / 1.75))


def test_two_modes_with_correlated_strengths_agree_with_histories():
    loads, rho = {"Q": IMPOSED, "S": SNOW}, 0.6
    correlations = [{"between": ["R", "B"], "rho": rho}]
    study = by_formula(["A*R - effect", "2.2*A*B - 2*(Q + S) - 3G"], loads, 2.6, correlations=correlations)
    random, (mean, spread) = np.random.default_rng(3), logs(STRENGTH)
    largest, dead = largest_sums(random, loads), 0.5 * draw(random, DEAD)
    first, second = ((np.log(x) - mean) / spread for x in ((largest + dead) / 2.6, (2 * largest + 3 * dead) / 5.72))
    r = np.log1p(rho * STRENGTH["cov"] ** 2) / spread**2
    passing = -special.ndtri(random.random(HISTORIES) * special.ndtr(-first))  # An R that holds.
    second_fails = special.ndtr((second - r * passing) / np.sqrt(1 - r * r))
    (row,) = cal.assess(study).situations.itertuples()
    assert_agrees(row, special.ndtr(first) + special.ndtr(-first) * second_fails)


def test_rare_loads_that_seldom_meet_have_their_closed_form():
    """In a year there is one normal load, or the other, or their normal sum."""
    rare = load("normal", 1, 0.15, 1, zero_share=0.99)
    sizes, u = np.array([0.3, 1.0, 1.5, 2.2]), np.linspace(-8, 8, 801)
    mean, spread = logs(STRENGTH)
    strength = np.outer(sizes, np.exp(mean + spread * u))
    yearly = 2 * 0.01 * 0.99 * stats.norm.sf(strength, 1, 0.15) + 0.01**2 * stats.norm.sf(strength, 2, 0.15 * 2**0.5)
    exact = -special.ndtri(np.average(1 - (1 - yearly) ** YEARS, weights=stats.norm.pdf(u), axis=1))
    found = cal.assess(plain({"Q": rare, "S": rare}, [{"built": size} for size in sizes])).situations
    assert (np.abs(found["beta"] - exact) <= found["beta_error"]).all()


@pytest.mark.parametrize(
    ("limit_state", "more", "words"),
    [
        ("A*R - sqrt(Q^2 + S^2)", {}, "not linear"),
        ("A*R - Q*S", {}, "not linear"),
        ("A*R - Q + S", {}, "S relieves"),
        (["A*R - Q - S", "A*B - 2Q - S"], {}, "same proportions"),
        ("A*R - effect", {"correlations": [{"between": ["Q", "S"], "rho": 0.3}]}, "independent"),
    ],
)
def test_refusals(limit_state, more, words):
    with pytest.raises(cal.InputError, match=words):
        cal.assess(by_formula(limit_state, {"Q": IMPOSED, "S": SNOW}, **more))


def test_a_member_that_buckles_under_its_permanent_load_stays_failed():
    """The loads that renew are so small that it fails just where G reaches A·f: a closed form in two normals."""
    normal = {"bias": 1, "cov": 0.1, "distribution": "normal"}
    small = {"kind": "variable", "bias": 1, "cov": 0.2, "distribution": "gumbel"}
    column = {"size": "A", "size_range": [0.1, 9], "design": "A - 1.3", "limit_state": "1 - (Q + W)/(1 - G/(A*f))"}
    given = cal.Study(
        reference_period=50,
        variables={"f": normal},
        loads={"G": normal | {"kind": "permanent"}, "Q": small | {"period": 5}, "W": small | {"period": 1}},
        members={"column": column},
        code={"load_combination": "ferry-borges", "situations": [{"member": "column", "G": 1, "Q": 1e-5, "W": 1e-5}]},
    )
    assert cal.assess(given, "integration").situations["beta"][0] == pytest.approx(0.3 / np.hypot(0.13, 0.1), abs=0.005)
