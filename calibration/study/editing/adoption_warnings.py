"""What else changes, or may count twice, when a finding goes into a study."""

from calibration.spelling import fold
from calibration.study.editing.finding import Finding
from calibration.study.editing.place import Place, place_of
from calibration.study.sections.statistics import Load, MemberVariable, Resistance, Statistic
from calibration.study.study import Study


def adoption_warnings(study: Study, key: str, finding: Finding) -> tuple[str, ...]:
    """What the user must hear when the finding goes into this study, which does not hold it yet."""
    place = place_of(study, key)
    owner = place.owner(study)
    if owner is None:
        alike = [name for name in getattr(study, place.section) if fold(name) == fold(place.name)]
        beside = [f"{place} is added beside {place.section}.{name}, which stays as it is." for name in alike]
        return (*beside, *_of_new_variable(study, place), *_of_upper_end(place, finding))
    old = getattr(owner, place.part) if place.part else owner
    if isinstance(owner, MemberVariable):
        notes = [_of_mean(owner, place, finding), _of_professional_factor(study, place, finding)]
    else:
        notes = [_of_model(owner, place, finding), _of_companion(owner, place, finding)]
    notes += [_of_period(old, place, finding), _of_zero_share(old, place, finding), _of_columns(study, place)]
    notes += _of_upper_end(place, finding)
    if old and (old.lower, old.upper) != (None, None):
        notes.append(f"The `lower` and `upper` of {place} are removed: they would cut the new distribution short.")
    if place.section == "loads" and place.part == "model" and study.load_effect:
        notes.append(f"`load_effect` multiplies {place} too. If both describe the same error, remove one of them.")
    return tuple(filter(None, notes))


def _of_new_variable(study: Study, place: Place) -> list[str]:
    if place.section != "variables" or place.name in study.vocabulary.inputs:
        return []
    return [f"{place} is new, and no formula uses it yet. Its nominal value is 1 until you give it `nominal`."]


def _of_mean(variable: MemberVariable, place: Place, finding: Finding) -> str | None:
    if variable.is_relative or (nominal := float(variable.nominal_value)) == 1:
        return None
    if finding.bias is None:
        return f"The mean of {place} stays as `nominal = {nominal:g}`, which multiplies the GEV."
    return (
        f"The mean of {place} stays as `nominal = {nominal:g}`, so its new mean is {nominal * finding.bias:.4g}. If "
        f"the bias {finding.bias:.4g} is itself the mean, as that of a model uncertainty is, set `nominal = 1`, "
        "which changes the design too if a `design` check has the variable."
    )


def _of_professional_factor(study: Study, place: Place, finding: Finding) -> str | None:
    if not finding.includes_model or len(study.variables) == 1:
        return None
    return f"{place} takes the professional factor. If another variable is the error of the model, it counts twice."


def _of_columns(study: Study, place: Place) -> str | None:
    if not (columns := ", ".join(map(str, place.columns(study)))):
        return None
    return (
        f"Situations with a value in the column {columns} keep it, whatever {place} says. Empty the cell to end that."
    )


def _of_model(owner: Resistance | Load, place: Place, finding: Finding) -> str | None:
    main = place._replace(part=None)
    if place.part == "model":
        return (
            f"{place} multiplies {main} ({_described(owner)}). "
            "If those statistics hold the error of the model already, it counts twice."
        )
    if owner.model is None or finding.includes_model is False:
        return None
    model = f"{main}.model ({_described(owner.model)})"
    if finding.includes_model and not place.part:
        return f"{model} is removed: the professional factor is the model uncertainty, and would count twice."
    return (
        f"{model} stays, and multiplies the new statistics. If they hold the error of the model already, as tests "
        f"over a design formula do, it counts twice: remove `model`, or write them to {main}.model instead."
    )


def _of_companion(owner: Resistance | Load, place: Place, finding: Finding) -> str | None:
    if place.part == "companion" and finding.period is not None:
        return (
            f"{place} takes the maximum in {finding.period:g} year(s), whichever load leads. A companion is the "
            "maximum while the leading load lasts, so that is too low beside a load that lasts longer, and too high "
            "beside a shorter one."
        )
    if not place.part and isinstance(owner, Load) and owner.companion:
        return f"{place}.companion ({_described(owner.companion)}) stays; check that it suits the new statistics."
    return None


def _of_period(old: Statistic | None, place: Place, finding: Finding) -> str | None:
    if isinstance(old, Load) and old.period and finding.period is None:
        return (
            f"`period = {old.period:g}` is removed from {place}, so the new statistics are read as those of the "
            "maximum in the reference period. If they are not, give the load its `period` again."
        )
    return None


def _of_zero_share(old: Statistic | None, place: Place, finding: Finding) -> str | None:
    if isinstance(old, Load) and old.zero_share and not finding.zero_share:
        return f"`zero_share = {old.zero_share:g}` is removed from {place}, so every period has the load."
    return None


def _of_upper_end(place: Place, finding: Finding) -> list[str]:
    if finding.location is None or finding.scale is None or finding.xi is None:
        return []
    if finding.xi >= 0 or place.section != "loads":
        return []
    return [
        f"With ξ = {finding.xi:.3g}, {place} can never exceed {finding.location - finding.scale / finding.xi:.3g} "
        "times its nominal value. If it has no such limit, β comes out too high; compare with a Gumbel fit."
    ]


def _described(statistic: Statistic) -> str:
    if statistic.cov is None:
        return f"a GEV with location {statistic.location:.4g}, scale {statistic.scale:.4g}, ξ {statistic.xi:.4g}"
    return f"bias {float(statistic.marginal.mean):.4g}, COV {statistic.cov:.4g}"
