"""`calibrate fit`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Method, Output, StudyArgument


def command(
    study: StudyArgument,
    output: Output = None,
    table: Annotated[str, typer.Option(help="What a CSV holds: factors, summary or situations.")] = "factors",
    method: Method = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """The best factors for all situations, rounded for print."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Fitting") as progress:
        _, result, bundle = jobs.fit(given, progress, table=table, method=method)
    shown = {"Factors": result.factors, "Reliability, and the change in required size": result.summary}
    deliver(bundle, output, decimal_comma, shown)
