"""`[[code.grids]]`."""

import pandas as pd
import pytest

from calibration import read_study, write_study
from calibration.errors import InputError
from calibration.study.files.documents import fingerprint
from calibration.study.study import Study

GRID = {
    "resistance": "steel",
    "steel": {"cov": {"values": [0.1, 0.2], "weights": [3, 1]}},
    "Q": "10*span",
    "span": {"values": [1, 2, 4], "weights": [1, 2, 1]},
}
ROW = {"resistance": "steel", "weight": 7, "Q": 5}


def study(*grids, **code):
    return Study(
        resistances={"steel": {"bias": 1.2, "cov": 0.1, "distribution": "lognormal"}},
        loads={"Q": {"kind": "variable", "bias": 0.8, "cov": 0.25, "distribution": "lognormal"}},
        code={"combinations": "1.5Q", "resistance_factors": {"steel": 1}, "grids": grids, **code},
    )


@pytest.mark.parametrize("given", [[ROW], pd.DataFrame([ROW | {"age": 3}])])
def test_order_weights_and_copies(given, tmp_path):
    second = {"resistance": "steel", "weight": 2, "Q": {"start": 0.1, "stop": 0.4, "step": 0.1}}
    built = study(GRID, second, situations=given)
    write_study(built, tmp_path / "saved.toml")
    reopened = read_study(tmp_path / "saved.toml")
    for one in (built, reopened, built.replace(title="t"), built.replace(code=built.code.replace(source="s"))):
        assert list(one.situations.frame["weight"]) == [7, 3, 6, 3, 1, 2, 1, 2, 2, 2, 2]
        assert list(one.situations.frame["Q"]) == [5, 10, 20, 40, 10, 20, 40, 0.1, 0.2, 0.3, 0.4]
    assert fingerprint(reopened) == fingerprint(built)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({name: {"start": 1, "stop": 2, "count": 1000} for name in "abcd"}, "situations; the limit"),
        ({"Q": "2*Q"}, "circle"),
        ({"Q": "10*spam"}, "unknown name"),
        ({"Q": "1/(span - 1)"}, "no value in some row"),
        ({"span": ["short"]}, "uses a text"),
        ({"span": []}, "expected a finite number"),
        ({"span": {"values": [1, 2], "weights": [1]}}, "one weight for each"),
        ({"span": {"values": [1], "weights": [-1]}}, "negative"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        study(GRID | changes)
