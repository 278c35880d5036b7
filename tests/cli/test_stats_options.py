"""`stats` says which options it did not use, and records those that it did."""

import json

import numpy as np
import pandas as pd
import pytest

TESTS, MAXIMA = ("--ratio", "x"), ("--maxima", "x")


@pytest.fixture
def written(calibrate, tmp_path):
    values = np.random.default_rng(1).gumbel(1, 0.1, 40).round(3)
    pd.DataFrame({"x": values, "lab": ["a", "b"] * 20}).to_excel(tmp_path / "data.xlsx", sheet_name="all", index=False)

    def run(*options):
        done = calibrate("stats", tmp_path / "data.xlsx", *options, "-o", tmp_path / "out.json")
        assert done.code == 0, done.err
        return json.loads((tmp_path / "out.json").read_text("utf-8"))

    return run


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ((*TESTS, "--from-tail"), ["--from-tail"]),
        ((*TESTS, "--by", "lab", "--group", "a"), ["--group"]),
        ((*TESTS, "--distribution", "normal"), ["--distribution"]),
        ((*TESTS, "--return-period", 50), ["--return-period"]),
        ((*MAXIMA, "--tail", "upper", "--distribution", "gumbel"), ["--distribution", "--tail"]),
        ((*TESTS, "--tail", "upper"), []),
        ((*MAXIMA, "--return-period", 100), []),
    ],
)
def test_an_option_that_plays_no_part_is_named(written, options, unused):
    assert [text.split()[0] for text in written(*options)["warnings"] if "plays no part" in text] == unused


def test_the_provenance_has_the_options_that_shaped_the_result(written):
    about = written(*TESTS, "--by", "lab", "--sheet", "all", "--exclude", 3, "--exclude", 5, "--keep", 4)["provenance"]
    assert about.items() >= {"by": "lab", "sheet": "all", "tail": "lower", "exclude": "3, 5", "keep": "4"}.items()
    assert written(*MAXIMA, "--return-period", 100)["provenance"]["return_period"] == 100
    assert written(*MAXIMA, "--nominal", 1.5)["provenance"]["nominal"] == 1.5


def test_phi_uses_the_distribution_and_records_its_seed(written):
    phi = ("--study", "bridge", "--as", "resistances.flexure")
    result = written(*TESTS, *phi, "--distribution", "normal", "--seed", 7)
    assert result["provenance"]["seed"] == 7
    assert not any("plays no part" in text for text in result["warnings"])
