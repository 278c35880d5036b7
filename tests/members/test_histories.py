"""Time and survival, against a simulation of the histories and against closed forms.

As a script, this compares every study with more histories: `test_histories.py [HISTORIES [NAME ...]]`.
"""

import runpy
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import calibration as cal

SIMULATION = runpy.run_path(str(Path(__file__).parents[1] / "simulated_histories.py"))
standing, simulated_beta = SIMULATION["standing"], SIMULATION["beta"]
WITHIN = 0.005  # What the status `ok` promises.
DEVIATIONS = 4.5  # Of the simulation; a thousand values are compared.


def statistic(distribution, bias, cov, **more):
    return {"distribution": distribution, "bias": bias, "cov": cov, **more}


def load(period, distribution="gumbel", cov=0.35, **more):
    return statistic(distribution, 1, cov, kind="variable", period=period, **more)


def study(limit_state, loads, rows=({},), years=8, variables=None, survived=None, rho=None, beta=1.9):
    """Each situation is sized, by a short simulation, to have about this β."""
    member = {"size": "z", "size_range": [0.01, 1000], "design": "z - z0", "time": "t", "limit_state": limit_state}
    written = {
        "format_version": 1,
        "reference_period": years,
        "variables": {"R": statistic("lognormal", 1, 0.15)} | (variables or {}),
        "loads": loads,
        "members": {"part": member | ({"survived": survived} if survived else {})},
        "correlations": [{"between": pair.split(), "rho": value} for pair, value in (rho or {}).items()],
    }
    rows = [dict.fromkeys(loads, 1) | {"age": 0} | row for row in rows]
    rows = [{"z0": row.get("z0") or _size(written, row, beta)} | row for row in rows]
    return written | {"code": {"survived_years": "age", "situations": rows}}


def _size(written, row, beta):
    low, high = 0.8, 20
    for _ in range(8):
        size = round(float(np.sqrt(low * high)), 3)
        counts = standing(written, row | {"z0": size}, 3000)
        low, high = (size, high) if counts[-1] <= counts[0] * special.ndtr(beta) else (low, size)
    return high


