"""On a code's situations, their sizes and their β, and on the check of FORM."""

from calibration.notices.notice import NOTE, WARNING, NoticeKind

# Each of these is about some situations, and is said after the place of the first.
NO_SIZE = NoticeKind("no-size", WARNING, "no {size} from {lower:g} to {upper:g} satisfies {check}{others}.")
UNDEFINED = NoticeKind(
    "limit-state-undefined",
    WARNING,
    "the limit state is undefined near the design point. Check its roots, logarithms and powers, or give the variable "
    "in them a distribution or a `lower` end that keeps it in range.",
)
IMPRECISE = NoticeKind("integral-unsettled", WARNING, "the integral did not settle within {within} in β.")
NO_DESIGN_POINT = NoticeKind(
    "no-design-point",
    WARNING,
    "no design point was found, or for SORM none that is smooth. The member may be unable to fail, or its units may "
    "be mixed.",
)
MEANS_FAIL = NoticeKind(
    "means-fail",
    WARNING,
    "the mean member fails under the mean loads. That is nearly always a mistake of units, or of a sign.",
)
SERVES_AGAIN = NoticeKind(
    "larger-sizes-fail",
    WARNING,
    "some larger sizes fail the design checks, and still larger ones pass. If the smallest size passes only because a "
    "denominator is negative there, add a check that keeps it above 0.",
)
BETA_FALLS = NoticeKind(
    "beta-falls-with-size",
    WARNING,
    "β falls as the size grows. The smallest size is taken, so choose as the size what makes a member safer.",
)
LOAD_RELIEVES = NoticeKind(
    "variable-load-relieves",
    WARNING,
    "the variable load {load} makes a limit state safer, and is counted at a maximum although it may be absent. Add "
    "the situation without it.",
)
BEYOND_HAZARD_CURVE = NoticeKind(
    "beyond-hazard-curve",
    WARNING,
    "β rests on values of {load} above {last:g}, where its hazard curve ends and the last slope is carried on. Give "
    "the curve points at lower rates.",
)
SIZE_HELD = NoticeKind("size-held", WARNING, "the size is held by the {end}.")
TARGET_OUT_OF_RANGE = NoticeKind("target-out-of-range", WARNING, "no size up to {upper:g} reaches β = {target:.4g}.")
NOTHING_IS_CHEAPEST = NoticeKind(
    "nothing-is-cheapest", WARNING, "failure costs so little that no resistance at all is cheapest."
)
SIZE_NOT_FOUND = NoticeKind(
    "size-not-found",
    WARNING,
    "the search found no size. β may fall again before it is high enough, the member may be unable to fail at its "
    "smallest size, or its units may be mixed. SORM also needs a smooth design point.",
)

METHOD_DIFFERS = NoticeKind(
    "method-differs",
    WARNING,
    "{method} is {difference:.2f} too {side} in {row}{under}, where integration gives {beta}.{least}{mean}",
)
CHECK_UNSETTLED = NoticeKind(
    "check-unsettled", WARNING, "The check of {method} by integration did not settle in {rows}{under}."
)
ON_THE_METHOD = (METHOD_DIFFERS, CHECK_UNSETTLED)

TARGET_CONVERTED = NoticeKind(
    "target-converted",
    WARNING,
    "β = {beta:g} in {period} is converted, and taken as β = {converted:.3f} in {own_period}, with the years "
    "independent.",
)

FACTORS_FOR_NO_SIZE = NoticeKind(
    "design-point-out-of-range", WARNING, "No size in the range of {member} reaches β = {target:.4g}."
)
FACTORS_FALL_SHORT = NoticeKind(
    "design-values-fall-short",
    WARNING,
    "The design values give β = {beta:.3f}, short of the target: the smallest size that carries them is not the size "
    "that the design point belongs to. `size` and `fit` serve such a member.",
)
FACTORS_NOT_FOUND = NoticeKind(
    "design-point-not-found", WARNING, "FORM found no design point at this β; `assess` may say why."
)
FACTORS_AT_LOWER_END = NoticeKind(
    "design-point-at-lower-end",
    WARNING,
    "The smallest size of the range gives more than the target, so these factors are for its β.",
)
FACTORS_BY_TURKSTRA = NoticeKind(
    "design-point-by-turkstra",
    NOTE,
    "Design points are FORM's, by Turkstra's rule; `beta_integration` is by Ferry Borges' combination.",
)
FACTOR_IDLE = NoticeKind(
    "design-point-idle-variable",
    NOTE,
    "No design point here depends on {names}; take such a factor from a situation where one does.",
)
FACTOR_OF_NOTHING = NoticeKind(
    "design-point-nominal-zero",
    NOTE,
    "{name} has a nominal value of 0, and so no factor; its design value is {value:.4g}.",
)
FACTOR_OF_RARE_LOAD = NoticeKind(
    "design-point-rare-load",
    WARNING,
    "The load {name} is so rare that it is absent at the design point, even where it leads. Its γ of 0 is no factor "
    "to print, and it has no ψ; check the load in an accidental situation.",
)
