"""Page 7: the draft table, the results and the report, each with the command that writes the same file."""

from typing import Any

import streamlit as st
from calibration.dashboard.screens.fit import choose_step, meaning_of_factors
from calibration.dashboard.session import state
from calibration.dashboard.widgets.display import FORMAT_NAMES, explain, guarded, notices, say, table
from calibration.dashboard.widgets.job_files import (
    STUDY_FILE,
    Run,
    choose_decimal_comma,
    has_run,
    name_command,
    offer_csv_made_at_click,
    offer_files,
    run,
)
from calibration.dashboard.widgets.method_choice import explain_method
from calibration.dashboard.widgets.number_field import number_field

from calibration.codes.draft import comes_from_fit, step_of, with_draft, with_step
from calibration.export.figures import method_name
from calibration.export.formats import FORMATS
from calibration.optimum.choice import case_of, with_choice
from calibration.progress import Progress
from calibration.report.write import FORMATS as REPORT_FORMATS
from calibration.service import jobs
from calibration.study.files.studies import study_bytes
from calibration.study.sections.draft import Draft
from calibration.study.sections.report import Report
from calibration.study.sections.sweep import TRANSFORMS
from calibration.study.study import Study


def show() -> None:
    study = state.study()
    comma = choose_decimal_comma()
    has_sweep = bool(study.sweep and study.sweep.has_aim)
    if has_sweep or study.fit:
        with guarded():
            _draft(study, has_sweep, comma)

    st.subheader("The report", anchor=False)
    explain(
        "One page with the proposal, then the draft clause, the basis, the method, the results and the sensitivity."
    )
    _about_the_report(study.report or Report())
    if has_run(jobs.report, study) or st.button("Write the report", type="primary"):
        with guarded():
            report = run(jobs.report, study)
            with st.container(horizontal=True):
                for extension in REPORT_FORMATS:
                    _offer_report(study, report, extension)
            name_command(report, next(iter(REPORT_FORMATS)))

    st.subheader("Results", anchor=False)
    explain("Excel and JSON files hold the inputs, the program's version and a hash of the study too.")
    if study.code:
        explain("Assess and Fit are by @. The page Size has its own downloads.", method_name(study.method))
    if has_sweep:
        with guarded():
            offer_files(run(jobs.sweep, study), comma)
    if study.code and not study.members_without_checks:
        with guarded():
            offer_files(run(jobs.assess, study, method=study.method), comma)
    if study.fit:
        with guarded():
            offer_files(run(jobs.fit, study), comma)
    with guarded():
        st.download_button("The study, as one file", study_bytes(study), STUDY_FILE, on_click="ignore")
        explain("This is the @ that the commands read.", STUDY_FILE)


def _about_the_report(about: Report) -> None:
    """The study's `[report]`."""

    def bound(key: str, text: str) -> dict[str, Any]:
        return state.bound(f"report_{key}", text, lambda old, new: _with_report(old, key, new))

    committee, number, date = st.columns([2, 1, 1])
    committee.text_input("Committee", **bound("committee", about.committee))
    number.text_input("Document number", **bound("number", about.number))
    date.text_input("Date", **bound("date", about.date))
    authors, reason = st.columns(2)
    authors.text_area("Authors, one to a line", **bound("authors", "\n".join(about.authors)))
    reason.text_area("The reason for the target", **bound("target_reason", about.target_reason))


def _with_report(study: Study, key: str, text: str) -> Study:
    """An empty field takes its key away, and the last one the section."""
    value = [line.strip() for line in text.splitlines() if line.strip()] if key == "authors" else text.strip()
    about = (study.report or Report()).replace(**{key: value or None})
    return study.replace(report=about if about.own_keys else None)


def _offer_report(study: Study, report: Run, extension: str) -> None:
    """A format that cannot be written says why, and leaves the others."""

    def write(_: Progress) -> tuple[bytes, list[str]]:
        return b"".join(report.done.chunks(extension)), report.done.format_warnings(extension)

    with guarded():
        data, warnings = state.long_work(f"report{extension}", study, "Writing", write)
        name = FORMAT_NAMES.get(extension, extension[1:].upper())
        st.download_button(f"Report ({name})", data, f"report{extension}", on_click="ignore")
        notices(warnings)


def _with_origin(study: Study, origin: str) -> Study:
    """The step stays, and the case is that of the page Cost optimum."""
    changed = with_draft(study, {"origin": origin, "transform": None, "cost_ratio": None, "target_beta": None})
    return with_step(changed, study.fit.step if study.fit else step_of(study))


def _case(study: Study, settings: Draft, left: Any, right: Any) -> None:
    """The same choices as on the page Cost optimum."""

    def choice(key: str, value: Any) -> dict[str, Any]:
        return state.bound(f"draft_{key}", value, lambda old, new: with_choice(old, {key: new}))

    case = case_of(study)
    left.selectbox("Transform", TRANSFORMS, **choice("transform", settings.transform or case.transform))
    aim = case if settings.cost_ratio is None and settings.target_beta is None else settings
    if aim.cost_ratio:
        number_field(right, "Cost ratio $g/k$", **choice("cost_ratio", aim.cost_ratio))
    else:
        number_field(right, "Target β", **choice("target_beta", aim.target_beta or 0.0))


def _draft(study: Study, has_sweep: bool, comma: bool) -> None:
    st.subheader("The table for the draft", anchor=False)
    settings = study.draft or Draft()
    from_fit = comes_from_fit(study, settings)

    origin = "fit" if from_fit else "sweep"
    first, second, third, fourth = st.columns(4)
    origins = [name for name, has in (("fit", study.fit), ("sweep", has_sweep)) if has or name == origin]
    first.selectbox("From the", origins, **state.bound("draft_origin", origin, _with_origin))
    with second:
        choose_step("draft_step", step_of(study))
    if not from_fit and study.sweep:
        _case(study, settings, third, fourth)
    draft = run(jobs.draft, study)
    notices(draft.done.bundle.stops)
    table(draft.done.result)
    origin_words = "They are the fit's best set on this step." if from_fit else "φ is rounded down and γ up."
    say(
        "@ @ β is what these very numbers achieve.",
        meaning_of_factors(study) if from_fit else "φ multiplies the nominal resistance and γ a nominal load.",
        origin_words,
        style="quiet",
    )
    explain_method(study.method)
    notices(draft.done.bundle.other_warnings)
    offer_files(draft, comma, [name for name in FORMATS if name != ".json"])
    offer_csv_made_at_click("Download the review (CSV)", jobs.review, study)
