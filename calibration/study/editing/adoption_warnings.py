"""What else changes, or may count twice, when a finding goes into a study."""

from collections.abc import Iterator

from calibration.notices import study as notices
from calibration.notices.notice import Notice
from calibration.spelling import fold
from calibration.study.editing.finding import Finding
from calibration.study.editing.place import Place, place_of
from calibration.study.sections.statistics import Load, MemberVariable, Resistance, Statistic
from calibration.study.study import Study
from calibration.wording import counted


def adoption_warnings(study: Study, key: str, finding: Finding) -> tuple[Notice, ...]:
    """What the user must hear when the finding goes into this study, which does not hold it yet."""
    place = place_of(study, key)
    owner = place.owner(study)
    if owner is None:
        return (*_of_new_name(study, place), *_of_upper_end(place, finding))
    if isinstance(owner, MemberVariable):
        found = [*_of_variable(study, owner, place, finding)]
    else:
        found = [*_of_model(owner, place, finding), *_of_companion(owner, place, finding)]
    old = getattr(owner, place.part) if place.part else owner
    if isinstance(old, Load) and old.period and finding.period is None:
        found.append(notices.ADOPTED_PERIOD_REMOVED(place=place, years=old.period))
    if isinstance(old, Load) and old.zero_share and not finding.zero_share:
        found.append(notices.ADOPTED_ZERO_SHARE_REMOVED(place=place, share=old.zero_share))
    columns = place.columns(study)
    if columns:
        found.append(notices.ADOPTED_UNDER_COLUMN(place=place, columns=", ".join(map(str, columns))))
    found += _of_upper_end(place, finding)
    if old and (old.lower, old.upper) != (None, None):
        found.append(notices.ADOPTED_LIMITS_REMOVED(place=place))
    if place.section == "loads" and place.part == "model" and study.load_effect:
        found.append(notices.ADOPTED_BESIDE_LOAD_EFFECT(place=place))
    return tuple(found)


def _of_new_name(study: Study, place: Place) -> Iterator[Notice]:
    for name in getattr(study, place.section):
        if fold(name) == fold(place.name):
            yield notices.ADOPTED_BESIDE(place=place, other=Place(place.section, name))
    if place.section == "variables" and place.name not in study.vocabulary.inputs:
        yield notices.ADOPTED_UNUSED(place=place)


def _of_variable(study: Study, variable: MemberVariable, place: Place, finding: Finding) -> Iterator[Notice]:
    nominal, bias = float(variable.nominal_value), finding.bias
    if not variable.is_relative and nominal != 1:
        if bias is None:
            yield notices.ADOPTED_GEV_OF_MEAN(place=place, nominal=nominal)
        else:
            yield notices.ADOPTED_BIAS_OF_MEAN(place=place, nominal=nominal, mean=nominal * bias, bias=bias)
    if finding.includes_model and len(study.variables) > 1:
        yield notices.ADOPTED_PROFESSIONAL_FACTOR(place=place)


def _of_model(owner: Resistance | Load, place: Place, finding: Finding) -> Iterator[Notice]:
    main = place._replace(part=None)
    if place.part == "model":
        yield notices.ADOPTED_AS_MODEL(place=place, owner=main, statistics=_described(owner))
    elif owner.model and finding.includes_model and not place.part:
        yield notices.ADOPTED_MODEL_REMOVED(owner=main, statistics=_described(owner.model))
    elif owner.model and finding.includes_model is not False:
        yield notices.ADOPTED_MODEL_STAYS(owner=main, statistics=_described(owner.model))


def _of_companion(owner: Resistance | Load, place: Place, finding: Finding) -> Iterator[Notice]:
    if place.part == "companion" and finding.period is not None:
        yield notices.ADOPTED_AS_COMPANION(place=place, period=counted(finding.period, "year"))
    elif not place.part and isinstance(owner, Load) and owner.companion:
        yield notices.ADOPTED_COMPANION_STAYS(place=place, statistics=_described(owner.companion))


def _of_upper_end(place: Place, finding: Finding) -> Iterator[Notice]:
    """A GEV with ξ < 0 ends at location − scale/ξ."""
    if finding.location is None or finding.scale is None or finding.xi is None:
        return
    if finding.xi < 0 and place.section == "loads":
        yield notices.ADOPTED_UPPER_END(place=place, xi=finding.xi, end=finding.location - finding.scale / finding.xi)


def _described(statistic: Statistic) -> str:
    if statistic.cov is None and statistic.xi is None:
        return f'the distribution "{statistic.distribution}"'
    if statistic.cov is None:
        return f"a GEV with location {statistic.location:.4g}, scale {statistic.scale:.4g}, ξ {statistic.xi:.4g}"
    return f"bias {float(statistic.marginal.mean):.4g}, COV {statistic.cov:.4g}"
