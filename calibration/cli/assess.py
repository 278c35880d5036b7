"""`calibrate assess`."""

from typing import Annotated

import typer

from calibration.cli.options import DecimalComma, Output, Seed, StudyArgument


def command(
    study: StudyArgument,
    output: Output = None,
    method: Annotated[str, typer.Option(help="form, sorm, integration or importance.")] = "form",
    by: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="Summarise by this column; may be repeated.")
    ] = None,
    table: Annotated[str, typer.Option(help="What a CSV holds: situations, summary or check.")] = "situations",
    seed: Seed = 0,
    decimal_comma: DecimalComma = False,
) -> None:
    """β of each situation under today's factors."""
    from calibration.cli.console import deliver, progress_bar
    from calibration.codes.check import most_telling
    from calibration.service import jobs
    from calibration.study.files.studies import opened

    with opened(study) as given, progress_bar("Assessing") as progress:
        given, result, bundle = jobs.assess(given, progress, method=method, by=by, table=table, seed=seed)
    situations = result.situations
    alphas = situations.filter(regex="^alpha_").rename(columns=lambda name: name.removeprefix("alpha_"))
    alphas.insert(0, "situation", range(1, len(alphas) + 1), allow_duplicates=True)
    is_wide = len(given.loads) > 4 or bool(given.members)  # Too wide for a screen.
    if is_wide:
        loads = list(given.loads) if len(given.loads) > 4 else []
        situations = situations.drop(columns=[*loads, *situations.filter(regex="^alpha_")], errors="ignore")
    if given.members and all(len(member.limit_state) == 1 for member in given.members.values()):
        situations = situations.drop(columns="governing_mode")
    if situations["nominal_resistance"].equals(situations["size"]):
        situations = situations.drop(columns="size")
    if given.code and max(map(len, given.code.combinations), default=0) > 40:
        numbers = {text: i for i, text in enumerate(given.code.combinations, 1)}
        situations = situations.assign(governing_combination=situations["governing_combination"].map(numbers))
    shown = {
        "Situations": situations.drop(columns="method"),
        "Sensitivities α": alphas if given.members else alphas[:0],
        "Summary": result.summary,
        "Check by integration": most_telling(result.check),
    }
    deliver(bundle, output, decimal_comma, shown)
