"""Warnings of the commands, the store and the pages for jobs."""

from calibration.notices.notice import NOTE, WARNING, NoticeKind

ROWS_NOT_OK = NoticeKind("rows-not-ok", WARNING, "some rows are not ok: {counts}.")
OPTION_UNUSED = NoticeKind("option-unused", WARNING, "{option} plays no part {where}.")
BIAS_OVER_CHARACTERISTIC = NoticeKind(
    "bias-over-characteristic",
    WARNING,
    "The bias of {key} is over the recipe's characteristic value. If your code's nominal resistance is another "
    "value, the bias does not hold for it: use `stats --into` with the nominal predictions.",
)
HELD_SIZE_MISSES_TARGET = NoticeKind(
    "held-size-misses-target", NOTE, "In {count} the size is held by the {end}; β may differ from the target there."
)
HELD_SIZE_COSTS_MORE = NoticeKind(
    "held-size-costs-more", NOTE, "In {count} the size is held by the {end}; the cost may be less beyond it."
)
INPUTS_NOT_RANKED = NoticeKind(
    "inputs-not-ranked", NOTE, "Not ranked, since a situation has no β or the input leaves its range: {inputs}."
)
# An older store has the sentence alone. Its level is unknown, so it is not allowed to drop from a first page.
STORED_TABLE_WARNING = NoticeKind("stored-table-warning", WARNING, "{text}")
