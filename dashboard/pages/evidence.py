"""Page 2: statistics from tests, annual maxima and models, and their way into the study."""

import calendar
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.views import recipe_view
from calibration.dashboard.views.evidence_tables import chosen_table, likely_column
from calibration.dashboard.widgets.display import chart, download, explain, guarded, notice, notices, say, table
from calibration.dashboard.widgets.editors import file_or_example
from calibration.dashboard.widgets.number_field import number_field

from calibration.errors import InputError, located
from calibration.evidence import findings
from calibration.evidence.bias import stats
from calibration.evidence.bootstrap import phi_interval
from calibration.evidence.fits import CANDIDATES
from calibration.evidence.models.propagate import propagate, response_density
from calibration.evidence.records.maxima import annual_maxima
from calibration.evidence.records.record import value_columns
from calibration.evidence.records.speeds import looks_like_speed
from calibration.evidence.samples import Evidence
from calibration.export import charts, figures
from calibration.export.results import bundle_of
from calibration.probability.extremes import GEV
from calibration.status import OK
from calibration.study.editing.adopt import Finding, adoption_warnings, with_statistic
from calibration.study.files.documents import parse_toml
from calibration.study.model import Model
from calibration.tables.table import Table
from calibration.warned import warnings_of

_NONE = "(none)"
_RATIOS = "(none: measured holds the ratios)"
_FOUND = "(as found)"
_NEW_RESISTANCE, _NEW_VARIABLE, _NEW_LOAD = "a new resistance", "a new variable", "a new load"
_AS_IT_IS, _SQUARE, _OTHER_POWER = "Take it as a load effect", "Square it (a wind speed)", "Raise it to a power"
_MONTHS = list(calendar.month_name)[1:]


def show() -> None:
    views = {
        "Tests": _tests,
        "Annual maxima": _maxima,
        "A structural model": _model,
        "A standard's recipe": recipe_view.show,
    }
    views[st.radio("Evidence from", horizontal=True, **state.kept("evidence", "Tests", views))]()


def _tests() -> None:
    data, numeric, origin = chosen_table("tests", "Upload measured and predicted values", "synthetic-tests")
    first, second, third, fourth, fifth = st.columns(5)
    measured = first.selectbox(
        "Measured", **state.kept("measured", likely_column(numeric, ("meas", "exp"), -2), data.columns)
    )
    predicted = second.selectbox(
        "Predicted",
        **state.kept(
            "predicted",
            likely_column(numeric, ("pred", "calc"), -1) if len(numeric) > 1 else _RATIOS,
            [*data.columns, _RATIOS],
        ),
    )
    by = third.selectbox("Group by", **state.kept("by", _NONE, [_NONE, *data.columns]))
    trend = fourth.selectbox("Trend with", **state.kept("trend", _NONE, [_NONE, *numeric]))
    tail = fifth.selectbox("Tail that matters", **state.kept("tail", "lower", ["lower", "upper"]))
    group, trends = None if by == _NONE else by, [trend] * (trend != _NONE)
    columns: dict[str, Any] = (
        {"ratio": measured} if predicted == _RATIOS else {"measured": measured, "predicted": predicted}
    )

    def fitted(side: str) -> Evidence:
        inputs = (origin, measured, predicted, by, trend)
        return state.long_work(
            f"stats {side}",
            inputs,
            "Fitting",
            lambda _: stats(data, by=group, trend=trends, tail=side, **columns),
        )

    result = fitted(tail)
    row = result.summary.iloc[0]
    say(
        "The @ tests give a bias of *{@} and a COV of *{@}.",
        row["n"],
        f"{row['bias']:.3f}",
        f"{row['cov']:.3f}",
        style="lead",
    )
    explain("The bias is the mean of measured / predicted, and the COV its scatter. Low and high are 95 % limits.")
    notices(result.warnings)
    left, right = st.columns(2)
    with left:
        chart(
            figures.probability_plot(result.plot, "Measured / predicted"),
            "*{Probability plot}: a good fit follows the points",
        )
        if len(result.trends):
            table(result.trends)
        if len(result.outliers):
            table(result.outliers)
    with right:
        table(result.summary)
        if len(result.fits):
            table(result.fits[["distribution", "fitted_to", "bias", "cov", "aic", "status"]])
            explain("The lower the AIC, the better the fit. Compare it among fits to all, or among fits to the tail.")
        download("Download the statistics (.xlsx)", bundle_of(result, data=origin[0]), "stats.xlsx")

    key, name = _destination("tests", _places(), list(CANDIDATES), "lognormal")
    source = f"{origin[0]}, {' / '.join(columns.values())}"
    if st.checkbox(
        "Take the fit to the tail that decides a failure, in place of the sample's bias and COV",
        **state.kept("from_tail", False),
    ):
        with guarded():
            if side := _adopted_tail(key):
                _adopt(key, lambda: findings.from_tests(fitted(side), source, name, None, side))
    else:
        _adopt(key, lambda: findings.from_tests(result, source, name, None, None))
    study = state.study()
    if study.code and key.startswith("resistances.") and st.button("What does this sample mean for φ?"):
        with guarded(), st.spinner("Resampling"):
            phi = phi_interval(study, key, data, distribution=name, **columns)
            table(phi)
            notices(text for text in warnings_of(phi) if text not in result.warnings)
            explain(
                "The nominal φ that reaches the fit's target with today's load factors, "
                "and its 95 % bootstrap interval."
            )


