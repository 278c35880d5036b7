"""`assess` and `fit` of 1,000 standing roofs, their growth, and a direct simulation of histories at the same error."""

import runpy
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import figure, header, in_new_process, timed

import calibration as cal

TESTS = Path(__file__).parents[1] / "tests"
ROOFS, FEW, SAMPLED, HISTORIES = 1_000, 250, 5, 200_000
DEVIATIONS = 3  # Of the simulation, that count as its error.

simulation = runpy.run_path(str(TESTS / "simulated_histories.py"))
study = cal.read_study(TESTS / "cases" / "lifetime" / "existing.toml")


def roofs(count: int, age: int | None = None) -> cal.Study:
    """No two alike in their snow."""
    random = np.random.default_rng(0)
    table = {"resistance": "timber", "weight": 1.0, "G": 1.0, "S": random.uniform(0.3, 1.5, count)}
    table["age"] = random.integers(0, 81, count) if age is None else age
    return study.replace(code=study.code.replace(situations=pd.DataFrame(table)))


def simulated(row: dict[str, float]) -> tuple[float, float]:
    """β of one roof, and its standard error."""
    timber = {"bias": 1.15, "cov": 0.2, "distribution": "lognormal", "trend": "1 - 0.001*t"}
    snow = {"period": 1, "bias": 0.45, "cov": 0.4, "distribution": "gumbel", "trend": "1 + 0.002*t"}
    snow["model"] = {"bias": 1, "cov": 0.15, "distribution": "lognormal"}
    written = {
        "reference_period": study.years,
        "variables": {"R": timber},
        "loads": {"G": {"bias": 1, "cov": 0.1, "distribution": "normal"}, "S": snow},
        "members": {"roof": {"size": "z", "limit_state": "z*R - G - S"}},
    }
    own = {"z0": 1.2 + 1.5 * row["S"], "S": row["S"], "age": int(row["age"])}
    counts = simulation["standing"](written, own, HISTORIES)
    return simulation["beta"](counts[0], counts[-1])


header("Time and survival")
many = roofs(ROOFS)
ours, result = timed(lambda: cal.assess(many))
rows = result.situations
figure(f"assess, {ROOFS:,} roofs aged 0 to 80 ({(rows['status'] == 'ok').sum():,} ok)", f"{ours:.2f} s", "10 s")
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "roofs.toml"
    cal.write_study(many, path)
    seconds, megabytes, _ = in_new_process(f"import calibration as cal\ncal.assess({str(path)!r})")
figure("  in a new process", f"{seconds:.2f} s, {megabytes:.0f} MB", "1 GB")
figure("fit", f"{timed(lambda: cal.fit(many))[0]:.2f} s", "30 s")

for count, age in (FEW, 35), (2 * FEW, 35), (4 * FEW, 35), (FEW, 85), (FEW, 185):
    seconds, _ = timed(lambda count=count, age=age: cal.assess(roofs(count, age)))
    years = age + study.years
    figure(
        f"assess, {count:,} roofs over {years} years", f"{seconds:.2f} s, {1e6 * seconds / count / years:.0f} µs each"
    )

sample = rows[:SAMPLED]
slow, found = timed(lambda: np.array([simulated(row) for row in sample.to_dict("records")]))
betas, deviations = found.T
figure(f"simulation, {HISTORIES:,} histories of a roof", f"{slow / SAMPLED:.2f} s, ± {deviations.mean():.4f}")
figure("  largest difference, in standard errors", f"{np.max(np.abs(betas - sample['beta']) / deviations):.1f}")
for name, error in ("an error of 0.005", 0.005), ("our own error", rows["beta_error"].median()):
    needed = slow / SAMPLED * np.mean((DEVIATIONS * deviations / error) ** 2)
    figure(f"  time over ours, scaled to {name} at {DEVIATIONS} deviations", f"{needed / (ours / ROOFS):,.0f} times")
