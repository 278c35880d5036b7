"""What a study allows, and yet more likely is not meant."""

import math
from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np
import pandas as pd

from calibration.formula.poles import denominators, has_poles
from calibration.study.library.use import doubts
from calibration.study.ranges import ranges_of
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, names_in
from calibration.study.situations.table import Situations
from calibration.study.study import Study


def of_statistics(study: Study) -> list[str]:
    """The warnings that hold for every result of the study."""
    return [
        *filter(None, [study.caution]),
        *_fractiles(study),
        *_periods(study),
        *_absolute_ends(study),
        *doubts(study),
    ]


def of_sweep(study: Study) -> list[str]:
    swept = {*study.swept_loads, *study.resistances}
    correlated = any(correlation.rho and set(correlation.between) <= swept for correlation in study.correlations)
    note = 'The cost optimum and the second-moment factors ignore correlations; `beta_achieved` and "full" count them.'
    return [*of_statistics(study), *([note] if correlated else [])]


def of_code(study: Study, situations: Situations) -> list[str]:
    """The warnings that hold for every result on its situations."""
    return [
        *situations.warnings,
        *of_statistics(study),
        *_unused(study, situations),
        *_loads_left_out(study, situations),
        *_divisions(study, situations),
        *_labels_that_look_meant(study, situations),
        *_without_companions(study, situations),
    ]


def _fractiles(study: Study) -> Iterator[str]:
    years = study.reference_period
    for name, load in study.loads.items():
        if load.kind == "variable" and load.fractile is not None and not load.period and years != 1:
            yield (
                f"The `fractile` of the load {name} is read as that of its maximum in "
                f"{f'{years:g} years' if years else 'the reference period'}. Codes usually give it for the annual "
                "maximum: if its statistics are annual, add `period = 1`."
            )


def _periods(study: Study) -> Iterator[str]:
    years = study.reference_period
    variable = {name: load for name, load in study.loads.items() if load.kind == "variable"}
    timeless = ", ".join(name for name, load in variable.items() if not load.period)
    if timeless and years and study.first_period != years:
        yield (
            f"{timeless} has no `period`, so it cannot follow `reference_period` from {study.first_period:g} to "
            f"{years:g} years: its statistics are unchanged, and are now taken as those of that period's maximum."
        )
    elif timeless and any(load.period for load in variable.values()):
        yield (
            f"{timeless} has no `period`, so it cannot follow `reference_period` as the other loads do: its "
            f"statistics are taken as those of its maximum in {years:g} years."
        )
    for name, load in variable.items():
        if load.period and years and load.period > years:
            yield (
                f"The `period` of {name} is longer than the reference period. Its maximum in {years:g} year(s) is "
                f"taken as if its {load.period:g} years were made of independent parts; a load that stays the same "
                "throughout them is larger."
            )


def _absolute_ends(study: Study) -> Iterator[str]:
    for name, variable in study.variables.items():
        for key, end in (("lower", variable.lower), ("upper", variable.upper)):
            nominal = variable.nominal
            if end and nominal and end > 0 < nominal and abs(math.log(end / nominal)) < abs(math.log(end)) - 0.5:
                yield f"The `{key}` of {name} is a multiple of its nominal value, and so stands at {end * nominal:g}."


def _unused(study: Study, situations: Situations) -> Iterator[str]:
    kinds = pd.unique(situations.kinds)
    used = {name for kind in kinds for name in study.names_used_by(kind)}
    if unused := [name for name in study.variables if name not in used]:
        yield f"Nothing uses the variable {', '.join(unused)}."
    if idle := [name for name in study.members if name not in kinds]:
        yield f"No situation has the member {', '.join(idle)}."
    in_checks = names_in(check for formulas in study.formulas.values() for check in formulas.design)
    for name in study.resistance_factors:
        if name in study.variables and name not in in_checks:
            yield f"The variable {name} has a resistance factor, but stands in no `design` check."
    if in_checks and study.combinations and DESIGN_EFFECT not in used and not set(kinds) & set(study.resistances):
        yield f"The combinations play no part, since no `design` check uses `{DESIGN_EFFECT}`."
    if study.load_effect and not any(EFFECT in _in_limit_state(study, kind) for kind in kinds):
        yield f"`load_effect` plays no part, since no limit state uses `{EFFECT}`."


