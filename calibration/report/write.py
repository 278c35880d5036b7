"""The committee's document, as a file. A new format is a function and a line of `FORMATS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from calibration.codes.fit import with_method
from calibration.disk import PathLike, check_writable, write_bytes
from calibration.export.formats import format_of
from calibration.notices.notice import Notice
from calibration.progress import Progress, silent
from calibration.report.blocks import Block
from calibration.report.content import Content
from calibration.report.formats.html import html_report
from calibration.report.formats.pdf import pdf_report, pdf_warnings
from calibration.report.formats.word import word_report, word_warnings
from calibration.study.files.studies import StudyLike, opened


@dataclass(frozen=True)
class Format:
    render: Callable[[Sequence[Block]], bytes]
    warnings: Callable[[Sequence[Block]], list[Notice]] = lambda blocks: []
    """On what this computer cannot draw in this format. The file holds them too."""


FORMATS = {
    ".html": Format(html_report),
    ".docx": Format(word_report, word_warnings),
    ".pdf": Format(pdf_report, pdf_warnings),
}


def report(
    study: StudyLike, path: PathLike, *, method: str | None = None, progress: Progress = silent
) -> tuple[str, ...]:
    """Write the committee's document.

    Parameters
    ----------
    study : Study, path or str
        A study, its file, or the name of a shipped example.
    path : path or str
        A .pdf, a .docx or one self-contained .html file.
    method : str, optional
        "form", "sorm" or "integration". By default that of the study's fit.
    progress : callable
        Called with the share of the work that is done.

    Returns
    -------
    tuple of str
        The warnings that the report holds.
    """
    chosen = FORMATS[format_of(path, FORMATS)]
    check_writable(path)
    with opened(study) as study:
        content = Content(with_method(study, method), progress, method)
        blocks = content.blocks()
    write_bytes(path, chosen.render(blocks))
    return tuple(dict.fromkeys([*content.warnings, *chosen.warnings(blocks)]))
