"""Bands against closed forms, and the second estimate against lines that were kept from a mode."""

import numpy as np
import pytest
from scipy import stats

import calibration as cal
from calibration.reliability.design_points.form import DesignPoints
from calibration.reliability.design_points.points import Points
from calibration.reliability.integration import FINE, Rigour, exact_betas
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.across import Integrals
from calibration.reliability.lines.planes import Planes
from calibration.reliability.lines.second_estimate import contradicted

tail = stats.norm.sf


def standard(text, names="xyz"):
    return cal.Problem(limit_state=text, variables={n: {"distribution": "normal", "mean": 0, "std": 1} for n in names})


def along_x(beta, dimension=3):
    return Points(np.array([0]), DesignPoints.at(beta * np.eye(dimension)[:, :1], np.ones(1)))


@pytest.mark.parametrize("width", [1e-3, 0.01, 0.5])
@pytest.mark.parametrize("text", ["max(2 - t, t - 2 - w)", "abs(t - 2 - w/2) - w/2", "(t - 2)*(t - 2 - w)"])
def test_a_band_of_any_width(text, width):
    problem = standard(text.replace("w", f"{width:.4f}").replace("t", "((x + 2*y - 2*z)/3)"))
    row = cal.failure_probability(problem, "integration").iloc[0]
    assert row["beta"] == pytest.approx(stats.norm.isf(tail(2) - tail(2 + width)), abs=1e-3)


@pytest.mark.parametrize(("error", "differs"), [(0.0, False), (0.05, True), (-0.05, True)])
def test_the_second_estimate_notices_a_wrong_integral(error, differs):
    problem = standard("3.5 - x")
    state, planes = LimitState(problem.joint, problem.function()), Planes.of(along_x(3.5), np.ones(1))
    claimed = Integrals(np.array([3.5 + error]), np.array([1e-4]), np.zeros(1))
    assert contradicted(state, planes, claimed, 2**14).tolist() == [differs]


def test_a_mode_that_the_lines_were_not_told_of_is_made_up_for():
    problem = standard("min(4.5 - x, 4.5 - y)")
    found = exact_betas(
        LimitState(problem.joint, problem.function()), along_x(4.5), Rigour(FINE._replace(most=4096), 2**14)
    )
    assert found.is_sampled[0]
    assert found.beta[0] == pytest.approx(stats.norm.isf(2 * tail(4.5)), abs=0.006)


def test_failing_in_one_year_and_not_before():
    """The resistance 1 + 0.1·x falls by 0.03 % a year, under the load 0.7 + 0.05·y. The wedge is a difference."""
    row = cal.failure_probability(
        standard("max(0.9997*(1 + 0.1*x) - 0.7 - 0.05*y, 0.7 + 0.05*y - (1 + 0.1*x))", "xy"), "integration"
    )
    before, after = (tail((left - 0.7) / np.hypot(0.1 * left, 0.05)) for left in (1, 0.9997))
    assert row["beta"][0] == pytest.approx(stats.norm.isf(after - before), abs=0.002)
    assert "undefined" not in row["note"][0]
