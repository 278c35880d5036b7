"""The study that a user starts from without an example."""

from typing import Any

from calibration.study.editing.by_hand import PLACEHOLDER
from calibration.study.study import Study


def blank_study() -> Study:
    """The least that every page can work on: one resistance, two loads, a combination and a situation."""

    def statistic(distribution: str, **keys: str) -> dict[str, str | float]:
        return {"bias": 1.0, "cov": 0.1, "distribution": distribution, "source": PLACEHOLDER, **keys}

    keys: dict[str, Any] = {
        "resistances": {"R": statistic("lognormal")},
        "loads": {"D": statistic("normal", kind="permanent"), "L": statistic("gumbel", kind="variable")},
        "code": {
            "combinations": ["gamma_D*D + gamma_L*L"],
            "resistance_factors": {"R": "phi"},
            "factors": {"phi": 1.0, "gamma_D": 1.0, "gamma_L": 1.0},
            "situations": [{"resistance": "R", "weight": 1, "D": 1.0, "L": 1.0}],
        },
    }
    return Study(**keys)
