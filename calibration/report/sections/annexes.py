"""What a reader needs to get the same numbers again: the program, and the study itself."""

from collections.abc import Iterator

from calibration.export.bundle import Bundle
from calibration.export.typeset import runs
from calibration.report.blocks import Block, Heading, Items, Paragraph, Verbatim
from calibration.report.results import Results
from calibration.report.words import statistic_words
from calibration.study.files.documents import plain, toml_text
from calibration.study.library.use import taken
from calibration.study.study import Study

MOST_SITUATIONS = 200
"""So many are printed with the study: about four pages."""
_TABLE = "situations.csv"


def provenance(results: Results) -> Iterator[Block]:
    about = Bundle({}, results.given).provenance
    yield Heading("Provenance", annex=True, label="provenance")
    text = (
        "This report was computed by @, version @. The same study and version give the same report. The study's "
        "content has this SHA-256 checksum, which a result exported to Excel or JSON holds too:"
    )
    yield Paragraph(runs(text, about["program"], about["version"]))
    yield Verbatim(about["study_sha256"])
    yield Paragraph(runs("To repeat the calculation, save the text of #{study} as study.toml, and run"))
    method = "" if results.method == results.study.method else f" --method {results.method}"
    yield Verbatim(f"calibrate report study.toml{method} -o report.html")
    yield from _seen_in(results.study)


def _seen_in(study: Study) -> Iterator[Block]:
    places: dict[str, list[str]] = {}
    for name, statistic in taken(study):
        if statistic.entry and statistic.entry.seen_in:
            places.setdefault(statistic.entry.seen_in, []).append(statistic_words(name, study))
    if places:
        yield Paragraph(runs("Where figures were read at second hand:"))
        yield Items([runs("*{@}: @", ", ".join(names), place) for place, names in places.items()])


def the_study(results: Results) -> Iterator[Block]:
    values, situations = plain(results.given), results.given.situations
    yield Heading("The study", annex=True, label="study")
    if situations and len(situations.frame) > MOST_SITUATIONS:
        values["code"]["situations"] = _TABLE
        text = (
            "The @ design situations are too many to print, so their table must be circulated with this report. Save "
            "it as @ beside the study. The checksum covers every row, and so shows whether it is the right table."
        )
        yield Paragraph(runs(text, f"{len(situations.frame):,}", _TABLE))
    yield Paragraph(
        runs("A line that is too long for the page goes on in the next; in the file it is one line."), "note"
    )
    yield Verbatim(toml_text(values))
