"""`calibrate reliability`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Output, Seed

_METHODS = "auto, mvfosm, form, nlp, sorm, integration, monte-carlo, importance, subset, or all."


def command(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem file, or the name of a shipped example.")
    ],
    output: Output = None,
    method: Annotated[str, typer.Option(help=_METHODS)] = "auto",
    precision: Annotated[float, typer.Option(help="Simulate until the 95 % interval is within ± this share.")] = 0.05,
    samples: Annotated[int | None, typer.Option(help="The most samples to draw.")] = None,
    seed: Seed = 0,
    decimal_comma: DecimalComma = False,
) -> None:
    """β and the failure probability of any limit state."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.errors import located
    from calibration.export.results import bundle_of, split_design_point
    from calibration.reliability.methods import failure_probability
    from calibration.study.files.documents import load
    from calibration.study.problem import Problem

    given = load(Problem, problem)
    with located(file=problem), progress_bar("Solving") as progress:
        table = failure_probability(given, method, seed=seed, precision=precision, samples=samples, progress=progress)
    shown = dict(zip(("Results", "Design point (factors are mean-based)"), split_design_point(table), strict=True))
    deliver(bundle_of(table, given, seed=seed, precision=precision, samples=samples), output, decimal_comma, shown)