G = statistic("normal", 1, 0.1, kind="permanent")
MODEL, WIDE = statistic("lognormal", 1, 0.15), statistic("lognormal", 1, 0.3)
GEV = {"kind": "variable", "period": 1, "distribution": "gev", "location": 0.8, "scale": 0.25, "xi": 0.2}
AGES, ONE = [{"age": 0}, {"age": 11}], {"A": load(1)}
STUDIES = {
    "trend": lambda: study("z*R - G - A", {"G": G, "A": load(1, trend="1 + 0.03*t", model=MODEL)}, AGES),
    "falling-trend": lambda: study("z*R - A", {"A": load(1, trend="2*exp(-t/k)")}, [{"k": 9, "age": 2}]),
    "trend-to-zero": lambda: study("z*R - G - A", {"G": G, "A": load(1, trend="max(0, t - 3)/4")}),
    "corrosion": lambda: study("z*R*(1 - 0.01*C*t) - A", ONE, AGES, variables={"C": WIDE}),
    "quarter": lambda: study("z*R - A", {"A": load(0.25, "lognormal", zero_share=0.6)}, AGES),
    "seven": lambda: study("z*R - A", {"A": load(7, trend="1 + 0.02*t")}, AGES),
    "seven-falling": lambda: study("z*R - A", {"A": load(7, trend="1 - 0.02*t")}, [{"age": 3}]),
    "one-five": lambda: study("z*R - A - B", {"A": load(1, trend="1 + 0.02*t"), "B": load(5, model=MODEL)}, AGES),
    "two-five": lambda: study("z*R*(1 - 0.01*t) - A - B", {"A": load(2), "B": load(5)}, AGES),
    "two-three": lambda: study("z*R - A - B", {"A": load(2), "B": load(3)}, [{"z0": 4.2}], years=4),
    "five-seven": lambda: study("z*R - A - B", {"A": load(5), "B": load(7)}, [{"age": 3}], years=13),
    "quarter-one": lambda: study("z*R - A - B", {"A": load(0.25), "B": load(1)}, [{"age": 4}]),
    "three-nested": lambda: study("z*R - A - B - C", {"A": load(1), "B": load(2), "C": load(4)}, [{"age": 3}]),
    "three-mixed": lambda: study("z*R - A - B - C", {"A": load(0.25), "B": load(5), "C": load(7)}, [{"age": 3}]),
    "zeros": lambda: study("z*R - A - B", {"A": load(1, zero_share=0.7), "B": load(5, zero_share=0.5)}, AGES),
    "zero-fails": lambda: study("z*R - G - 0.2*A", {"G": G, "A": load(1, zero_share=0.9)}),
    "gev": lambda: study("z*R - A", {"A": GEV}, [{"A.xi": 0.3, "age": 5}, {"A.xi": -0.3, "age": 5}]),
    "own-statistics": lambda: study(
        "z*R - A - B",
        {"A": load(1), "B": load(5)},
        [{"R.cov": 0.05, "A.period": 5, "B.cov": 0.6, "age": 3}, {"R.cov": 0.3, "A.period": 0.5, "B.cov": 0.2}],
    ),
    "absent-load": lambda: study("z*R - A - B", {"A": load(1), "B": load(5)}, [{"A": 0}, {"B": 0, "age": 6}]),
    "correlated": lambda: study("z*R - E*A", ONE, AGES, variables={"E": WIDE}, rho={"R E": 0.6}),
    "modes": lambda: study(["z*R - A", "z*Y*(1.3 - 0.02*t) - A - 0.4"], ONE, AGES, variables={"Y": MODEL}),
    "modes-own-loads": lambda: study(
        ["z*R - A", "z*Y - B"], {"A": load(1), "B": load(5)}, AGES, variables={"Y": MODEL}
    ),
    "square": lambda: study("z*R - sqrt(A^2 + B^2) - 0.3*A*B", {"A": load(1), "B": load(2)}, [{"age": 3}]),
    "both-tails": lambda: study("z*R - 3*abs(A - 1)", {"A": load(1, "normal")}, [{"z0": 3.2}], years=3),
    "both-tails-modes": lambda: study(["z*R - 3*(A - 1)", "z*R + 3*(A - 1)"], {"A": load(1, "normal")}, [{"age": 2}]),
    "resonance": lambda: study("z*R - 3*exp(-((A - 1.6)/0.2)^2)", ONE, [{"z0": 3.3}], years=3),
    "slow-both-tails": lambda: study("z*R - A - 3*abs(B - 1)", {"A": load(1), "B": load(5, "normal")}, [{"age": 2}]),
    "low-is-bad": lambda: study("z*R*A - 2", {"A": load(1, "lognormal")}, [{"age": 2}]),
    "hump-in-time": lambda: study("z*R*(1 - 0.4*exp(-(t - 4)^2)) - A", ONE),
    "relieved": lambda: study("z*R - G - 3*A", {"G": G} | ONE, [{"G": -2, "age": 5}]),
    "proof": lambda: study("z*R - A", ONE, AGES, survived="z*R - 0.8*z"),
    "proofs-in-time": lambda: study(
        "z*R*(1 - 0.01*C*t) - G - A",
        {"G": G} | ONE,
        AGES,
        variables={"C": WIDE, "P": MODEL},
        survived=["z*R - G - 2*P", "1.3 - C"],
    ),
    "proof-of-one-year": lambda: study("z*R - E*A", ONE, years=1, variables={"E": MODEL}, survived="R - 0.95"),
    "fatigue": lambda: study("z*R - t/4*(E*G)^3", {"G": G}, AGES, variables={"E": MODEL}),
    "inspected": lambda: study("z*R - t/4*(E*G)^3", {"G": G}, variables={"E": MODEL}, survived="z*R - E^3*G^3"),
    "hump-alone": lambda: study("z*R - G*(1 + t*exp(-t/(4*E)))", {"G": G}, variables={"E": WIDE}),
    "wedge": lambda: study("z*R - G*(1 + 0.01*t)", {"G": G}, [{"age": 5, "z0": 1.2}]),
    "weak": lambda: study("z*R - A", ONE, [{"z0": 1.2}, {"z0": 1.3, "age": 4}]),
    "weak-two": lambda: study("z*R - A - B", {"A": load(1), "B": load(5)}, [{"z0": 2.2, "age": 2}]),
}
QUICK = ["trend", "quarter", "seven", "gev", "correlated", "both-tails", "two-three", "proof", "weak"]


