"""`calibrate draft`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Method, Output, StudyArgument


def command(
    study: StudyArgument,
    output: Output = None,
    origin: Annotated[str | None, typer.Option(help="fit, or sweep (rounded to the safe side).")] = None,
    step: Annotated[float | None, typer.Option(help="The step of the printed factors.")] = None,
    transform: Annotated[str | None, typer.Option(help="From the sweep: which transform.")] = None,
    cost_ratio: Annotated[float | None, typer.Option(help="From the sweep: which g/k.")] = None,
    target_beta: Annotated[float | None, typer.Option(help="From the sweep: which β, in place of g/k.")] = None,
    method: Method = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """A table of nominal factors for print (.docx, .xlsx, .tex, .md, .csv)."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Drafting") as progress:
        _, table, bundle = jobs.draft(
            given,
            progress,
            origin=origin,
            step=step,
            transform=transform,
            cost_ratio=cost_ratio,
            target_beta=target_beta,
            method=method,
        )
    deliver(bundle, output, decimal_comma, {"Nominal factors, and the β that they achieve": table})
