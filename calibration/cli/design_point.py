"""`calibrate design-point`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Output, StudyArgument


def command(
    study: StudyArgument,
    target_beta: Annotated[float, typer.Option(help="The β to reach.")],
    situation: Annotated[int, typer.Option(help="Its place in the table, from 1.")] = 1,
    target_period: Annotated[float | None, typer.Option(help="The target's years, if not the study's.")] = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """φ, γ and ψ from the design points of one situation."""
    from calibration.cli.console import deliver
    from calibration.progress import silent
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given:
        done = jobs.design_point(
            given, silent, target_beta=target_beta, situation=situation, target_period=target_period
        )
    deliver(done.bundle, output, decimal_comma)
