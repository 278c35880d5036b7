"""Page 7: the draft table, the results and the report, as the command line writes them."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from calibration.dashboard.pages.fit import choose_step, fitted, meaning_of_factors, without_checks
from calibration.dashboard.session import state
from calibration.dashboard.widgets.display import FORMAT_NAMES, downloads, explain, guarded, notices, say, table
from calibration.dashboard.widgets.method_choice import explain_method
from calibration.dashboard.widgets.number_field import number_field

from calibration.codes.assess import assess
from calibration.codes.draft import comes_from_fit, draft, step_of, with_draft, with_step
from calibration.export.bundle import Bundle
from calibration.export.figures import method_name
from calibration.export.formats import FORMATS
from calibration.export.results import bundle_of
from calibration.optimum.choice import case_of, with_choice
from calibration.optimum.sweep import sweep
from calibration.report.blocks import Block
from calibration.report.content import Content
from calibration.report.write import FORMATS as REPORT_FORMATS
from calibration.study.files.studies import study_bytes
from calibration.study.sections.draft import Draft
from calibration.study.sections.report import Report
from calibration.study.sections.sweep import TRANSFORMS
from calibration.study.study import Study


def show() -> None:
    study = state.study()
    comma = st.checkbox("CSV with semicolons and decimal commas", **state.kept("decimal_comma", False))
    has_sweep = bool(study.sweep and study.sweep.has_aim)
    if has_sweep or study.fit:
        with guarded():
            _draft(study, has_sweep, comma)

    st.subheader("The report", anchor=False)
    explain(
        "One page with the proposal, then the draft clause, the basis, the method, the results and the sensitivity."
    )
    _about_the_report(study.report or Report())
    if state.is_remembered("report", study) or st.button("Write the report", type="primary"):
        with guarded():
            blocks = state.long_work("report", study, "Computing", lambda progress: Content(study, progress).blocks())
            with st.container(horizontal=True):
                for extension in REPORT_FORMATS:
                    _offer_report(study, blocks, extension)

    st.subheader("Results", anchor=False)
    explain("Excel and JSON files hold the inputs, the program's version and a hash of the study too.")
    if study.code:
        explain("Assess and Fit are by @. The page Size has its own downloads.", method_name(study.method))
    jobs: list[tuple[str, Any, Callable[[], Bundle]]] = [
        (
            "sweep",
            has_sweep,
            lambda: bundle_of(
                state.long_work("sweep", study, "Sweeping", lambda p: sweep(study, progress=p)), study, solver="auto"
            ),
        ),
        (
            "assess",
            study.code and not without_checks(study),
            lambda: bundle_of(
                state.long_work("assess", study, "Assessing", lambda p: assess(study, study.method, progress=p)),
                study,
                method=study.method,
                seed=0,
            ),
        ),
        ("fit", study.fit, lambda: bundle_of(fitted(study), study)),
    ]
    for name, wanted, bundle in jobs:
        if wanted:
            with guarded():
                downloads(bundle(), name, (".csv", ".xlsx", ".json"), comma)
    with guarded():
        st.download_button("The study, as one file", study_bytes(study), "study.toml", on_click="ignore")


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


def _offer_report(study: Study, blocks: list[Block], extension: str) -> None:
    """A format that cannot be written says why, and leaves the others."""
    with guarded():
        chosen, name = REPORT_FORMATS[extension], FORMAT_NAMES.get(extension, extension[1:].upper())
        data, warnings = state.long_work(
            f"report{extension}", study, "Writing", lambda _: (chosen.render(blocks), chosen.warnings(blocks))
        )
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
    bundle = bundle_of(
        state.long_work("draft", study, "Drafting", lambda progress: draft(study, progress=progress)), study
    )
    table(bundle.result)
    origin_words = "They are the fit's best set on this step." if from_fit else "φ is rounded down and γ up."
    say(
        "@ @ β is what these very numbers achieve.",
        meaning_of_factors(study) if from_fit else "φ multiplies the nominal resistance and γ a nominal load.",
        origin_words,
        style="quiet",
    )
    explain_method(study.method)
    notices(bundle.warnings)
    downloads(bundle, "draft", tuple(name for name in FORMATS if name != ".json"), comma)
