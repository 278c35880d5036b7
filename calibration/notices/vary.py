"""On a parameter study."""

from calibration.notices.notice import NOTE, NoticeKind

NOT_READ = NoticeKind(
    "varied-key-not-read",
    NOTE,
    "{key} plays no part in the job {job}, so varying it changes nothing.",
)
OVERRIDDEN = NoticeKind(
    "varied-key-overridden",
    NOTE,
    "{key} does not reach the situations that have their own value in the column {column}.",
)
IDLE = NoticeKind("varied-key-idle", NOTE, "{key} changes nothing here: the result is the same at each of its values.")
OTHER_OBJECTIVE = NoticeKind(
    "varied-objective", NOTE, 'The fits have the objective "{objective}": "{given}" has no use for the varied key.'
)
OWN_CURRENT = NoticeKind(
    "varied-current-target",
    NOTE,
    'With a target for each member, "current" is the mean β of that member, and not that of all.',
)
NO_RESULT = NoticeKind("varied-no-result", NOTE, "No result. {reason}")
ARISES_OFTEN = NoticeKind(
    "varied-warning-recurs",
    NOTE,
    '{last} With other numbers, this arises in {count:,} of {total:,} combinations; the table "warnings" has each.',
    "{last.in_report} With other numbers, this arises in {count:,} of {total:,} combinations.",
)
INPUT_LEAVES_ITS_RANGE = NoticeKind(
    "input-leaves-its-range", NOTE, "{input} is not ranked, since the change takes it out of its range: {reason}"
)
