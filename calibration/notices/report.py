"""What only the report says."""

from calibration.notices.notice import WARNING, NoticeKind

ROWS_WITHOUT_RESULT = NoticeKind("rows-without-result", WARNING, "There is no result for {rows} of {where}: {why}.")
NOT_ASSESSED = NoticeKind(
    "code-not-assessed", WARNING, "The code is not assessed, since there is no `design` check for {members}."
)
DRAFT_STEP_TAKEN = NoticeKind(
    "draft-step-taken",
    WARNING,
    "The study rounds its draft in steps of {draft:g} and its fit in steps of {fit:g}. All the factors of this report "
    "are in steps of {draft:g}.",
)
NO_PERIOD = NoticeKind(
    "no-reference-period", WARNING, "The study states no reference period; β is for that of the variable loads' maxima."
)
NO_SOURCE = NoticeKind("no-source", WARNING, "No source is given for {names}.")
