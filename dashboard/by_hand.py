"""A statistic that was changed by hand says so in its source, which would else be cited for the new numbers."""

from typing import Any

from calibration.dashboard.editor.blank import PLACEHOLDER
from calibration.dashboard.editor.statistic_sheets import SECTIONS, parts_of

from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import Statistic
from calibration.study.study import Study

BY_HAND = "Set by hand."


def owning_up(old: Statistic, new: Statistic, study: Study) -> Statistic:
    """The new statistic, with the old numbers in its source. The citation of a library entry owns up by itself."""
    if old.source.startswith(BY_HAND) or (new.entry and "source" not in new.own_keys):
        return new
    if old.source == PLACEHOLDER:
        return new.replace(source=BY_HAND)
    cited = (
        f" Source of those: {old.source}" if old.source else " The study's source is for those." * bool(study.source)
    )
    return new.replace(source=f"{BY_HAND} It had {_in_words(old, new)}.{cited}")


def with_typing_marked(study: Study, origin: Study) -> Study:
    """The study, in which each statistic owns up that was typed over since `origin` and kept its source."""

    def marked(old: Statistic | None, new: Any) -> Any:
        if not old or not new:
            return new
        parts = {part: marked(getattr(old, part), getattr(new, part)) for part in parts_of(type(new))}
        if changed := {part: one for part, one in parts.items() if one is not getattr(new, part)}:
            new = new.replace(**changed)
        source = new.source or study.source
        is_cited_still = source and source == (old.source or origin.source)
        return owning_up(old, new, study) if is_cited_still and _changed_keys(old, new) else new

    sections: dict[str, Any] = {LOAD_EFFECT: marked(origin.load_effect, study.load_effect)}
    for section in SECTIONS:
        before = getattr(origin, section)
        sections[section] = {name: marked(before.get(name), new) for name, new in getattr(study, section).items()}
    changes = {key: value for key, value in sections.items() if value != getattr(study, key)}
    return study.replace(**changes) if changes else study


def _changed_keys(old: Statistic, new: Statistic) -> list[str]:
    keys = (key for key in (*old.numeric_keys, "distribution") if key != "nominal")
    return [key for key in keys if getattr(old, key) != getattr(new, key)]


def _in_words(old: Statistic, new: Statistic) -> str:
    """Such as "bias 1.25 and COV 0.3". All numbers are named, for a later change adds no mark."""
    keys = dict.fromkeys([*(key for key in old.numeric_keys if key != "nominal"), *_changed_keys(old, new)])
    values = {key.replace("cov", "COV"): getattr(old, key) for key in keys if getattr(old, key) is not None}
    words = [f"{key} {value if isinstance(value, str) else format(value, 'g')}" for key, value in values.items()]
    return " and ".join(words) or "other statistics"
