"""A study's `source` keeps the warnings that say what its statistics are of, whatever their words."""

from dataclasses import replace

import numpy as np
import pandas as pd

import calibration as cal
from calibration.evidence import findings
from calibration.notices.evidence import BIAS_TREND

RATIOS = np.random.default_rng(1).lognormal(0.1, 0.1, 12).round(3)


def source_of(evidence):
    return findings.from_tests(evidence, "tests.csv", None, None, None).source


def test_warnings_are_kept_by_their_kind_and_not_by_their_words():
    evidence = cal.stats(pd.DataFrame({"x": RATIOS}), ratio="x")
    reworded = replace(BIAS_TREND, text="Size matters.")()
    source = source_of(replace(evidence, warnings=(*evidence.warnings, reworded, "The bias changes, one might say.")))
    assert source.endswith(". Size matters.")
    assert "uncertain" in " ".join(evidence.warnings) and "uncertain" not in source


def test_the_source_says_how_maxima_were_taken():
    days = pd.date_range("1990-07-01", "2005-12-31")
    record = pd.DataFrame({"date": days, "gust": np.random.default_rng(2).gumbel(10, 2, len(days))})
    evidence = cal.annual_maxima(record, "gust", reference_period=50, complete_years=True, power=2)
    source = findings.from_maxima(evidence, "gusts.csv", None, 50).source
    assert all(words in source for words in ("Took the maximum", "the year 1990", "Raised to the power 2"))


def test_the_source_names_the_rows_that_were_left_out(tmp_path):
    rows = [f"T{number},{ratio}" for number, ratio in enumerate(RATIOS)]
    (tmp_path / "tests.csv").write_text("\n".join(["test,x", *rows, f"Mean,{RATIOS.mean():.4f}"]))
    evidence = cal.stats(tmp_path / "tests.csv", ratio="x", exclude=[3])
    source = source_of(evidence)
    assert "row 3." in source and "row 14." in source


def test_the_source_names_the_rows_that_were_kept(tmp_path):
    rows = [f"T{number},{ratio}" for number, ratio in enumerate(RATIOS)]
    (tmp_path / "tests.csv").write_text("\n".join(["test,x", *rows, f"Mean,{RATIOS.mean():.4f}"]))
    source = source_of(cal.stats(tmp_path / "tests.csv", ratio="x", keep=[14]))
    assert source.startswith("13 tests") and "Counted as data as asked: row 14." in source
