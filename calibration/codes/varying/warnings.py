"""The warnings of a parameter study: on its keys, and those of its runs with the values at which they arose."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from calibration.codes.varying.changes import objective_for
from calibration.codes.varying.scaling import column_of, owner_of
from calibration.study.inputs import Input
from calibration.study.sections.vary import Value, value_text
from calibration.study.study import Study

Combination = tuple[Value, ...]
_NUMBERS = re.compile(r"(?<![\w.])[-+]?\d[\d.]*(?:e[-+]?\d+)?(?:(?:,\s?| and )\d[\d.]*)*")
_FEW_WORDINGS, _FEW_VALUES = 3, 6


def on_keys(study: Study, job: str, varied: Mapping[str, Input], idle: Sequence[str]) -> Iterator[str]:
    """`idle` are the keys whose values all gave the same numbers."""
    for key, one in varied.items():
        if not _is_read(study, job, one):
            yield f"{key} plays no part in the job {job}, so varying it changes nothing."
        elif job != "sweep" and (column := _overriding_column(study, one)):
            yield f"{key} does not reach the situations that have their own value in the column {column}."
        elif key in idle:
            yield f"{key} changes nothing here: the result is the same at each of its values."
    if job == "fit" and study.fit:
        paths = [one.path[1:] for one in varied.values() if one.path[0] == "fit"]
        objective = objective_for(study.fit.objective, {path[0] for path in paths})
        if objective != study.fit.objective and ("objective",) not in paths:
            yield f'The fits have the objective "{objective}": "{study.fit.objective}" has no use for the varied key.'
        by_member = sum(len(path) == 2 for path in paths)
        if 0 < by_member < len(study.kinds) and study.fit.target_beta == "current":
            yield 'With a target for each member, "current" is the mean β of that member, and not that of all.'


def _is_read(study: Study, job: str, one: Input) -> bool:
    section = one.path[0]
    if job == "sweep":
        return section not in ("fit", "members", "variables") and one.path[:2] != ("code", "factors")
    if section == "sweep":
        lends_ratios = study.situations is None and one.path[1] in ("load_ratios", "load_ratio_basis")
        return lends_ratios or (job == "assess" and one.path[1] == "alpha_s")
    return job == "fit" or section != "fit" or one.key == "fit.method"


def _overriding_column(study: Study, one: Input) -> str | None:
    owner, key = owner_of(one.path), one.path[-1]
    displaced = study.statistics[owner].displacing({key: None}) if owner else [key]
    return next(filter(None, (column_of(study, (*one.path[:-1], key)) for key in displaced)), None)


def of_runs(keys: Sequence[str], warned: Mapping[Combination, Sequence[str]]) -> Iterator[str]:
    """Each warning once. Of many that differ only in their numbers, the first and the last stand for all."""
    alike: dict[str, dict[str, list[Combination]]] = defaultdict(lambda: defaultdict(list))
    for combination, texts in warned.items():
        for text in dict.fromkeys(texts):
            alike[_NUMBERS.sub("#", text)][text].append(combination)

    def placed(text: str, at: Sequence[Combination]) -> str:
        return text if len(at) == len(warned) else f"{_where(keys, at, list(warned))}: {text}"

    for wordings in alike.values():
        if len(wordings) <= _FEW_WORDINGS:
            yield from (placed(text, at) for text, at in wordings.items())
            continue
        first, *_, last = wordings.items()
        count = len({combination for at in wordings.values() for combination in at})
        yield placed(*first)
        yield (
            f"{placed(*last)} With other numbers, this arises in {count:,} of {len(warned):,} combinations; "
            'the table "warnings" has each.'
        )


def _where(keys: Sequence[str], at: Sequence[Combination], among: Sequence[Combination]) -> str:
    """By the values of the keys that decide it, or else by a count and the first case."""
    taken = [dict.fromkeys(values) for values in zip(*at, strict=True)]
    deciding = [i for i, values in enumerate(taken) if any(other[i] not in values for other in among)]
    described = sum(all(other[i] in taken[i] for i in deciding) for other in among)
    if described == len(at) and all(len(taken[i]) <= _FEW_VALUES for i in deciding):
        return "At " + " and ".join(f"{keys[i]} = {', '.join(map(value_text, taken[i]))}" for i in deciding)
    first = " and ".join(f"{key} = {value_text(value)}" for key, value in zip(keys, at[0], strict=True))
    return f"In {len(at):,} of {len(among):,} combinations, first at {first}"
