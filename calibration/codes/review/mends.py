"""What a stop tells the committee to do, as a change that a program can make to the study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import pandas as pd

from calibration.codes.rule import situations
from calibration.study.study import Study


class Mend(Protocol):
    @property
    def label(self) -> str:
        """For a button."""

    def applied(self, study: Study) -> Study: ...


@dataclass(frozen=True)
class SetBounds:
    factor: str
    bounds: tuple[float, float]

    @property
    def label(self) -> str:
        return f"Keep {self.factor} between {self.bounds[0]:g} and {self.bounds[1]:g}"

    def applied(self, study: Study) -> Study:
        assert study.fit
        return study.replace(fit=study.fit.replace(bounds={**study.fit.bounds, self.factor: self.bounds}))


@dataclass(frozen=True)
class AddCombination:
    text: str

    @property
    def label(self) -> str:
        return f"Add the combination {self.text}"

    def applied(self, study: Study) -> Study:
        assert study.code
        return study.replace(code=study.code.replace(combinations=(*study.code.combinations, self.text)))


@dataclass(frozen=True)
class AddSituations:
    """Copies of some situations with other loads, each of which weighs as much as an average one."""

    rows: tuple[int, ...]
    loads: tuple[Mapping[str, float], ...]

    @property
    def label(self) -> str:
        return "Add this situation" if len(self.rows) == 1 else f"Add these {len(self.rows)} situations"

    def applied(self, study: Study) -> Study:
        assert study.code
        frame = situations(study).frame
        added = frame.iloc[list(self.rows)].reset_index(drop=True).assign(weight=frame["weight"].mean())
        added = added.assign(**pd.DataFrame(list(self.loads)))
        return study.replace(code=study.code.replace(situations=pd.concat([frame, added], ignore_index=True)))


@dataclass(frozen=True)
class SetKeys:
    """Keys of one section; None takes a key out."""

    label: str
    section: str
    keys: Mapping[str, Any]

    def applied(self, study: Study) -> Study:
        return study.replace(**{self.section: getattr(study, self.section).replace(**self.keys)})
