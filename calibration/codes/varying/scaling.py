"""An input of a study made larger or smaller by one share in every situation, whatever gives it its value there."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.varying.changes import changed
from calibration.study.inputs import Path, all_inputs
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import MemberVariable, Statistic
from calibration.study.situations.row_statistics import alike_rows, changes_in
from calibration.study.study import Study

_HIGHEST_COV = 2.0  # Beyond it the mean is next to 0, and the scatter is no share of it.


def column_of(study: Study, path: Path) -> str | None:
    """The column, if any, by which situations have their own value of this input."""
    if not study.situations:
        return None
    if path[0] == "members":
        return path[-1] if path[-1] in study.situations.inputs else None
    for column in study.row_statistics:
        if column == (owner_of(path), path[-1]):
            return str(column) if column in study.situations.statistics else column.owner
    return None


def scaled(study: Study, path: Path, value: float, times: float) -> Study:
    """With the input's `value` so many times as large, and the situations' own values of it too."""
    changes: dict[Path, Any] = {path: value * times}
    column = column_of(study, path)
    if study.situations and column:
        frame = study.situations.frame
        changes |= _situations(study, frame.assign(**{column: frame[column] * times}))
    return changed(study, changes)


def by_bias_and_cov(study: Study) -> Study:
    """The same distributions in every situation, with a bias for each `fractile` and a COV for each `std`.

    A variable whose mean is next to 0 somewhere has a `std` throughout instead.
    """
    paths = {owner_of(one.path): one.path[:-1] for one in all_inputs(study).values() if one.path[-1] == "distribution"}
    frame = study.situations.frame.copy() if study.situations else pd.DataFrame()
    changes: dict[Path, Any] = {}
    for owner, general in study.statistics.items():
        groups = list(_in_rows(study, owner))
        for key, rival in _restated([general, *(statistic for _, statistic in groups)]).items():
            changes[*paths[owner], key] = float(_value(general, key))
            if groups:
                own = np.empty(len(frame))
                for rows, statistic in groups:
                    own[rows] = _value(statistic, key)
                frame = frame.drop(columns=f"{owner}.{rival}", errors="ignore").assign(**{f"{owner}.{key}": own})
    return changed(study, changes | _situations(study, frame))


def owner_of(path: Path) -> str | None:
    """The statistic that an input belongs to, as the columns name it."""
    if path[0] in ("resistances", "variables", "loads"):
        return ".".join(path[1:-1])
    return LOAD_EFFECT if path[0] == "load_effect" else None


def _situations(study: Study, frame: pd.DataFrame) -> dict[Path, Any]:
    return {("code", "situations"): replace(study.situations, frame=frame)} if study.situations else {}


def _in_rows(study: Study, owner: str) -> Iterator[tuple[Array, Statistic]]:
    """Groups of situations, each with the statistic as it has it. None if no column changes the statistic."""
    own = {column: values for column, values in study.row_statistics.items() if column.owner == owner}
    for rows in alike_rows(own, max(map(len, own.values()), default=0)):
        yield rows, study.statistics[owner].in_rows(changes_in(own, rows).get(owner, {}))


def _restated(forms: list[Statistic]) -> dict[str, str]:
    """The keys that all forms of one statistic are to have, each with the key that it replaces."""
    if any(form.fractile is not None for form in forms):
        return {"bias": "fractile"}
    absolute = [form for form in forms if isinstance(form, MemberVariable) and form.mean is not None]
    if len(absolute) < len(forms) or all(form.std is None for form in absolute):
        return {}
    has_cov = all(np.all(_value(form, "std") < _HIGHEST_COV * np.abs(_value(form, "mean"))) for form in absolute)
    return {"cov": "std"} if has_cov else {"std": "cov"}


def _value(statistic: Any, key: str) -> Any:
    """As it is given, or as the key's rival means it."""
    if getattr(statistic, key) is not None:
        return getattr(statistic, key)
    if key == "bias":
        return statistic.built().mean
    return statistic.std / np.abs(statistic.mean) if key == "cov" else statistic.cov * np.abs(statistic.mean)
