"""Members designed with the fixed α's of EN 1990 C7. On each side, every variable dominates in turn."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.codes.rule import Rule
from calibration.errors import InputError
from calibration.members.parts import RESISTANCE, marginals_by_role, model_of

ALPHA_R, ALPHA_E = 0.8, -0.7
ACCOMPANYING = 0.4
"""The share of its α that a variable keeps while another one dominates."""


class Designed(NamedTuple):
    """For each situation the largest size of all turns, and the roles that dominate in that turn."""

    size: Array
    resisting: Array
    loading: Array


def alpha_of(side: Array | float) -> Array:
    return np.where(np.greater(side, 0), ALPHA_R, np.where(np.less(side, 0), ALPHA_E, 0.0))


def designed(rule: Rule, sides: Mapping[str, Array], target: float) -> Designed:
    count = len(rule)
    best = Designed(np.full(count, -np.inf), np.full(count, "", object), np.full(count, "", object))
    variable = {
        name: q > 0 for name, q in rule.members.values.loads.items() if rule.study.loads[name].kind == "variable"
    }
    resisting, loading = ({role: sign * side > 0 for role, side in sides.items()} for sign in (1, -1))
    for leading, leads in _turns(variable, count):
        dominant, other = (_design_values(rule, sides, leading, share * target) for share in (1.0, ACCOMPANYING))
        _require_resistance(rule, dominant)
        candidates = {role: rows for role, rows in loading.items() if role == leading or role not in variable}
        for (resister, resists), (loader, loads) in product(_turns(resisting, count), _turns(candidates, count)):
            values = other | {role: dominant[role] for role in (resister, loader) if role}
            size = _sizes(rule, values)
            governs = leads & resists & loads & ~np.isnan(best.size) & ~(size <= best.size)
            best.size[governs], best.resisting[governs], best.loading[governs] = size[governs], resister, loader
    return best


def _turns(candidates: Mapping[str, Array], count: int) -> Iterator[tuple[str, Array]]:
    """Each name with the situations that have it, and then "" with those that have none."""
    none = ~np.any([np.zeros(count, bool), *candidates.values()], axis=0)
    return ((name, rows) for name, rows in {**candidates, "": none}.items() if rows.any())


def _design_values(rule: Rule, sides: Mapping[str, Array], leading: str, beta: float) -> dict[str, Array]:
    """F⁻¹(Φ(−αβ)) of every role, with each situation's own statistics."""
    values = rule.members.values
    found: dict[str, Array] = defaultdict(lambda: np.ones(len(rule)))
    for rows, study in values.groups([values.kind]):
        marginals = marginals_by_role(study, rule.names[rows[0]])
        marginals |= {
            name: study.acting(name, leading) for name, load in study.loads.items() if load.kind == "variable"
        }
        for role, marginal in marginals.items():
            side = sides[role][rows] if role in sides else np.zeros(len(rows))
            found[role][rows] = marginal.from_normal(-alpha_of(side) * beta)
    return dict(found)


def _require_resistance(rule: Rule, values: Mapping[str, Array]) -> None:
    for role in {RESISTANCE, model_of(RESISTANCE)} & set(values):
        bad = np.flatnonzero(values[role] <= 0)
        if bad.size:
            reason = (
                "has a design value below 0 at this β; give it a distribution that stays above 0, as the lognormal."
            )
            raise InputError(reason, "resistances", rule.names[bad[0]])


def _sizes(rule: Rule, values: Mapping[str, Array]) -> Array:
    with np.errstate(all="ignore"):
        return rule.members.gathered(
            lambda rows, kind: kind.size_at(lambda role: values[role][rows] if role in values else 1.0).size
        )
