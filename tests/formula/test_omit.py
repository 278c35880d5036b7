"""Leaving out the terms that vanish."""

import numpy as np
import pytest

from calibration.formula.expressions import Expression
from calibration.formula.omit import without


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("1.2D + g*(L + 0.50S)", "1.2*D + g*L"),
        ("1.2D + 1.60L", "1.2D + 1.60L"),
        ("g*(S + psi*(D + L))", "g*psi*(D + L)"),
        ("S - D/(2*L + S)", "- D/(2*L)"),
        ("max(S, L) + (S + 2*D)^2", "max(0, L) + (2*D)^2"),
        ("1.5*(S + S)", ""),
    ],
)
def test_by_hand(text, left):
    assert without(text, ["S"]) == left


def test_the_value_is_that_with_zeros():
    rng = np.random.default_rng(1)
    forms = ["{} + {}", "{} - {}", "{}*{}", "({})*({})", "({} + {})", "({})/(9 + ({})^2)", "max({}, {})", "(-{} + {})"]

    def text(depth):
        return rng.choice(forms).format(text(depth - 1), text(depth - 1)) if depth else rng.choice([*"abyz", "1.5"])

    values = {"a": 0.7, "b": 1.9, "y": 0.0, "z": 0.0}
    for whole in (text(3) for _ in range(300)):
        left = Expression.parse(without(whole, "yz") or "0", ["a", "b"])
        assert left(values) == pytest.approx(Expression.parse(whole, values)(values)), whole
