import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from calibration.cli import main as entry
from calibration.examples import catalogue


def run(*arguments, **environment):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, env=os.environ | environment)


def test_help_imports_nothing_heavy():
    imported = run("-X", "importtime", "-m", "calibration", "--help").stderr.decode()
    assert "typer" in imported
    assert not [name for name in ("numpy", "pandas", "pydantic", "streamlit", "pyomo") if name in imported]


def test_the_same_study_gives_the_same_bytes_and_nothing_else_on_standard_output(tmp_path, calibrate):
    calibrate("sweep", "bridge", "--solver", "ipopt", "-o", tmp_path / "a.csv")
    again = run(
        "-m",
        "calibration",
        "sweep",
        "bridge",
        "--solver",
        "ipopt",
        "-o",
        "-",
        PYTHONIOENCODING="cp1252",
        PYTHONHASHSEED="7",
    )
    assert (again.returncode, again.stdout) == (0, (tmp_path / "a.csv").read_bytes())


def test_exit_1_still_writes(bridge_file, calibrate, tmp_path):
    result = calibrate("sweep", bridge_file("[10, 50,", "[0.01, 50,"), "-o", tmp_path / "a.csv")
    assert result.code == 1 and "12 no-optimum" in result.err
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 49


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sweep brige", 'Did you mean "bridge"'),
        ("sweep missing.toml", "missing.toml: cannot be read"),
        ("sweep bridge -o out.xls", "unknown file type"),
        ("sweep bridge -o nowhere/out.csv", "cannot be written"),
        ("sweep beam", 'unknown key "limit_state"'),
        ("sweep eurocode-6-10ab", "sweep: this section is missing"),
        ("assess bridge --by span", 'no column "span"'),
        ("assess bridge --method froom", 'Did you mean "form"'),
        ("reliability beam --precision 5", "between 0 and 1"),
        ("reliability beam --samples 99999999999", "the limit is"),
        ("propagate tunnel --samples 99999999999", "the limit is"),
        ("stats synthetic-tests --measured measured_kN", "--predicted"),
        ("design-point bridge --target-beta 3 --situation 7", "1 to 6"),
        ("sensitivity bridge --vary loads.L.cv --start 0.1 --stop 0.3", 'Did you mean "loads.L.cov"'),
        ("target life-cycle --interest-rate 3.5", "percentage"),
        ("report bridge -o out.odt", ".html, .docx"),
    ],
)
def test_bad_arguments(calibrate, tmp_path, monkeypatch, line, words):
    monkeypatch.chdir(tmp_path)
    result = calibrate(*line.split())
    assert (result.code, result.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in result.err


def test_examples_are_copied_with_their_tables_and_never_over_a_changed_file(calibrate, tmp_path):
    assert calibrate("examples", "eurocode-6-10ab", tmp_path).code == 0
    assert len(calibrate("assess", tmp_path / "eurocode-6-10ab.toml", "-o", "-").table) == 810
    (tmp_path / "bridge.toml").write_text("mine")
    assert calibrate("examples", "all", tmp_path).code == 2
    assert (tmp_path / "bridge.toml").read_text() == "mine"


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on memory")
@pytest.mark.slow
def test_under_a_memory_cap_a_huge_file_is_refused_and_a_report_is_written(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(3 << 30)
    cap = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30,) * 2); import calibration.__main__"
    result = run("-c", cap, "stats", path)
    assert result.returncode == 2 and b"the limit is 50,000,000" in result.stderr
    result = run(
        "-c", cap, "report", "bridge", "-o", tmp_path / "r.html", OPENBLAS_NUM_THREADS="1", MALLOC_ARENA_MAX="2"
    )
    assert result.returncode == 0 and b"Figures cannot be drawn" in result.stderr


@pytest.mark.parametrize("example", [e for e in catalogue() if e.kind != "table"], ids=lambda example: example.name)
@pytest.mark.slow
def test_every_shipped_example_runs_and_names_its_source(calibrate, example):
    command = {"study": "fit", "problem": "reliability", "model": "propagate"}[example.kind]
    content = tomllib.loads(example.files[0].read_text("utf-8"))
    assert calibrate("assess" if command == "fit" and "fit" not in content else command, example.name).code == 0
    assert content["source"]


def test_click_gets_the_arguments_as_they_were_typed(monkeypatch):
    """On Windows it expands the wildcards in those that it takes from the process itself."""
    given = []
    monkeypatch.setattr(entry, "app", lambda arguments, **_: given.extend(arguments))
    monkeypatch.setattr(sys, "argv", ["calibrate", "stats", "tests[1].csv", "--predicted", "a*b", "~/out.csv"])
    entry.main()
    assert given[:-1] == ["stats", "tests[1].csv", "--predicted", "a*b"]
    assert Path(given[-1]) == Path.home() / "out.csv"
