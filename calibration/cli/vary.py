"""`calibrate vary`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Output, StudyArgument


def command(
    study: StudyArgument,
    job: Annotated[
        str | None, typer.Option(help="fit, assess or sweep. Without it, the first that the study has a section for.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(help="Another of the job's tables, such as summary; or warnings.")
    ] = None,
    method: Annotated[str | None, typer.Option(help="The method of β, as for the job's own command.")] = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """A job for every combination of the values in the study's [vary]."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Varying") as progress:
        _, result, bundle = jobs.vary(given, progress, job=job, table=table, method=method)
    shown = {"Results": result.drop(columns="reason")}  # Sentences are too wide for a screen; the warnings have them.
    deliver(bundle, output, decimal_comma, shown)
