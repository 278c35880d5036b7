"""Results that an outside program computed at our points, read back and checked against them."""

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.evidence.models.plan import Plan
from calibration.notices.notice import Notice
from calibration.probability.dependence import Joint
from calibration.tables.table_files import Data, table_of
from calibration.wording import listed

POINT = "point"


@dataclass(frozen=True)
class Results:
    responses: dict[str, Array]
    """Each with its value at every point."""
    warnings: tuple[Notice, ...] = ()


def read_results(data: Data, plan: Plan, joint: Joint) -> Results:
    """Each column beside the points' own is a response. The rows may be in any order."""
    table = table_of(data, [POINT])
    number = table.numbers(POINT)
    same = "Use the same model, method, samples and seed as for the points."
    table.refuse(
        ~np.isin(number, np.arange(1, plan.runs + 1)), POINT, f"{{cell}} is none of the {plan.runs} points. {same}"
    )
    index = number.astype(int) - 1
    first = np.unique(index, return_index=True)[1]
    table.refuse(~np.isin(np.arange(len(index)), first), POINT, "point {cell} stands twice.")
    missing = np.setdiff1d(np.arange(plan.runs), index) + 1
    if missing.size:
        raise InputError(
            f"{len(missing)} of {plan.runs} points are missing: {listed(missing, 10)}. {same}", file=table.file
        )
    for name, values in plan.points.items():
        expected = np.broadcast_to(values, plan.runs)[index]
        # The points may come back rounded to about six digits.
        allowed = np.minimum(1e-5 * np.abs(expected), 0.01 * (joint.marginals[name].std or np.inf))
        differs = np.abs(table.numbers(name) - expected) > allowed + 1e-4 * joint.marginals[name].std
        table.refuse(differs, name, f"{{cell}} does not match the point's {expected[differs.argmax()]:.8g}. {same}")
    own = {table.header(name) for name in (POINT, *plan.points)}
    # A column without a single number holds remarks.
    responses = [name for name in table.columns if name not in own and table.is_numeric(name, 0)]
    if not responses:
        raise InputError("has no results; add a column for each response.", file=table.file)
    return Results({name: table.numbers(name)[first] for name in responses}, table.warnings)
