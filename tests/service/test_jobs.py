"""One declaration gives a job its command and the file of its route."""

from typing import Annotated

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import calibration as cal
from calibration.cli.study_jobs import command_of
from calibration.service.job import Help, Job
from calibration.service.jobs import JOBS
from calibration.service.orders import Order, read_options
from calibration.service.outcomes import Tables
from calibration.service.store import Store


def count_loads(study, progress, *, times_over: Annotated[int, Help("How often.", least=1)] = 1):
    """Count the loads."""
    return Tables.of(study, pd.DataFrame({"loads": [len(study.loads) * times_over]}))


JOB = Job(count_loads, "Counting", screen=lambda done: {"The count": done.result})


def test_a_declaration_is_a_command():
    app = typer.Typer()
    app.command(JOB.name)(command_of(JOB))
    said = CliRunner().invoke(app, ["--help"]).output
    assert "Count the loads." in said and "How often." in said
    assert CliRunner().invoke(app, ["bridge", "--times-over", "3"]).stdout.split() == [
        "The",
        "count",
        "loads",
        "-----",
        "6",
    ]
    assert CliRunner().invoke(app, ["bridge", "--times-over", "0"]).exit_code == 2


def test_a_declaration_is_a_route(bridge, tmp_path, monkeypatch):
    monkeypatch.setitem(JOBS, "count-loads", JOB)
    revision = Store(tmp_path / "store.sqlite").create(bridge)
    options = read_options([("times-over", "3")], JOB.options)
    assert Order(revision, JOB.name, options, tmp_path / "a.csv").carry_out()
    assert (tmp_path / "a.csv").read_text().split() == ["loads", "6"]
    with pytest.raises(cal.InputError, match="times-over: must be a whole number from 1 up"):
        read_options([("times-over", "0")], JOB.options)
