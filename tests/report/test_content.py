"""Page one answers, and the prose, the tables and the API give the same figures."""

import datetime
import re
import tomllib

import numpy as np
import pytest
from scipy import stats

import calibration as cal
from calibration.report.blocks import Heading, Title
from calibration.study.files.documents import fingerprint, to_toml
from calibration.study.listing import statistics_table

from .reading import Reading

ABOUT = {"committee": "교량 @ #{x}", "authors": "A working group", "number": 12, "target_reason": "As in gamma_L `a`."}
PROGRAMS_WORDS = re.compile(
    r"gamma|\bphi|beta|held.by|`|\(s\)|not-converged|floor-not-met|bad-input|_nominal|\.cov|\bnan\b"
)


@pytest.fixture(scope="module")
def plain():
    return cal.read_study("bridge").replace(sweep=None)


@pytest.fixture(scope="module")
def study():
    bridge = cal.read_study("bridge")
    return bridge.replace(
        reference_period=50,
        fit=bridge.fit.replace(target_beta=4.2, beta_min=4.15, target_period=1),
        draft={"step": 0.02},
        sweep=bridge.sweep.replace(chosen={"cost_ratio": 100, "load_ratio": 2}),
        vary={"loads.L.cov": [0.2, 0.3, -1]},
        report=ABOUT | {"date": datetime.date(2026, 3, 1)},
        caution="An exercise.",
    )


@pytest.fixture(scope="module")
def report(study):
    return Reading(study)


@pytest.fixture(scope="module")
def fitted(study):
    return cal.fit(study, step=0.02)


def test_the_order_of_the_sections(report):
    assert report.blocks[0] == Title(
        report.content.study.title, ABOUT["committee"], (ABOUT["authors"],), "12", "2026-03-01"
    )
    assert [block.text for block in report.blocks if isinstance(block, Heading) and block.level == 1] == [
        "Summary", "Draft clause", "Basis", "Method", "Results", "Sensitivity",
        "FORM against exact integration", "Provenance", "The study",
    ]  # fmt: skip
    assert "Before deciding, note:\nAn exercise.\n" in report.page_one and ABOUT["target_reason"] in report.page_one


def test_one_step_gives_the_factors_everywhere(report, study, fitted):
    phi, live = (f"{value:.2f}" for value in fitted.factors["rounded"])
    assert cal.draft(study)["gamma_L_nominal"][0] == float(live) != cal.fit(study).factors["rounded"][1]
    assert f"φ from 0.85 to {phi}, γ_L from 1.80 to {live}." in report.page_one
    assert f"|Proposed|{phi}|1.20|{live}|" in report.page_one
    for label, column in (("drafted", 0), ("fitted", 2)):
        assert [report.table(label)[name][column] for name in ("φ", "γ_L")] == [phi, live]
    assert report.table("varied")["0.3"][:2] == [phi, live]
    assert "steps of 0.05" not in report.text.replace("its fit in steps of 0.05", "")


def test_the_prose_and_the_tables_have_the_figures_of_the_fit(report, fitted):
    today, _, rounded = (row for _, row in fitted.summary.iterrows())
    for words, column in (("Mean β", "beta_mean"), ("Least β", "beta_min")):
        before, after = f"{today[column]:.2f}", f"{rounded[column]:.2f}"
        assert f"{words[1:]} is {before} today and {after} as proposed" in report.page_one
        assert after in report.table("sets")["Rounded"] and before in report.table("today")["all"]
    columns = ["beta_mean", "beta_min", "beta_mean_integration", "beta_min_integration"]
    for name, row in (("Today", today), ("Proposed", rounded)):
        assert report.table("proposal")[name][3:7] == [f"{row[column]:.2f}" for column in columns]
    worst = fitted.situations["beta_rounded"].idxmin() + 1
    assert f"from {rounded['beta_min']:.2f}, in situation {worst}," in report.text
    assert report.table("situations")[str(worst)][-1] == f"{rounded['beta_min']:.2f}"


def test_the_change_in_material_is_that_of_the_rule(report, study, fitted):
    (phi, live), rows = fitted.factors["rounded"], study.situations.frame
    change = np.average((1.2 + live * rows["L"]) / phi / ((1.2 + 1.8 * rows["L"]) / 0.85) - 1, weights=rows["weight"])
    words = f"{100 * change:+.1f} %"
    assert f"changes by {words} on average" in report.page_one and words in report.table("sets")["Rounded"]


def test_the_target_and_the_floor_have_their_periods(report):
    target, floor = (stats.norm.ppf(stats.norm.cdf(beta) ** 50) for beta in (4.2, 4.15))
    assert f"is β = 4.2 in 1 year, which is {target:.2f} in 50 years" in report.page_one
    assert report.text.count(f"floor of β = 4.15 in 1 year, which is {floor:.2f} in 50 years") == 2


def test_todays_mean_is_not_given_the_period_of_the_floor(plain):
    study = plain.replace(reference_period=50, fit=plain.fit.replace(target_beta="current", target_period=1))
    assert f"today's mean β, {cal.assess(plain).summary['beta_mean'][0]:.2f} in 50 years" in Reading(study).page_one


def test_situations_far_below_the_target_are_counted(plain):
    study = plain.replace(fit=plain.fit.replace(free="phi", bounds={"phi": [0.8, 0.9]}, target_beta=3.1))
    count = (cal.assess(study, factors={"phi": 0.8}).situations["beta"] < 2.6).sum()
    page = Reading(study).page_one
    assert 0 < count < 6 and f"below the target in {count} of the 6 situations" in page
    assert "φ stands at the lower bound set for it" in page and plain.source in page


