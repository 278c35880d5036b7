"""`calibrate sensitivity`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Method, Output, StudyArgument


def command(
    study: StudyArgument,
    vary: Annotated[
        str | None, typer.Option(metavar="KEY", help="The input, such as loads.L.cov. Without it, rank all.")
    ] = None,
    start: Annotated[float | None, typer.Option(help="Its first value.")] = None,
    stop: Annotated[float | None, typer.Option(help="Its last value.")] = None,
    count: Annotated[int, typer.Option(help="How many values.")] = 5,
    change: Annotated[float, typer.Option(help="For the ranking: the share by which each input moves.")] = 0.1,
    method: Method = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """How β and the fitted factors respond to the inputs."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Varying") as progress:
        done = jobs.sensitivity(
            given, progress, vary=vary, start=start, stop=stop, count=count, change=change, method=method
        )
    deliver(done.bundle, output, decimal_comma)
