"""The warnings of a parameter study: on its keys, and those of its runs with the values at which they arose."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from calibration.codes.varying.changes import objective_for
from calibration.codes.varying.scaling import column_of, owner_of
from calibration.notices import vary as say
from calibration.notices.notice import Notice, NoticeKind
from calibration.study.inputs import Input
from calibration.study.sections.vary import Value, value_text
from calibration.study.study import Study

Combination = tuple[Value, ...]
_FEW_WORDINGS, _FEW_VALUES = 3, 6


def on_keys(study: Study, job: str, varied: Mapping[str, Input], idle: Sequence[str]) -> Iterator[Notice]:
    """`idle` are the keys whose values all gave the same numbers."""
    for key, one in varied.items():
        if not _is_read(study, job, one):
            yield say.NOT_READ(key=key, job=job)
        elif job != "sweep" and _overriding_column(study, one):
            yield say.OVERRIDDEN(key=key, column=_overriding_column(study, one))
        elif key in idle:
            yield say.IDLE(key=key)
    if job == "fit" and study.fit:
        paths = [one.path[1:] for one in varied.values() if one.path[0] == "fit"]
        objective = objective_for(study.fit.objective, {path[0] for path in paths})
        if objective != study.fit.objective and ("objective",) not in paths:
            yield say.OTHER_OBJECTIVE(objective=objective, given=study.fit.objective)
        by_member = sum(len(path) == 2 for path in paths)
        if 0 < by_member < len(study.kinds) and study.fit.target_beta == "current":
            yield say.OWN_CURRENT()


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


def of_runs(keys: Sequence[str], warned: Mapping[Combination, Sequence[Notice]]) -> Iterator[Notice]:
    """Each warning once. Of many of one kind, the first and the last stand for all."""
    alike: dict[NoticeKind, dict[Notice, list[Combination]]] = defaultdict(lambda: defaultdict(list))
    for combination, notices in warned.items():
        for notice in dict.fromkeys(notices):
            alike[notice.kind][notice].append(combination)

    def placed(notice: Notice, at: Sequence[Combination]) -> Notice:
        return notice if len(at) == len(warned) else notice.within(_where(keys, at, list(warned)))

    for wordings in alike.values():
        yield from (placed(notice, at) for notice, at in wordings.items() if len(at) == len(warned))
        varying = [(notice, at) for notice, at in wordings.items() if len(at) < len(warned)]
        if len(varying) <= _FEW_WORDINGS:
            yield from (placed(notice, at) for notice, at in varying)
            continue
        count = len({combination for _, at in varying for combination in at})
        yield placed(*varying[0])
        yield say.ARISES_OFTEN(last=placed(*varying[-1]), count=count, total=len(warned))


def _where(keys: Sequence[str], at: Sequence[Combination], among: Sequence[Combination]) -> str:
    """By the values of the keys that decide it, or else by a count and the first case."""
    taken = [dict.fromkeys(values) for values in zip(*at, strict=True)]
    deciding = [i for i, values in enumerate(taken) if any(other[i] not in values for other in among)]
    described = sum(all(other[i] in taken[i] for i in deciding) for other in among)
    if described == len(at) and all(len(taken[i]) <= _FEW_VALUES for i in deciding):
        return "At " + " and ".join(f"{keys[i]} = {', '.join(map(value_text, taken[i]))}" for i in deciding)
    first = " and ".join(f"{key} = {value_text(value)}" for key, value in zip(keys, at[0], strict=True))
    return f"In {len(at):,} of {len(among):,} combinations, first at {first}"
