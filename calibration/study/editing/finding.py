"""Statistics that the evidence or a recipe has found, as a study can take them."""

import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Self

from calibration.study.sections.variables import GEV_KEYS

_NUMBERS = ("bias", "cov", *GEV_KEYS, "zero_share")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Statistics of value / nominal value, and what they cover. A GEV has its three parameters for `bias` and `cov`."""

    bias: float | None = None
    cov: float | None = None
    location: float | None = None
    scale: float | None = None
    xi: float | None = None
    distribution: str
    source: str = ""
    period: float | None = None
    """The years whose maximum they describe, if they are those of a load's maxima."""
    zero_share: float | None = None
    """The share of the periods without the load. The other numbers describe the periods that have it."""
    includes_model: bool | None = None
    """Whether they hold the error of the design formula. None if the evidence cannot tell."""
    includes_material: bool = False

    def numbers(self) -> dict[str, float]:
        """Those that it has, by their keys."""
        given = {key: float(getattr(self, key)) for key in _NUMBERS if getattr(self, key) is not None}
        return {key: value for key, value in given.items() if value or key != "zero_share"}

    def rounded(self) -> Self:
        """To the six digits that a file gets."""
        digits: dict[str, Any] = {key: float(f"{value:.6g}") for key, value in self.numbers().items()}
        return replace(self, **digits)

    def entries(self) -> dict[str, Any]:
        """The keys of a study that say this."""
        values: dict[str, Any] = {**self.numbers(), "distribution": self.distribution}
        if self.period is not None:
            values["period"] = int(self.period) if self.period % 1 == 0 else float(self.period)
        return values | {"source": unicodedata.normalize("NFC", self.source)}
