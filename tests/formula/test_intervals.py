"""Only a number times itself is a square."""

import pytest

from calibration.formula.expressions import Expression
from calibration.formula.intervals import bounds

SHARED = (-1.0, 1.0)


@pytest.mark.parametrize(
    ("text", "least"), [("x*y", -1), ("sin(x)*sin(y)", -1), ("sin(x)*cos(x)", -1), ("x*x", 0), ("sin(x)*sin(x)", 0)]
)
def test_the_bounds_of_a_product(text, least):
    assert bounds(Expression.parse(text, ["x", "y"]), {"x": SHARED, "y": SHARED}) == (least, 1)
