"""Warnings on what this computer cannot draw in a report or a figure."""

from calibration.notices.notice import NOTE, NoticeKind

CANNOT_DRAW = NoticeKind(
    "cannot-draw-figures",
    NOTE,
    "Figures cannot be drawn under a cap on the address space (ulimit -v); lift it to get them.",
)
NO_KOREAN_FONT = NoticeKind(
    "no-korean-font",
    NOTE,
    "Korean letters are drawn as empty boxes, since this computer has no font for them. Install Malgun Gothic "
    "(Windows) or NanumGothic (Linux: the package fonts-nanum), and start the program again.",
)
NO_FONT = NoticeKind(
    "no-font",
    NOTE,
    "Some characters, such as {example}, are drawn as empty boxes, since this computer has no font for them. "
    "Install the Noto font of their script, and start the program again.",
)
