"""`calibrate combine`."""

from typing import Annotated

import typer

from calibration.cli.options import AsKey, DecimalComma, Into, Output

Pair = tuple[float, float] | None


def command(
    material: Annotated[Pair, typer.Option(metavar="BIAS COV", help="The strength of the material.")] = None,
    fabrication: Annotated[Pair, typer.Option(metavar="BIAS COV", help="The dimensions.")] = None,
    professional: Annotated[Pair, typer.Option(metavar="BIAS COV", help="Test over formula.")] = None,
    into: Into = None,
    key: AsKey = None,
    output: Output = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """Material, fabrication and professional factors as one resistance or variable."""
    from calibration.cli.console import deliver
    from calibration.cli.writing import adoption
    from calibration.evidence.experiments.combine import combine
    from calibration.evidence.findings import from_factors
    from calibration.export.results import bundle_of

    factors = {"material": material, "fabrication": fabrication, "professional": professional}
    table = combine(**factors)
    adopt = adoption(into, key, lambda: from_factors(table, factors))
    deliver(bundle_of(table, None, None, None, **factors), output, decimal_comma, also=[adopt])
