"""A statistic that was changed by hand says so in its source, which would else be cited for the new numbers."""

from typing import Any

from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import Statistic
from calibration.study.study import Study

BY_HAND = "Set by hand."
PLACEHOLDER = "Illustrative; replace it."
"""The source of a new statistic's first numbers, which are not worth citing."""


def owning_up(old: Statistic, new: Statistic, study: Study) -> Statistic:
    """The new statistic, with the old numbers in its source. A library entry's citation names its changes itself."""
    if old.source.startswith(BY_HAND) or (new.entry and "source" not in new.own_keys):
        return new
    if old.source == PLACEHOLDER:
        return new.replace(source=BY_HAND)
    source = f"{BY_HAND} It had {_in_words(old, new)}."
    if old.source:
        source += f" Source of those: {old.source}"
    elif study.source:
        source += " The study's source is for those."
    return new.replace(source=source)


def with_typing_marked(study: Study, origin: Study) -> Study:
    """The study, with a mark on each statistic that was typed over since `origin` and kept its source."""

    def marked(old: Statistic | None, new: Any) -> Any:
        if not old or not new:
            return new
        for key, part in _parts(new).items():
            marked_part = marked(getattr(old, key), part)
            if marked_part is not part:
                new = new.replace(**{key: marked_part})
        source = new.source or study.source
        is_cited_still = source and source == (old.source or origin.source)
        return owning_up(old, new, study) if is_cited_still and _changed_keys(old, new) else new

    sections: dict[str, Any] = {LOAD_EFFECT: marked(origin.load_effect, study.load_effect)}
    for section in ("resistances", "variables", "loads"):
        before = getattr(origin, section)
        sections[section] = {name: marked(before.get(name), new) for name, new in getattr(study, section).items()}
    changes = {key: value for key, value in sections.items() if value != getattr(study, key)}
    return study.replace(**changes) if changes else study


def _parts(statistic: Statistic) -> dict[str, Statistic]:
    """Those within it, such as its model uncertainty."""
    values = {key: getattr(statistic, key) for key in type(statistic).model_fields}
    return {key: value for key, value in values.items() if isinstance(value, Statistic)}


def _changed_keys(old: Statistic, new: Statistic) -> list[str]:
    keys = (key for key in (*old.numeric_keys, "distribution", "values", "rates") if key != "nominal")
    return [key for key in keys if getattr(old, key, None) != getattr(new, key, None)]


def _in_words(old: Statistic, new: Statistic) -> str:
    """Such as "bias 1.25 and COV 0.3". All numbers are named, for a later change adds no mark."""
    keys = dict.fromkeys([*(key for key in old.numeric_keys if key != "nominal"), *_changed_keys(old, new)])
    values = {key.replace("cov", "COV"): getattr(old, key) for key in keys if getattr(old, key) is not None}
    words = [
        f"{key} {value if isinstance(value, str | tuple) else format(value, 'g')}" for key, value in values.items()
    ]
    return " and ".join(words) or "other statistics"