def _adopted_tail(key: str) -> str | None:
    """The tail that decides a failure in this study. Where the study does not tell, the user is asked."""
    study = state.study()
    if side := state.remembered("deciding_tail", (study, key), lambda: findings.deciding_tail(study, key)):
        explain("Failure comes from the @ tail of @.", side, key)
        return side
    question = "The study does not tell which tail decides a failure. Take the"
    return st.radio(question, ["lower", "upper"], index=None, horizontal=True, key=f"adopted_tail {key}")


def _maxima() -> None:
    data, numeric, origin = chosen_table(
        "maxima", "Upload annual maxima, or monthly or daily values with their dates", "synthetic-maxima"
    )
    years = state.study().reference_period
    first, second, third = st.columns(3)
    likely = state.remembered("maxima_columns", origin, lambda: value_columns(data)) or numeric
    column = first.selectbox("Column of maxima", **state.kept("maxima", likely[-1], data.columns))
    nominal = number_field(second, "Nominal value, in the column's units", optional=True, **state.kept("nominal", None))
    return_period = number_field(third, "Or its return period (years)", **state.kept("return_period", 50.0))
    options: dict[str, Any] = {"reference_period": years or 1.0, "nominal": nominal, "return_period": return_period}
    options |= _year_options(data)
    is_speed = looks_like_speed(data, column)
    options["power"] = _power(f"{origin[0]} {column}", is_speed)
    result = state.remembered("maxima", (origin, column, options), lambda: annual_maxima(data, column, **options))
    row = result.summary.iloc[0]
    text = "By the best fit of two parameters, @, the maximum in @ year(s) has a bias of *{@} and a COV of *{@}."
    say(text, row["distribution"], f"{years or 1:g}", f"{row['bias']:.3f}", f"{row['cov']:.3f}", style="lead")
    explain(
        "The bias is its mean over the nominal value. The period is the study's; the lower the AIC, the better the fit."
    )
    notices(result.warnings)
    left, right = st.columns(2)
    with left:
        chart(
            figures.probability_plot(result.plot, "Annual maximum"),
            "*{Probability plot}: a good fit follows the points",
        )
    with right:
        _maxima_tables(result.summary)
        if len(result.trends):
            table(result.trends)
        download(
            "Download the statistics (.xlsx)", bundle_of(result, data=origin[0], power=options["power"]), "maxima.xlsx"
        )
    variable = [name for name, load in state.study().loads.items() if load.kind == "variable"]
    places = [f"loads.{name}{part}" for name in reversed(variable) for part in ("", ".companion")]
    key, name = _destination("maxima", [*places, _NEW_LOAD], list(result.summary["distribution"]), row["distribution"])
    explain(
        "The study gets @@ with a period of 1 year, and takes the maximum over its own period.",
        "the GEV's location, scale and ξ" if name == GEV else "the annual bias and COV",
        ", and the share of years of zero," if row["zero_share"] else "",
    )
    if not years:
        _ask_period()
    elif is_speed and options["power"] is None:
        notice("Say above whether this record is to be squared; then it can be adopted.")
    else:
        _adopt(key, lambda: findings.from_maxima(result, origin[0], name, years))


