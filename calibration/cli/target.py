"""`calibrate target`."""

from typing import Annotated, Any

import typer

from calibration.cli.options import DecimalComma, Output

command = typer.Typer(
    help="Life-cycle, life-safety and tabled targets, and conversion between periods.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Period = Annotated[float | None, typer.Option("--reference-period", help="Convert to this many years.")]
Renewal = Annotated[
    float | None, typer.Option("--renewal-period", help="The years after which the load renews, if not 1.")
]
ForStudy = Annotated[str | None, typer.Option("--study", help="Convert to this study's reference period.")]


def _number(text: str) -> Any:
    return typer.Option(help=text)


def _run(name: str, options: dict[str, Any]) -> None:
    """Call the function of this name with the options that were given."""
    from calibration.cli.console import deliver
    from calibration.errors import InputError
    from calibration.export.results import bundle_of
    from calibration.optimum import targets
    from calibration.study.files.studies import read_study

    output, decimal_comma, study = (options.pop(key) for key in ("output", "decimal_comma", "study"))
    if study:
        if options["reference_period"] is not None:
            raise InputError("give --study or --reference-period, not both.")
        options["reference_period"] = read_study(study).reference_period
        if options["reference_period"] is None:
            raise InputError(
                "this key is missing, so no target can be converted for the study.", "reference_period", file=study
            )
    if name == "convert_target" and options["reference_period"] is None:
        raise InputError("give the period to convert to, by --reference-period or --study.")
    given = {key: value for key, value in options.items() if value is not None}
    deliver(bundle_of(getattr(targets, name)(**given), **given), output, decimal_comma)


@command.command("life-cycle")
def life_cycle(
    resistance_cov: Annotated[float | None, _number("V_R (0.3).")] = None,
    load_cov: Annotated[float | None, _number("V_S of the annual maximum (0.3).")] = None,
    safety_cost: Annotated[
        float | None, _number("c1, the cost of one unit of the central safety factor (0.03).")
    ] = None,
    failure_cost: Annotated[float | None, _number("H (2.5).")] = None,
    serviceability_cost: Annotated[float | None, _number("U (0.3).")] = None,
    demolition_cost: Annotated[float | None, _number("A (0.2).")] = None,
    interest_rate: Annotated[float | None, _number("r, a year (0.035).")] = None,
    obsolescence_rate: Annotated[float | None, _number("ω, a year (0.02).")] = None,
    load_rate: Annotated[float | None, _number("ν, load events a year: 1 / the renewal period (1).")] = None,
    reference_period: Period = None,
    renewal_period: Renewal = None,
    study: ForStudy = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """Rackwitz's optimum. Costs are over the fixed cost of building."""
    _run("life_cycle_target", dict(locals()))


@command.command("life-safety")
def life_safety(
    resistance_cov: Annotated[float | None, _number("V_R (0.4).")] = None,
    load_cov: Annotated[float | None, _number("V_S of the annual maximum (0.4).")] = None,
    k1: Annotated[float | None, _number("K1, the relative cost of saving life (1e-4).")] = None,
    reference_period: Period = None,
    renewal_period: Renewal = None,
    study: ForStudy = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """The floor by the life quality index."""
    _run("life_safety_target", dict(locals()))


@command.command("table")
def tabled(
    table: Annotated[str, typer.Argument(help="jcss, en1990, aashto or all.")] = "all",
    reference_period: Period = None,
    renewal_period: Renewal = None,
    study: ForStudy = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """The targets of JCSS, EN 1990 and AASHTO."""
    _run("tabled_targets", dict(locals()))


@command.command("convert")
def convert(
    beta: Annotated[float, _number("The β to convert.")],
    from_period: Annotated[float, _number("Its years.")],
    reference_period: Period = None,
    renewal_period: Renewal = None,
    study: ForStudy = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """β for another reference period."""
    _run("convert_target", dict(locals()))
