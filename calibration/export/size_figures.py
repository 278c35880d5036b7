"""The figures of `size` and `size_curve`. In each, `row` is one situation of the table that `size` returns."""

import numpy as np
import pandas as pd

from calibration.export import charts
from calibration.export.charts import Chart, with_note
from calibration.export.figures import beta_title, method_name
from calibration.status import OK

_HEIGHT = 300
_MOST_POINTS = 1_500  # More would slow the redrawing, and only overlap.
_COSTS = {"total_cost": "total", "price": "price", "failure_cost": "expected cost of failure"}


def short_size(size: float) -> str:
    """Four digits, and no exponent for a large size."""
    return f"{size:.0f}" if 1e3 <= abs(size) < 1e9 else f"{size:.4g}"


def against_today(sizes: pd.DataFrame, names: pd.Series, chosen: int, title: str) -> Chart:
    """New sizes in one unit against today's, or against the situations' numbers where the code gives none.

    `sizes` and `names` are indexed by those numbers, of which `chosen` is marked.
    """
    has_today = sizes["size_current"].notna().any()
    points = pd.DataFrame({"x": sizes["size_current"] if has_today else sizes.index, "y": sizes["size"]}).dropna()
    drawn = points.iloc[charts.evenly(len(points), _MOST_POINTS)]
    titles = (f"Today's {title}" if has_today else "Situation", f"New {title}")
    layers = [charts.series(drawn["x"], drawn["y"], names[drawn.index], titles, mark="point")]
    if not has_today:
        layers[0]["encoding"]["x"]["axis"] |= {"tickMinStep": 1, "format": "d"}
    elif len(points):
        layers.append(_diagonal([points.min(axis=None), points.max(axis=None)]))
    if chosen in points.index:
        layers += charts.marker(points.loc[[chosen], "x"], points.loc[[chosen], "y"], f"no. {chosen}")
    chart = charts.layered(layers, height=_HEIGHT)
    return with_note(chart, f"{len(drawn):,} of {len(sizes):,} situations drawn") if len(drawn) < len(sizes) else chart


def costs(curve: pd.DataFrame, row: pd.Series, title: str) -> Chart:
    """The price, the expected cost of failure and their sum, with the optimum and today's size."""
    long = _solved(curve).melt("size", list(_COSTS))
    titles = (title, f"Cost, in the unit of the price ({method_name(row['method'])})")
    lines = charts.series(long["size"], long["value"], long["variable"].map(_COSTS), titles)
    if 0 < row["total_cost"] < np.inf and (long["value"] >= 0).all():  # Or the cost of failure would dwarf the hollow.
        lines["encoding"]["y"]["scale"] |= {"domain": [0, min(2 * row["total_cost"], long["value"].max())]}
        lines["mark"] |= {"clip": True}
    return charts.layered(lines, _today(row), _found(row, "total_cost", "least cost"), height=_HEIGHT)


def beta_against_size(curve: pd.DataFrame, row: pd.Series, title: str) -> Chart:
    """With the target, the size that reaches it, and today's size."""
    curve, target = _solved(curve), row["beta_target"]
    line = charts.series(curve["size"], curve["beta"], "", (title, beta_title(row["method"])))
    level = charts.levels({f"target {target:.2f}": target})
    return charts.layered(line, level, _today(row), _found(row, "beta", "new"), height=_HEIGHT)


def _solved(curve: pd.DataFrame) -> pd.DataFrame:
    """A size without a result leaves a gap in the line."""
    return curve.assign(**curve.filter(["beta", *_COSTS]).where(curve["status"] == OK))


def _found(row: pd.Series, column: str, label: str) -> list[Chart]:
    if row["status"] != OK:
        return []
    point, text = charts.marker([row["size"]], [row[column]], f"{row['held_by'] or label}: {short_size(row['size'])}")
    text["mark"] |= {"align": "left", "dx": 6, "dy": 16}  # Both curves leave room below and to the right.
    return [point, text]


def _today(row: pd.Series) -> list[Chart]:
    """An upright line, since today's cost may lie far above the chart."""
    size = row["size_current"]
    return [] if np.isnan(size) else charts.upright_level(f"today: {short_size(size)}", size)


def _diagonal(ends: list[float]) -> Chart:
    """The line on which a size stays as it is."""
    return {
        "data": {"values": pd.DataFrame({"x": ends, "y": ends})},
        "mark": {"type": "line", "color": charts.GREY, "strokeDash": [4, 3], "strokeWidth": 1.2},
        "encoding": {axis: {"field": axis, "type": "quantitative"} for axis in "xy"},
    }
