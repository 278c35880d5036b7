"""What is known of the names in a member's formulas before it is designed: mostly their signs."""

import numpy as np

from calibration.arrays import Array
from calibration.formula.intervals import Interval, bounds
from calibration.study.contents import StudyContents
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT

_POSITIVE, _SIGNED = (np.float64(0), np.float64(np.inf)), (np.float64(-np.inf), np.float64(np.inf))
_LOW_TAIL = np.array(-3.0)  # Standard deviations. A strength that is taken as normal still counts as positive.


def ranges_of(study: StudyContents, kind: str) -> dict[str, Interval]:
    """An interval for every name that the formulas of this member may use."""
    member, situations = study.members[kind], study.situations
    rows = situations.kinds == kind if situations else None

    def column(name: str) -> Array:
        if not situations or name not in situations.frame:
            return np.empty(0)
        values = situations.frame[name].to_numpy(float)[rows]
        return values[~np.isnan(values)]

    ranges = dict.fromkeys([*study.factors, *study.loads, *filter(None, [member.time])], _POSITIVE)
    for name in study.vocabulary.inputs:
        values = np.append(column(name), member.constants.get(name, []))
        ranges[name] = (values.min(), values.max()) if len(values) else _SIGNED
    for name, variable in study.variables.items():
        own = (column(f"{name}.{key}") for key in ("nominal", "mean"))
        positive = variable.nominal_value > 0 and all((values > 0).all() for values in (column(name), *own))
        ranges[name] = _POSITIVE if positive and variable.marginal.from_normal(_LOW_TAIL) > 0 else _SIGNED
    relieving = [name for name in study.vocabulary.permanent_loads if (column(name) < 0).any()]
    ranges |= dict.fromkeys(relieving, _SIGNED)
    ranges[EFFECT] = _SIGNED if relieving else _POSITIVE
    adverse = any(bounds(combination, ranges)[0] >= 0 for combination in study.combinations)
    ranges[DESIGN_EFFECT] = _POSITIVE if adverse else _SIGNED
    return ranges | {member.size: (np.float64(member.size_range[0]), np.float64(member.size_range[1]))}
