"""A study with some of its inputs changed, all together before it is checked."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from calibration.errors import located
from calibration.spelling import fold
from calibration.study.inputs import Path
from calibration.study.sections.base import Section
from calibration.study.sections.statistics import Statistic
from calibration.study.sections.sweep import RIVAL_KEYS
from calibration.study.study import Study

Changes = Mapping[Path, Any]


def changed(study: Study, changes: Changes) -> Study:
    """A checked copy, without a `[vary]`. A key displaces one that says the same thing another way."""
    sections: dict[str, Any] = {"vary": None}
    for key, inner in _by_first_key(changes).items():
        with located(key):
            if key == "correlations":
                sections[key] = _correlations(study, inner)
            elif key == "fit":
                sections[key] = _fit(study, inner)
            elif key == "sweep":
                displaced = {(rival,): None for (name,) in inner for rival in RIVAL_KEYS.get(name, ())}
                sections[key] = _part(study.sweep, displaced | inner)
            else:
                sections[key] = _part(getattr(study, key), inner)
    return study.replace(**sections)


def _by_first_key(changes: Changes) -> dict[str, dict[Path, Any]]:
    groups: dict[str, dict[Path, Any]] = defaultdict(dict)
    for path, value in changes.items():
        groups[path[0]][path[1:]] = value
    return groups


def _part(owner: Any, changes: Changes) -> Any:
    """A section, a table of names or a single value, changed."""
    if () in changes:
        return changes[()]
    items = {}
    for key, inner in _by_first_key(changes).items():
        with located(key):
            items[key] = _part(dict(owner)[key], inner)
    if isinstance(owner, Statistic):
        items = owner.displacing(items)
    return owner.replace(**items) if isinstance(owner, Section) else {**owner, **items}


def _correlations(study: Study, changes: Changes) -> list[dict[str, Any]]:
    rhos: dict[Path, Any] = {one.between: one.rho for one in study.correlations}
    rhos |= {path[:2]: rho for path, rho in changes.items()}
    return [{"between": pair, "rho": rho} for pair, rho in rhos.items()]


def objective_for(objective: str, keys: set[str]) -> str:
    """The objective under which these keys of `[fit]` play a part: a g/k needs "cost", and a target another."""
    aims = keys & {"cost_ratio", "target_beta"}
    if aims == {"cost_ratio"}:
        return "cost"
    return "squared" if aims == {"target_beta"} and objective == "cost" else objective


def _fit(study: Study, changes: Changes) -> Any:
    assert study.fit
    items = {path[0]: value for path, value in changes.items() if len(path) == 1}
    own_targets = {path[1]: value for path, value in changes.items() if len(path) == 2}
    if own_targets:
        others = items.get("target_beta", study.fit.target_beta)
        if not isinstance(others, dict):
            others = {} if others is None else dict.fromkeys(study.kinds, others)
        items["target_beta"] = others | own_targets
    objective = items.setdefault("objective", objective_for(study.fit.objective, set(items)))
    return study.fit.replace(**items | {"target_beta" if fold(objective) == "cost" else "cost_ratio": None})
