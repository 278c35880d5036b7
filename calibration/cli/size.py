"""`calibrate size`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Method, Output, StudyArgument


def command(
    study: StudyArgument,
    target_beta: Annotated[float | None, typer.Option(help="The β to reach.")] = None,
    cost_ratio: Annotated[
        float | None, typer.Option(help="In its place: the cost of failure in the unit of the price, or g/k.")
    ] = None,
    method: Method = None,
    target_period: Annotated[float | None, typer.Option(help="The target's years, if not the study's.")] = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """The size that reaches a target β, or costs least, beside today's."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Sizing") as progress:
        _, table, bundle = jobs.size(
            given, progress, target_beta=target_beta, cost_ratio=cost_ratio, method=method, target_period=target_period
        )
    deliver(bundle, output, decimal_comma, {"Sizes": table})
