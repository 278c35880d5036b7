"""What is to be said where a study takes a library entry: its citation, and any doubt about the place."""

from collections.abc import Iterator, Sequence

from calibration.study.library.entries import GROUPS, Entry
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import Load, Resistance, Statistic
from calibration.study.study import Study

_SECTIONS = ("resistances", "variables", "loads", LOAD_EFFECT)
_LONG_PERIOD = 15
"""Years. A companion may well be the maximum in 5 or 10, for which a sustained floor load stays."""


def reference(study: Study, name: str, statistic: Statistic) -> str:
    """The entry's name, and what the study has changed of it. `name` is that of `Study.statistics`."""
    assert statistic.entry
    text = f"Library entry {statistic.entry.name}"
    if changed := statistic.changed_keys:
        text += f", with {', '.join(changed)} changed"
    columns = study.situations.statistics if study.situations else ()
    if by_row := [column.key for column in columns if column.owner == name and column.key != "nominal"]:
        text += f"; some situations have their own {', '.join(by_row)}"
    return f"{text}."


def citation(study: Study, name: str, statistic: Statistic) -> str:
    assert statistic.entry
    return f"{reference(study, name, statistic)} {statistic.entry.description}"


def statistics_in(study: Study, section: str) -> Iterator[tuple[str, Statistic]]:
    """Each with its model uncertainty and its companion, by the names of `Study.statistics`."""
    owners = {LOAD_EFFECT: study.load_effect} if section == LOAD_EFFECT else getattr(study, section)
    for name, owner in owners.items():
        parts = [(f"{name}.{part}", getattr(owner, part, None)) for part in ("model", "companion")]
        yield from ((key, one) for key, one in [(name, owner), *parts] if one)


def taken(study: Study, sections: Sequence[str] = _SECTIONS) -> Iterator[tuple[str, Statistic]]:
    """The statistics that name an entry. A resistance and a load may share a name, so this is no dict."""
    return ((name, one) for section in sections for name, one in statistics_in(study, section) if one.entry)


def doubts(study: Study) -> Iterator[str]:
    """Entries in places where they may be meant, but more likely are not."""
    for name, resistance in study.resistances.items():
        yield from _of_resistance(name, resistance)
        yield from _of_model(f"{name}.model", resistance.model)
    for name, variable in study.variables.items():
        if variable.entry and variable.entry.kind:
            yield f"{_takes(name, variable.entry)} As a variable it has no `period`, and is no part of `effect`."
    for name, load in study.loads.items():
        yield from _of_load(name, load, study.reference_period)
        yield from _without_its_model(name, load)
        yield from _of_model(f"{name}.model", load.model)
    yield from _of_model(LOAD_EFFECT, study.load_effect)


def _takes(name: str, entry: Entry) -> str:
    return f"{name} takes the library entry {entry.name}, which describes {GROUPS[entry.group]}."


def _of_resistance(name: str, resistance: Resistance) -> Iterator[str]:
    if not (entry := resistance.entry):
        return
    if entry.goes_with:
        yield from _without_its_model(name, resistance)
    elif entry.group == "resistance" and resistance.model:
        yield f"{_takes(name, entry)} If that holds the error of the model already, {name}.model counts it twice."
    elif entry.group != "resistance" and not resistance.model:
        yield (
            f"{_takes(name, entry)} A resistance scatters with its material, its dimensions and the error of its "
            "formula together, so β may come out too high. Add a `model`, or join them with `calibrate combine`."
        )


def _without_its_model(name: str, owner: Resistance | Load) -> Iterator[str]:
    if owner.entry and owner.entry.goes_with and not owner.model:
        yield (
            f"{name} takes the library entry {owner.entry.name} without the model uncertainty that its source "
            f'multiplies it by, so β may come out too high. Give it `model = {{ from = "{owner.entry.goes_with}" }}`.'
        )


def _of_model(name: str, model: Statistic | None) -> Iterator[str]:
    if model and model.entry and model.entry.group != "model":
        yield f"{_takes(name, model.entry)} In this place it is read as a model uncertainty."


def _of_load(name: str, load: Load, years: float | None) -> Iterator[str]:
    if (entry := load.entry) and entry.kind == "variable":
        if entry.period and load.period != entry.period:
            yield (
                f"{name} has `period = {load.period:g}`, but the library entry {entry.name} describes the maximum in "
                f"{entry.period:g} year(s), and its numbers are not converted. Remove `period` to have that done."
            )
        elif not load.period:
            yield (
                f"{name} takes the library entry {entry.name}, which has no period. It is read as the maximum in the "
                "reference period; if it is the load at an arbitrary time, it belongs under `companion`."
            )
    entry = load.companion.entry if load.companion else None
    if entry and entry.period and entry.period >= min(years or _LONG_PERIOD, _LONG_PERIOD):
        yield (
            f"{name}.companion takes the library entry {entry.name}, the maximum in {entry.period:g} year(s), "
            "unconverted. A companion is the load while another one leads, which is usually much less."
        )
