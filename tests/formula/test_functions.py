import functools
import math

import numpy as np
import pandas as pd
import pytest

import calibration as cal
from calibration.formula.functions import PythonFunction
from calibration.study.files.documents import fingerprint, load

A, B = np.random.default_rng(0).normal(10, 2, (2, 400))
VARIABLES = {name: {"distribution": "normal", "mean": mean, "std": 1} for name, mean in (("a", 10), ("b", 6))}


def called(function, **options):
    return PythonFunction(function, "ab", **options)({"a": A, "b": B})


def test_a_branch_that_seldom_governs_mixes_no_samples():
    assert called(lambda a, b: np.minimum(8.0, np.mean([a, b]))) == pytest.approx(np.minimum(8, (A + B) / 2))


def by_mask(a, b):
    larger = a.copy()
    larger[b > a] = b[b > a]
    return larger


def by_mask_seldom(a, b):
    if np.any(b > a + 5):
        a[b > a] = b[b > a]
    return np.maximum(a, b)


def insisting(a, b):
    if np.ndim(a) != 1:
        raise RuntimeError("expected a vector")
    return np.maximum(a, b)


def into_its_own_array(a, b, out=np.zeros(1)):  # noqa: B008
    return np.maximum(a, b, out=out)


def keywords_only(function):
    return functools.wraps(function)(lambda **values: function(**values))


@pytest.mark.parametrize(
    "larger",
    [
        lambda a, b: [max(a[i], b[i]) for i in range(len(a))],
        lambda a, b: np.hstack([a[:, None], b[:, None]]).max(axis=1),
        lambda a, b: np.maximum(a, b) + np.zeros(a.shape[0]),
        lambda a, b: np.max([a, b], axis=0),
        lambda a, b: np.atleast_2d([a, b]).max(axis=0),
        lambda a, b: np.concatenate([a, b]).max(),
        lambda a, b: pd.DataFrame({"a": a, "b": b}).max(axis=1),
        lambda b, a: a * (a > b) + b * ~(a > b),
        lambda a, unused=1, *, b: max(a, b),
        keywords_only(lambda a, b: max(a, b)),
        by_mask,
        by_mask_seldom,
        insisting,
        into_its_own_array,
    ],
)
def test_functions_for_arrays_and_for_numbers_agree(larger):
    before = A.copy()
    assert called(larger).tolist() == np.maximum(before, B).tolist()
    assert A.tolist() == before.tolist()


@pytest.mark.parametrize("root", [math.sqrt, lambda x: x**0.5, lambda x: float(x) ** 0.5])
def test_where_a_function_is_undefined_it_is_nan(root):
    expected = np.sqrt(np.where(A > B, A - B, np.nan))
    assert called(lambda a, b: {"root": root(a - b)}) == pytest.approx(expected, nan_ok=True)


def test_the_functions_own_error_is_raised():
    def for_arrays(a, b):
        count = len(a)
        raise ValueError(f"mine, at {count} point")

    def for_numbers(a, b):
        digits = round(a)
        raise TypeError(f"mine, at {digits}")

    with pytest.raises(ValueError, match="mine"):
        called(for_arrays)
    with pytest.raises(TypeError, match="mine"):
        called(for_numbers)


@pytest.mark.parametrize("function", [lambda a, b: [a, b], lambda a, b: "high"])
def test_a_result_that_is_no_number_is_refused(function):
    with pytest.raises(cal.InputError, match="must return"):
        called(function)


@pytest.mark.parametrize("takes_arrays", [None, True])
def test_whole_arrays_only_on_the_users_word(takes_arrays):
    sizes = []

    def margin(a, b):
        sizes.append(np.size(a))
        return a - b

    problem = cal.Problem(limit_state=margin, variables=VARIABLES, takes_arrays=takes_arrays)
    assert problem.function().takes_arrays is bool(takes_arrays)
    assert cal.failure_probability(problem, "form")["beta"][0] == pytest.approx(4 / 2**0.5)
    assert (max(sizes) > 1) is bool(takes_arrays)


@pytest.mark.parametrize("function", [lambda a, b: np.max([a, b]), lambda a, b: np.max([a, b]) - a])
def test_a_function_that_plainly_does_not_take_arrays_is_refused(function):
    with pytest.raises(cal.InputError, match="is said to take arrays"):
        called(function, takes_arrays=True)


@pytest.mark.parametrize(
    ("kind", "file", "released"),
    [(cal.Model, "model.toml", "4b40acfdea444db4"), (cal.Problem, "problem.toml", "0bccb414109b5860")],
)
def test_files_keep_their_fingerprint(cases, kind, file, released):
    assert fingerprint(load(kind, cases / "version-1" / file)).startswith(released)
