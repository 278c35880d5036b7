"""`[draft]`: which factors go into the table for print."""

from typing import Annotated

from calibration.study.sections.base import Positive, Section, one_of
from calibration.study.sections.code import Beta, Step
from calibration.study.sections.sweep import TRANSFORMS


class Draft(Section):
    """Every key is optional. `transform`, `cost_ratio` and `target_beta` choose among the sweep's cells."""

    origin: Annotated[str, one_of("origin", ("fit", "sweep"))] | None = None
    step: Step | None = None
    transform: Annotated[str, one_of("transform", TRANSFORMS)] | None = None
    cost_ratio: Positive | None = None
    target_beta: Beta | None = None

    @property
    def chooses_cell(self) -> bool:
        return any(value is not None for value in (self.transform, self.cost_ratio, self.target_beta))