def _power(record: str, is_speed: bool) -> float | None:
    """Each record has its own answer, and one that looks like a speed has none until the user gives it."""
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    why = "A study needs load effects. Wind pressure goes with the square of the speed."
    usual = None if is_speed else _AS_IT_IS
    answers = [_AS_IT_IS, _SQUARE, _OTHER_POWER]
    answer = left.radio(
        "Before the fit", index=None, horizontal=True, help=why, **state.kept(f"raise {record}", usual, answers)
    )
    if answer == _OTHER_POWER:
        return number_field(right, "Power", **state.kept(f"power {record}", 2.0))
    return {_AS_IT_IS: 1.0, _SQUARE: 2.0}.get(answer or "")


def _ask_period() -> None:
    notice("The study needs a reference period before it can take annual maxima.")
    period = state.bound("evidence_period", None, lambda study, years: study.replace(reference_period=years))
    number_field(st, "Reference period (years)", optional=True, width=240, **period)


def _maxima_tables(summary: pd.DataFrame) -> None:
    say("*{The maximum in @ year(s)}", f"{summary['reference_period'].iloc[0]:g}")
    table(summary[["distribution", "n", "bias", "cov", "mean", "nominal", "aic", "status"]])
    annual = summary[["distribution", "annual_bias", "annual_cov", "xi", "xi_low", "xi_high"]]
    if share := summary["zero_share"].iloc[0]:
        say("*{A year that has the load}; @ of the years have none", f"{100 * share:.3g} %")
    else:
        say("*{One year}")
    table(annual)
    if GEV in summary["distribution"].tolist():
        explain("The GEV's ξ is 0 for Gumbel's tail, and above 0 for a heavier one. Low and high are 95 % limits.")


def _year_options(data: Table) -> dict[str, Any]:
    """The arguments of `annual_maxima` that say what a year is."""
    first, second, third = st.columns(3, vertical_alignment="bottom")
    year = first.selectbox("Column of years or dates", **state.kept("year", _FOUND, [_FOUND, *data.columns]))
    start = second.selectbox("A year begins in", **state.kept("year_start", _FOUND, [_FOUND, *_MONTHS]))
    return {
        "year": None if year == _FOUND else year,
        "year_start": None if start == _FOUND else _MONTHS.index(start) + 1,
        "complete_years": third.checkbox("Leave out incomplete years", **state.kept("complete_years", False)),
    }