def _in_limit_state(study: Study, kind: str) -> set[str]:
    return names_in(study.formulas[kind].modes) if kind in study.members else {EFFECT}


def _loads_left_out(study: Study, situations: Situations) -> Iterator[str]:
    codes, kinds = pd.factorize(situations.kinds)
    counts = {name: np.bincount(codes, situations.frame[name].to_numpy() != 0) for name in study.loads}
    undesigned: dict[str, None] = {}
    for code, kind in enumerate(kinds):
        acting = [name for name in study.loads if counts[name][code]]
        in_rule, in_limit_state = names_in(study.rule_of(kind)), _in_limit_state(study, kind)
        if in_rule and EFFECT not in in_rule:
            missing = [name for name in acting if name not in in_rule]
            if kind in study.resistances or DESIGN_EFFECT in in_rule:
                undesigned |= dict.fromkeys(missing)
            elif missing:
                yield f"No `design` check of {kind} has the load {', '.join(missing)}, so it is designed without it."
        if EFFECT not in in_limit_state and (missing := [name for name in acting if name not in in_limit_state]):
            yield f"The limit state of {kind} does not have the load {', '.join(missing)}, which its situations do."
    if undesigned:
        yield f"No combination has the load {', '.join(undesigned)}, so members are designed without it."


def _divisions(study: Study, situations: Situations) -> Iterator[str]:
    for name, formulas in study.formulas.items():
        if any(map(has_poles, (*formulas.design, *formulas.modes))):
            yield (
                f"{name} divides by something that the loads can take through 0, as 1 - N/N_cr or the cosine in a "
                "tangent. Where it fails next to that pole, it counts as failed beyond it too."
            )
        relieved = (situations.frame[list(study.vocabulary.permanent_loads)][situations.kinds == name] < 0).any(
            axis=None
        )
        divisors = (mode.steps[at] for mode in formulas.modes for at in denominators(mode, ranges_of(study, name)))
        if relieved and any(step.name == EFFECT for step in divisors):
            yield (
                f"The limit state of {name} divides by `{EFFECT}`, which a relieving load can make negative. That "
                "counts as failure; write the limit state as a difference."
            )


def _labels_that_look_meant(study: Study, situations: Situations) -> Iterator[str]:
    own = {name for member in study.members.values() for name in (member.size, *member.definitions)}
    if situations.statistics and not study.vocabulary.has_formulas:
        yield f"The column {', '.join(map(str, situations.statistics))} is no label: it gives that statistic."
    for label in situations.labels:
        if situations.frame[label].dtype.kind != "f":
            continue
        if label in study.factors or label in own:
            yield f"The column {label} is only a label: it does not replace the factor, size or formula of that name."
        elif nearest := get_close_matches(label, study.variables, n=1, cutoff=0.75):
            yield f"The column {label} is only a label. To give a nominal value, name it {nearest[0]}."


def _without_companions(study: Study, situations: Situations) -> Iterator[str]:
    if study.is_ferry_borges and (idle := [name for name, load in study.loads.items() if load.companion]):
        yield f'The `companion` statistics of {", ".join(idle)} play no part under "ferry-borges".'
    acts = {
        name: situations.frame[name].to_numpy() > 0 for name, load in study.loads.items() if load.kind == "variable"
    }
    several = np.sum(list(acts.values()), axis=0) > 1
    timeless = [name for name in acts if not (study.loads[name].companion or study.loads[name].period)]
    if alone := [name for name in timeless if (acts[name] & several).any()]:
        names = ", ".join(alone)
        yield f"Without a `period` or `companion` statistics, {names} stays at its maximum when another load leads."
