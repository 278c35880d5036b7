"""The lower half of page 4: today's factors by group and by situation."""

import numpy as np
import pandas as pd
import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.widgets.display import explain, numbered_table, say, table
from calibration.dashboard.widgets.job_files import offer_csv, run

from calibration.codes.rule import Rule
from calibration.export import figures
from calibration.report.words import name_labels
from calibration.service import jobs
from calibration.study.situations.columns import RESISTANCE, WEIGHT
from calibration.study.study import Study

_RESULTS = ("size", "nominal_resistance", "held_by", "beta", "beta_integration", "beta_error", "pf", "status")
_GOVERNING = ("governing_check", "governing_combination", "governing_mode", "leading_load")


def show(study: Study, rule: Rule) -> None:
    st.subheader("Today's factors in detail", anchor=False)
    kind_columns = rule.situations.kind_columns
    others = [name for name in rule.table if name not in (*kind_columns, WEIGHT, *study.loads)]
    groupings = {" or ".join(kind_columns): kind_columns} | {name: [name] for name in others}
    choice = state.kept("summary_by", next(iter(groupings)), groupings)
    by = groupings[
        st.selectbox("Summarise by", format_func=name_labels(groupings, study).__getitem__, width=300, **choice)
    ]
    assessed = run(jobs.assess, study, method=study.method, by=list(by))
    result = assessed.done.result
    table(result.summary, "summary", (study, by))
    explain(
        "g/k is the ratio of the cost of failure to the cost of safety that these β's imply, under each cost model."
    )
    with st.container():
        if len(result.check):
            say("*{@ checked by integration}", figures.method_name(study.method))
            table(result.check, "check", study)
    situations = result.situations.set_axis(np.arange(1, len(rule) + 1))
    given = list(situations.columns[: len(rule.table.columns)])
    if rule.is_plain.any():
        say("*{Each situation@}", " of a plain resistance" if study.members else "")
        _tables(situations[rule.is_plain].drop(columns="size"), given)
    for name in rule.kinds_in_use:
        if name in study.members:
            say("*{Each situation of @}, whose size is @", study.text_of(name), study.members[name].size)
            _tables(situations[rule.names == name].drop(columns=kind_columns), given)
    if study.has_history:
        explain("β is by integration over the years. That has no design point, and so no α.")
    else:
        explain(
            "β is by @. α is a variable's share of β, always by FORM: above 0 where more of it is safer, as of a "
            "strength, and below 0 for an adverse load.",
            figures.method_name(study.method),
        )
    offer_csv("Download the situations (CSV)", assessed)


def _tables(situations: pd.DataFrame, given: list[str]) -> None:
    """The size and β with the `given` columns, and below them what governs and each α. One table is too wide."""
    governing = [name for name in _GOVERNING if name in situations]
    alike = [name for name in governing if situations[name].nunique() == 1]
    alphas = [name for name in situations if name.startswith("alpha_") and name not in given]
    acting = [name for name in alphas if situations[name].fillna(0).any()]
    in_order = dict.fromkeys((RESISTANCE, *_RESULTS, *given))
    numbered_table(situations[[name for name in in_order if name in situations]])
    first = situations.iloc[0]
    said = [f"the {name.replace('_', ' ')} is {first[name]}" for name in alike if first[name]]
    if said:
        say("In all of them, @.", "; ".join(said))
    differing = [name for name in governing if name not in alike] + acting
    if differing:
        numbered_table(situations[differing])
