"""On a fit: what holds its optimum, or why it has none."""

from calibration.notices.notice import WARNING, NoticeKind

AT_BOUND = NoticeKind(
    "factor-at-bound",
    WARNING,
    "{factor} is held by its {end} bound.",
    "{factor} stands at the {end} bound set for it; the best fit lies beyond.",
)
ON_FLOOR = NoticeKind(
    "floor-holds",
    WARNING,
    "The floor holds the optimum, in situation {situation}.",
    "The floor on β decides the factors, through situation {situation}.",
)
TWO_STEPS = NoticeKind(
    "two-rounding-steps",
    WARNING,
    "The draft is rounded in steps of {draft:g} and the fit in steps of {fit:g}, so their factors may differ. Give "
    "both one step.",
)

UNSETTLED = NoticeKind(
    "fit-unsettled", WARNING, "The fit did not converge; `assess` shows whether β is found in every situation."
)
BEATEN = NoticeKind(
    "fit-beaten", WARNING, "The fit did not converge: it ends at a set that is worse than one it has tried."
)
NO_TARGET = NoticeKind(
    "fit-without-target", WARNING, "The target is today's mean β, and some situation has no β under today's factors."
)
NO_BETA = NoticeKind(
    "fit-without-beta", WARNING, "The fit did not converge: β is not found near the size of {place}.{reasons}"
)
NO_LOAD = NoticeKind(
    "fit-without-load", WARNING, "The fit did not converge: it ran to factors that give some situation no load."
)
NO_SIZE = NoticeKind(
    "fit-without-size",
    WARNING,
    "The best factors leave {place} without a size in its range; widen `size_range`, or give the factors `bounds`.",
)
END_OF_RANGE = NoticeKind(
    "fit-at-end-of-range",
    WARNING,
    "The fit ran to where {place} has no size in its range; widen `size_range`, or give the factors `bounds`.",
)
EDGE = NoticeKind("fit-at-edge", WARNING, "{factor} ran to the edge of the search; give it `bounds`, or fix it.")
FLOOR_OUT_OF_REACH = NoticeKind(
    "floor-out-of-reach",
    WARNING,
    "No set within the bounds was found that lifts the least β to {floor:.4g}; situation {situation} stays at "
    "{beta:.3f}.",
)

NO_MULTIPLE = NoticeKind("rounding-no-multiple", WARNING, "The bounds of some factor hold no multiple of {step:g}.")
ROUNDED_NO_SIZE = NoticeKind(
    "rounding-without-size", WARNING, "No set in steps of {step:g} was found that gives every situation a size."
)
ROUNDED_NO_BETA = NoticeKind(
    "rounding-without-beta", WARNING, "β was not found in every situation under the rounded factors."
)
ROUNDED_UNDER_FLOOR = NoticeKind(
    "rounding-under-floor", WARNING, "No set in steps of {step:g} was found that meets the floor within the bounds."
)