def _model() -> None:
    name, data = file_or_example("model", "Upload a model file", ["toml"], ["tunnel", "block", "plate"])
    with located(file=name):
        model = state.remembered("model", data, lambda: Model(**parse_toml(data)))
        result = state.long_work(
            "moments", data, "Running the model", lambda report: propagate(model, "all", progress=report)
        )
    say("*{@}", model.title or name)
    responses = list(dict.fromkeys(result["response"]))
    largest = result.loc[result["mean"].abs().fillna(0).idxmax(), "response"]
    response = st.selectbox("Response", **state.kept("response", largest, responses))
    rows = result[result["response"] == response]
    table(rows.drop(columns="response"))
    explain(
        "Evaluations are runs of the model. The point estimates need few, and can miss the COV of a skewed response."
    )
    notices(warnings_of(result))
    left, right = st.columns(2)
    with left:
        chart(
            charts.layered(charts.bars(rows["method"], rows["cov"], "", ("COV of the response", "Method"))),
            "*{The methods compared}",
        )
    if (rows.loc[rows["method"] == "density", "status"] == OK).all():
        with right, guarded():
            densities: pd.DataFrame = state.remembered("density", data, lambda: response_density(model))
            curve = densities[densities["response"] == response]
            chart(
                charts.layered(
                    charts.series(curve["value"], curve["density"], "", ("Response", "Probability density"))
                ),
                "*{Its density}",
            )
    last_load = f"loads.{list(state.study().loads)[-1]}"
    key, family = _destination("model", _places(), list(CANDIDATES), "lognormal", last_load)
    left, right = st.columns(2)
    method = left.selectbox("Method", **state.kept("model_method", "latin-hypercube", rows["method"].tolist()))
    nominal = number_field(right, "Nominal value of the response", optional=True, **state.kept("model_nominal", None))
    _adopt(key, lambda: findings.from_model(rows[rows["method"] == method], name, nominal, response, family))


def _places() -> list[str]:
    study = state.study()
    return [
        *(f"resistances.{name}{part}" for name in study.resistances for part in ("", ".model")),
        *(f"variables.{name}" for name in study.variables),
        *(f"loads.{name}{part}" for name in study.loads for part in ("", ".model")),
        _NEW_RESISTANCE,
        *([_NEW_VARIABLE] if study.members else []),
        _NEW_LOAD,
    ]


def _destination(
    view: str, places: list[str], distributions: list[str], usual: str, default: str | None = None
) -> tuple[str, str]:
    """The key and the distribution that the user chooses. The first place is offered, unless there is a `default`."""
    st.subheader("Adopt it into the study", anchor=False)
    new = {_NEW_RESISTANCE: "resistances", _NEW_VARIABLE: "variables", _NEW_LOAD: "loads"}
    first, second, third = st.columns(3)
    meaning = "`.model` is the model uncertainty, and `.companion` a load's value while another one leads."
    key = first.selectbox("As", help=meaning, **state.kept(f"as_{view}", default or places[0], places))
    name = second.selectbox("Distribution", **state.kept(f"family_{view}", usual, distributions))
    if key not in new:
        return key, name
    own_name = third.text_input("Its name").strip()
    if own_name in getattr(state.study(), new[key]):
        notice(f"The study has {own_name} already. Adopting replaces its statistics.")
    return f"{new[key]}.{own_name}", name


def _adopt(key: str, finding: Callable[[], Finding]) -> None:
    if st.button("Adopt", type="primary", disabled=key.endswith(".")):
        with guarded():
            found, before = finding(), state.study()
            if not state.change(lambda study: with_statistic(study, key, found)):
                raise InputError(st.session_state.pop("refusal"))
            notice(f"{key} now has {_in_words(found)}.", "done")
            notices(adoption_warnings(before, key, found))
            for name in state.study().loads.keys() - before.loads.keys():
                notice(
                    f"{name} is a variable load that acts nowhere yet. On the Study page, check its kind, put it into "
                    "a combination, and give the situations its nominal values."
                )


def _in_words(found: Finding) -> str:
    if found.distribution == GEV:
        words = f"a GEV with the location {found.location:.3f}, the scale {found.scale:.3f} and ξ = {found.xi:.3f}"
    else:
        words = f"the bias {found.bias:.3f} and the COV {found.cov:.3f}"
    if found.period:
        words += f", as its maximum in {found.period:g} year"
    if found.zero_share:
        words += f", and no load in {100 * found.zero_share:.3g} % of the years"
    return words