def read(written, **code):
    return cal.Study(**written | {"code": written["code"] | code})


def disagreements(written, histories):
    """Each β is judged by the binomial chance of the failures that were counted."""
    years = cal.lifetime(read(written)).years
    whole, worst = (cal.assess(read(written, beta_of=of)).situations for of in ("period", "worst-year"))
    faults = []

    def compare(what, found, status, before, after):
        if status == "ok":
            pfs = special.ndtr(-found + np.array([-WITHIN, WITHIN]))
            tails = stats.binom.cdf(before - after, before, pfs[0]), stats.binom.sf(before - after - 1, before, pfs[1])
            if min(tails) > special.ndtr(-DEVIATIONS):
                return
        elif before == after:
            return
        with np.errstate(all="ignore"):
            faults.append(
                "{}: {:.4f} ({}) for {:.4f} ± {:.4f}".format(what, found, status, *simulated_beta(before, after))
            )

    for index, row in enumerate(written["code"]["situations"]):
        counts, own = standing(written, row, histories, seed=index + 1), years[years["situation"] == index + 1]
        assert list(own["year"]) == list(row["age"] + np.arange(1, len(counts)))
        compare(f"{index + 1} period", whole["beta"][index], whole["status"][index], counts[0], counts[-1])
        for n, year in enumerate(own.itertuples(), 1):
            for name, found, before in ("to", year.beta_cumulative, 0), ("in", year.beta_annual, n - 1):
                status = "ok" if np.isfinite(found) else year.status
                compare(f"{index + 1} {name} year {year.year}", found, status, counts[before], counts[n])
        n = np.nanargmin(own["beta_annual"].fillna(np.inf))
        compare(f"{index + 1} worst", worst["beta"][index], worst["status"][index], counts[n], counts[n + 1])
        if abs(worst["beta"][index] - own["beta_annual"].min()) > 2 * WITHIN:
            faults.append(f"{index + 1} worst: {worst['beta'][index]:.4f}, by year {own['beta_annual'].min():.4f}")
    return faults


@pytest.mark.parametrize("name", [n if n in QUICK else pytest.param(n, marks=pytest.mark.slow) for n in STUDIES])
def test_beta_is_that_of_simulated_histories(name):
    faults = disagreements(STUDIES[name](), 200_000)
    if name == "two-five":  # With both loads on grids, a year in which neither renews may be given no number.
        faults = [fault for fault in faults if not (" in year " in fault and "(imprecise)" in fault)]
    assert faults == []


@pytest.mark.parametrize("beta", [4, 5.5, 7])
@pytest.mark.parametrize("age", [0, 20])
def test_a_high_beta_in_fatigue_has_its_closed_form(beta, age):
    """ln R - 3 ln E is normal, and the member stands while it is above ln(t/z)."""
    r, e = np.log1p(0.15**2), np.log1p(0.3**2)
    mean, spread, ages = (3 * e - r) / 2, np.sqrt(r + 9 * e), age + np.arange(1, 11)
    size = ages[-1] * np.exp(beta * spread - mean)
    written = study("z*R - t*G*E^3/1000", {"G": G | {"cov": 0}}, [{"z0": size / 1000, "age": age}], 10, {"E": WIDE})
    failed = special.ndtr((np.log(np.r_[max(age, 1e-300), ages] / size) - mean) / spread)
    assert_years(written, (failed[1:] - failed[0]) / (1 - failed[0]), np.diff(failed) / (1 - failed[:-1]))