def test_only_the_factors_that_are_proposed_have_sections(report, study):
    swept = Reading(study.replace(draft={"origin": "sweep"}, vary={}))
    beta = cal.sweep(study, transforms="partial-lognormal", cost_ratios=100, load_ratios=2)["beta_target"][0]
    assert f"the target β is {beta:.2f} and the cost ratio g/k is 100" in swept.text
    assert f"{beta:.2f}" in swept.table("case")["RC section in flexure"]
    assert "Fitted factors" in report.text and "Fitted factors" not in swept.text
    assert "by load ratio" in swept.text and "by load ratio" not in report.text


def test_the_sensitivity(report, study, fitted):
    factors = study.factors | dict(fitted.factors[["factor", "rounded"]].to_numpy())
    ranked = cal.rank_inputs(study.replace(code=study.code.replace(factors=factors))).set_index("input")
    effect = ranked["effect"]["resistances.flexure.bias"]
    assert f"bias of RC section in flexure matters most: it moves the mean β by up to {effect:.2f}" in report.text
    assert report.table("varied")["-1.0"][-1] == "these inputs are not valid" and not report.content.ok


def test_no_word_of_the_program_is_left(report):
    assert not PROGRAMS_WORDS.findall(report.text.replace(ABOUT["target_reason"], ""))


def test_the_annex_is_the_study(report, study):
    again = cal.Study(**tomllib.loads(report.verbatim[-1]))
    assert fingerprint(again) == fingerprint(study) == report.verbatim[0] and again.report == study.report


def test_many_situations_are_named_and_not_printed(plain, tmp_path):
    rows = [{"resistance": "flexure", "weight": 1, "D": 1, "L": (i + 1) / 128} for i in range(300)]
    study = plain.replace(fit=None, code=plain.code.replace(situations=rows))
    report = Reading(study)
    assert "300 design situations are too many" in report.text and "of 300 situations, the lowest" in report.text
    assert "lists the single ones" not in report.text
    (tmp_path / "study.toml").write_text(report.verbatim[-1], "utf-8")
    study.situations.frame.to_csv(tmp_path / "situations.csv", index=False)
    assert fingerprint(cal.read_study(tmp_path / "study.toml")) == report.verbatim[0]


def test_a_failed_fit_proposes_nothing(plain):
    report = Reading(plain.replace(fit=plain.fit.replace(beta_min=6, bounds={"phi": [0.8, 0.9], "gamma_L": [1, 2]})))
    assert "No factors are proposed. The fit failed: the floor on β cannot be met" in report.page_one
    assert "stays at" in report.page_one and "shall" not in report.text and not report.content.ok
    assert not PROGRAMS_WORDS.findall(report.text)


def test_a_code_alone_is_assessed(plain):
    report, assessed = Reading(plain.replace(fit=None)), cal.assess(plain, "integration").summary.iloc[0]
    assert "No factors are proposed" in report.page_one and "Draft clause" not in report.text
    assert next(iter(report.table("effect").values()))[1] == f"{assessed['beta_mean']:.2f}"
    assert Reading(plain.replace(fit=None)).text == report.text


def test_a_sweep_alone_proposes_by_load_ratio(bridge):
    study = bridge.replace(fit=None, code=None)
    report, achieved = Reading(study), cal.draft(study)["beta_achieved"]
    assert f"achieve β = {achieved.min():.2f} to {achieved.max():.2f}" in report.page_one
    assert "g/k = 50" in report.page_one and "material use is not computed" in report.page_one
    assert "short of the β" in report.page_one and not PROGRAMS_WORDS.findall(report.text)


@pytest.mark.parametrize(
    ("name", "sections"),
    [
        ("sweep/bridge-targets", ["Draft clause", "Basis", "Method", "Results"]),
        ("code/two-variable-loads", ["Basis", "Method", "Results", "Sensitivity"]),
    ],
)
def test_a_report_covers_the_sections_that_the_study_has(cases, name, sections):
    report = Reading(cal.read_study(cases / f"{name}.toml"))
    headings = [block for block in report.blocks if isinstance(block, Heading) and block.level == 1]
    assert [heading.text for heading in headings[1:] if not heading.annex] == sections and report.content.ok


def test_a_truncated_variable_has_its_moments_after_the_cut(plain):
    dead = plain.loads["D"].replace(lower=1.0, source="12 weighings")
    study, cut = (
        plain.replace(fit=None, loads=plain.loads | {"D": dead}),
        stats.truncnorm(-0.05 / 0.105, 99, 1.05, 0.105),
    )
    row = statistics_table(study).set_index("variable").loc["D"]
    assert (row["bias"], row["cov"]) == pytest.approx((cut.mean(), cut.std() / cut.mean()), rel=1e-4)
    text = Reading(study).text
    assert (
        f"|{cut.mean():.3f}|" in text
        and "before it, it has bias 1.05 and COV 0.1" in text
        and "dead load: 12 weighings" in text
    )


def test_the_section_is_checked_and_is_no_content_when_absent(plain):
    assert "report" not in to_toml(plain)
    for wrong in ({"number": 12.10}, {"authors": 3}, {"comittee": "A"}):
        with pytest.raises(cal.InputError, match="report"):
            plain.replace(report=wrong)
