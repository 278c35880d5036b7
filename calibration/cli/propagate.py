"""`calibrate propagate`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from calibration.cli.options import AsKey, DecimalComma, Distribution, Into, Output, Seed

_METHODS = "rosenblueth, rosenblueth-2n+1, zhou-nowak, density, monte-carlo, latin-hypercube, or all."


def command(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or the name of a shipped example.")],
    output: Output = None,
    method: Annotated[str | None, typer.Option(help=_METHODS, show_default="monte-carlo")] = None,
    samples: Annotated[int | None, typer.Option(help="The number of runs of the sampling and density methods.")] = None,
    seed: Seed = 0,
    function: Annotated[
        str | None, typer.Option(metavar="FILE.py:NAME", help="A Python function as the model; or MODULE:NAME.")
    ] = None,
    takes_arrays: Annotated[
        bool, typer.Option("--takes-arrays", help="Give that function whole arrays, not one point at a time.")
    ] = False,
    points: Annotated[
        bool, typer.Option("--points", help="Give the points at which to run an outside program.")
    ] = False,
    results: Annotated[
        str | None, typer.Option(metavar="FILE", help="Those points, with a column for each response.")
    ] = None,
    density: Annotated[bool, typer.Option("--density", help="Give the whole density in place of the moments.")] = False,
    into: Into = None,
    key: AsKey = None,
    nominal: Annotated[float | None, typer.Option(help="With --into: the nominal value of the response.")] = None,
    response: Annotated[str | None, typer.Option(help="With --into: which response.")] = None,
    distribution: Distribution = None,
    decimal_comma: DecimalComma = False,
) -> None:
    """The scatter of a structural model's responses."""
    from pathlib import Path

    from calibration.cli.console import deliver, progress_bar
    from calibration.cli.writing import adoption
    from calibration.errors import InputError, located
    from calibration.evidence.findings import from_model
    from calibration.evidence.models.propagate import propagate, response_density, sample_points
    from calibration.export.results import bundle_of
    from calibration.study.files.documents import load
    from calibration.study.model import Model

    if (points and (results or density or into)) or (density and (into or method not in (None, "density"))):
        raise InputError("--points and --density each give a table of their own; leave out the options for moments.")
    if takes_arrays and not function:
        raise InputError("--takes-arrays says how to call a Python function; name one by --function.")
    given, method = load(Model, model), method or ("density" if density else "monte-carlo")
    with located(file=model), progress_bar("Running the model") as progress, _failures_of(function):
        if function:
            given = given.replace(response=_imported(function), responses=None)
        if takes_arrays:
            given = given.replace(takes_arrays=True)
        if points:
            table = sample_points(given, method, samples=samples, seed=seed)
        elif density:
            table = response_density(given, samples=samples, results=results, progress=progress)
        else:
            table = propagate(given, method, samples=samples, seed=seed, results=results, progress=progress)
    bundle = bundle_of(table, given, method=method, samples=samples, seed=seed)
    adopt = adoption(into, key, lambda: from_model(table, Path(model).name, nominal, response, distribution))
    deliver(bundle, output, decimal_comma, also=[adopt])


def _imported(reference: str) -> Callable[..., Any]:
    """The user's own code, named on the command line. No file's content ever leads here."""
    import importlib
    import runpy
    import sys
    from pathlib import Path

    from calibration.errors import InputError

    place, _, name = reference.rpartition(":")
    try:
        sys.path.append(str(Path(place).resolve().parent))
        function = (runpy.run_path(place) if place.endswith(".py") else vars(importlib.import_module(place)))[name]
    except Exception as error:
        raise InputError(f"cannot be loaded ({error!r}); write FILE.py:NAME or MODULE:NAME.", file=reference) from None
    if not callable(function):
        raise InputError("is not a function.", file=reference)
    return function


@contextmanager
def _failures_of(reference: str | None) -> Iterator[None]:
    """An error in the user's function is bad input, and no fault of this program."""
    from calibration.errors import InputError

    try:
        yield
    except Exception as error:
        if reference is None or isinstance(error, InputError | MemoryError):
            raise
        raise InputError(f"the function failed: {error!r}", file=reference) from None