@pytest.mark.parametrize("beta", [4, 5.5, 7])
@pytest.mark.parametrize("spread", [0.05, 0.3])
def test_a_high_beta_under_a_growing_load_is_that_of_a_quadrature(beta, spread):
    r, a, ages = np.log1p(spread**2), np.log1p(0.2**2), np.arange(1, 31)
    size = 1.3 * np.exp(beta * np.sqrt(r + a) + (r - a) / 2)
    loads = {"A": load(1, "lognormal", 0.2, trend="1 + 0.01*t")}
    written = study("z*R - A", loads, [{"z0": size, "age": 20, "R.cov": spread}], 10)
    u = np.linspace(-12, 12, 4801)[:, None]
    logs = special.log_ndtr((np.log(size / (1 + 0.01 * ages)) + np.sqrt(r) * u + (a - r) / 2) / np.sqrt(a))
    before = stats.norm.pdf(u) * np.exp(logs.cumsum(axis=1) - logs)
    failing, stood = (before * -np.expm1(logs)).sum(axis=0)[20:], before.sum(axis=0)[20:]
    assert_years(written, failing.cumsum() / stood[0], failing / stood)


@pytest.mark.parametrize("beta", [4, 5.5, 7])
@pytest.mark.parametrize("periods", [(1, 1), (1, 5), pytest.param((2, 5), marks=pytest.mark.slow), (1, 5, 7)])
def test_a_high_beta_in_the_first_year_of_normal_loads_has_its_closed_form(beta, periods):
    loads = {name: load(period, "normal", 0.3) for name, period in zip("ABC", periods, strict=False)}
    size = len(loads) + beta * np.sqrt(0.09 * len(loads) + 0.01)
    written = study("z + R - 1 - " + " - ".join(loads), loads, [{"z0": size}], 8, {"R": statistic("normal", 1, 0.1)})
    assert cal.lifetime(read(written)).years["beta_annual"][0] == pytest.approx(beta, abs=WITHIN)


def assert_years(written, cumulative, annual):
    cumulative, annual = -special.ndtri(cumulative), -special.ndtri(annual)
    years, is_told = cal.lifetime(read(written)).years, cumulative < 7.5
    assert years["beta_cumulative"][is_told].to_numpy() == pytest.approx(cumulative[is_told], abs=WITHIN)
    assert years["beta_annual"][annual < 7.5].to_numpy() == pytest.approx(annual[annual < 7.5], abs=WITHIN)
    for of, right in ("period", cumulative[-1]), ("worst-year", annual.min()):
        assert cal.assess(read(written, beta_of=of)).situations["beta"][0] == pytest.approx(right, abs=WITHIN)


@pytest.mark.parametrize("periods", [(1,), (1, 5), (2, 10), pytest.param((1, 5, 10), marks=pytest.mark.slow)])
def test_a_new_member_without_a_trend_has_the_beta_of_ferry_borges(periods):
    loads = {name: load(period, model=MODEL) for name, period in zip("ABC", periods, strict=False)}
    rows = [dict.fromkeys(["G", *loads], 1) | {"resistance": "steel", "k": k} for k in (1.8, 3.5)]
    written = {
        "format_version": 1,
        "reference_period": 20,
        "resistances": {"steel": MODEL},
        "loads": {"G": G} | loads,
        "code": {
            "combinations": [f"k*(G + {' + '.join(loads)})"],
            "resistance_factors": {"steel": 1},
            "situations": rows,
        },
    }
    right = cal.assess(read(written, load_combination="ferry-borges"), "integration").situations["beta"]
    found = cal.lifetime(read(written)).years.query("year == 20")["beta_cumulative"]
    assert list(found) == pytest.approx(list(right), abs=WITHIN)


if __name__ == "__main__":
    for name in sys.argv[2:] or STUDIES:
        start = time.perf_counter()
        faults = disagreements(STUDIES[name](), int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
        print(f"{name} ({time.perf_counter() - start:.1f} s):", *faults or ["agrees"], sep="\n  ", flush=True)
