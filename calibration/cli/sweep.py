"""`calibrate sweep`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Output, StudyArgument


def command(
    study: StudyArgument,
    output: Output = None,
    solver: Annotated[
        str, typer.Option(help="auto takes a closed form where there is one; ipopt never does.")
    ] = "auto",
    no_beta_achieved: Annotated[bool, typer.Option("--no-beta-achieved", help="Skip FORM, for huge grids.")] = False,
    decimal_comma: DecimalComma = False,
) -> None:
    """The cost-optimal β and its factors over a grid."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Sweeping") as progress:
        _, table, bundle = jobs.sweep(given, progress, solver=solver, no_beta_achieved=no_beta_achieved)
    first = table.iloc[0]
    caption = (
        f"Nominal factors ({first['solution']}; cost: {first['cost']}; "
        f"load ratio of {first['load_ratio_basis']} values, "
        f"{first['load_L']}/{first['load_D']}). Files hold the mean-based ones too."
    )
    keys = [key for key in ("resistance", "alpha_s") if table[key].nunique() > 1]
    keys += [
        "transform",
        "load_ratio",
        "cost_ratio",
        *table.filter(regex="^beta|nominal"),
        "solver",
        "held_by",
        "status",
    ]
    deliver(bundle, output, decimal_comma, {caption: table[keys]})
