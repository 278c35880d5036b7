"""What the statistics of tests and of maxima share: the result's form."""

from dataclasses import dataclass

import pandas as pd

from calibration.warned import with_warnings


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """`summary` is the result; `plot` holds the points of a probability plot. A table that does not apply is empty."""

    summary: pd.DataFrame
    fits: pd.DataFrame
    trends: pd.DataFrame
    outliers: pd.DataFrame
    plot: pd.DataFrame
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        with_warnings(self.summary, self.warnings)

    def to_frame(self) -> pd.DataFrame:
        return self.summary
