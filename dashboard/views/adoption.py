"""The end of each view of the Evidence page, where its statistics go into the study."""

from collections.abc import Callable

import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.widgets.display import guarded, notice, notices

from calibration.errors import InputError
from calibration.probability.extremes import GEV
from calibration.report.words import place_labels
from calibration.study.editing.adopt import with_statistic
from calibration.study.editing.adoption_warnings import adoption_warnings
from calibration.study.editing.finding import Finding

_NEW_RESISTANCE, _NEW_VARIABLE, NEW_LOAD = "a new resistance", "a new variable", "a new load"


def places_in_study() -> list[str]:
    study = state.study()
    return [
        *(f"resistances.{name}{part}" for name in study.resistances for part in ("", ".model")),
        *(f"variables.{name}" for name in study.variables),
        *(f"loads.{name}{part}" for name in study.loads for part in ("", ".model")),
        _NEW_RESISTANCE,
        *([_NEW_VARIABLE] if study.members else []),
        NEW_LOAD,
    ]


def destination(
    view: str, places: list[str], distributions: list[str], usual: str, default: str | None = None
) -> tuple[str, str]:
    """The key and the distribution that the user chooses. The first place is offered, unless there is a `default`."""
    st.subheader("Adopt it into the study", anchor=False)
    new = {_NEW_RESISTANCE: "resistances", _NEW_VARIABLE: "variables", NEW_LOAD: "loads"}
    first, second, third = st.columns(3)
    meaning = "A companion is a load's value while another one leads."
    labels = place_labels(places, state.study())
    key = first.selectbox(
        "As", format_func=labels.__getitem__, help=meaning, **state.kept(f"as_{view}", default or places[0], places)
    )
    name = second.selectbox("Distribution", **state.kept(f"family_{view}", usual, distributions))
    if key not in new:
        return key, name
    own_name = third.text_input("Its name").strip()
    if own_name in getattr(state.study(), new[key]):
        notice(f"The study has {own_name} already. Adopting replaces its statistics.")
    return f"{new[key]}.{own_name}", name


def adopt_button(key: str, finding: Callable[[], Finding]) -> None:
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
