"""On studies with time or survival."""

from calibration.notices.notice import NOTE, WARNING, NoticeKind

WHICH_BETA = NoticeKind(
    "beta-over-time",
    WARNING,
    "β is {which}, {given}. It is by integration over the years, which has no design point, and so no α, leading load "
    "or governing mode.",
)
YEARLY_MAXIMA = NoticeKind(
    "loads-at-yearly-maxima",
    NOTE,
    "Over time, each of {loads} stands at its maximum of the year for the whole year. That errs to the safe side.",
)
SWEEP_IGNORES_TIME = NoticeKind(
    "sweep-ignores-time",
    WARNING,
    "The sweep is for new members without a trend, and its β is that of the whole reference period. It ignores the "
    "study's time and survival.",
)
YEARS_NOT_PASSED = NoticeKind(
    "target-never-passed",
    NOTE,
    "β stays above the target to the end of the reference period, so `years_left` is only a lower limit.",
)
UNLIKELY_SURVIVAL = NoticeKind(
    "survival-unlikely",
    WARNING,
    "the survival that is assumed has a probability of only {survival:.2g}. Such a member is known to be lucky, and β "
    "rests on that: a weaker one may show a higher β.",
)
LUCKIER_WHEN_WEAKER = NoticeKind(
    "beta-falls-given-survival",
    WARNING,
    "β falls as the size grows. A weak member that has survived is known to be lucky, which a new one is not.",
)
NO_FAILURE_IN_TIME = NoticeKind(
    "no-failure-over-time",
    WARNING,
    "no failure was seen, or β is above {highest:g}. The member may be unable to fail then, or its units may be mixed.",
)
