"""Integration beside FORM: the Eurocode's β and fit, and `size` for 7,000 snow stations.

With --large, `size` runs on 70,000 stations too.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import openturns as ot
import pandas as pd
import peer
from measure import command, figure, header, in_new_process, timed

import calibration as cal

STATIONS = 7_000
SAMPLED = slice(80, None, 163)  # Five of the 810.


def eurocode() -> None:
    study = cal.read_study("eurocode-6-10")
    quick, _ = timed(lambda: cal.assess(study, "form", check=False), 5)
    exact, result = timed(lambda: cal.assess(study, "integration"), 3)
    rows, error = result.situations, result.situations["beta_error"].max()
    figure(f"assess, {len(rows)} situations, by FORM without its check", f"{quick:.3f} s")
    checked, _ = timed(lambda: cal.assess(study, "form"), 3)
    figure("  with its check of every situation", f"{checked:.3f} s")
    figure(f"  by integration, with an error of at most {error:.4f}", f"{exact:.3f} s", "about 0.3 s")
    figure("  time over FORM's", f"{exact / quick:.1f} times", "at most 5")

    other = peer.Eurocode(study)
    sample = list(other.marginals(study.factors["gamma_G"], study.factors["gamma_Q"], SAMPLED))
    ot.RandomGenerator.SetSeed(0)
    slow, betas = timed(lambda: [peer.importance(other.function, marginals, error) for marginals in sample])
    figure(f"OpenTURNS' importance sampling to that error, one of {len(sample)}", f"{slow / len(sample):.2f} s")
    figure("  largest difference in β", f"{np.abs(rows['beta'][SAMPLED] - betas).max():.4f}")
    figure("  rate over OpenTURNS'", f"{slow / len(sample) * len(rows) / exact:,.0f} times")

    quick, _ = timed(lambda: cal.fit(study, method="form"), 3)
    exact, fitted = timed(lambda: cal.fit(study, method="integration"), 2)
    figure("fit by FORM, with rounding and its check", f"{quick:.2f} s")
    figure(f"  by integration ({fitted.factors['optimal'].to_numpy().round(4)})", f"{exact:.2f} s")
    figure("  time over FORM's", f"{exact / quick:.1f} times", "at most 4")
    reviewed, _ = timed(lambda: cal.review(study, method="form"), 2)
    figure("what the review adds to the fit by FORM", f"{reviewed - quick:.2f} s", "the exact fit's time")


def stations(count: int) -> cal.Study:
    """The snow example without today's rule. No two stations are alike, and a third have winters without snow."""
    study, random = cal.read_study("snow"), np.random.default_rng(0)
    location = random.uniform(1, 12, count)
    table = {
        "weight": 1.0,
        "D": 15.0,
        "S": 1.0,  # So the GEV is in psf.
        "S.location": location,
        "S.scale": location * random.uniform(0.4, 0.7, count),
        "S.xi": random.uniform(0, 0.25, count),
        "S.zero_share": random.uniform(0, 0.6, count) * (random.random(count) < 1 / 3),
    }
    roof = study.members["roof"].replace(design=None)
    return study.replace(members={"roof": roof}, code={"situations": pd.DataFrame(table).round(4)}, fit=None)


def sized(count: int, method: str, target: str = "") -> tuple[float, float]:
    """Seconds and megabytes of the whole command, from file to file."""
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "stations.toml"), Path(folder, "sizes.csv")
        cal.write_study(stations(count), path)
        arguments = ["size", str(path), "--target-beta", "3", "--method", method, "-o", str(output)]
        seconds, megabytes, _ = in_new_process(  # Rows that are not ok are counted below, and do not end the run.
            "from contextlib import suppress\nfrom calibration.cli.main import main\n"
            f"with suppress(SystemExit): main({arguments!r})"
        )
        ok = (pd.read_csv(output)["status"] == "ok").sum()
    figure(f"calibrate size, {count:,} stations, {method} ({ok:,} ok)", f"{seconds:.1f} s, {megabytes:.0f} MB", target)
    return seconds, megabytes


def snow(large: bool) -> None:
    quick, _ = sized(STATIONS, "form", "no slower than integration")
    seconds, megabytes = sized(STATIONS, "integration", "10 s and 1 GB")
    figure("  time over FORM's", f"{seconds / quick:.1f} times")
    if large:
        more_seconds, more_megabytes = sized(10 * STATIONS, "integration")
        growth = f"{more_seconds / seconds:.1f}; {more_megabytes / megabytes:.1f} times"
        figure(f"  time; memory, over those of {STATIONS:,}", growth, "at most 10")


def rare_load() -> None:
    """One member with a `min`, a gamma load that 97 % of periods lack, and four design points."""
    path = Path(__file__).parents[1] / "tests/cases/engine/slow-size.toml"
    seconds, _ = timed(lambda: cal.size(path, 3.8, method="integration"), 2)
    figure("size of a member under a rare load, by integration", f"{seconds:.2f} s", "2 s")
    seconds, *_ = command("size", path, "--target-beta", 3.8, "--method", "integration")
    figure("  as a command, with start-up", f"{seconds:.2f} s")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--large", action="store_true")
options = parser.parse_args()
header("Exact β")
eurocode()
rare_load()
snow(options.large)
