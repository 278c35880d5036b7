"""How fast β grows with the size, by the method that found β."""

import numpy as np

from calibration.arrays import Array
from calibration.members.members import Members
from calibration.members.outcome import Betas, Details

_MOVES = {"sorm": 0.01, "integration": 0.1, "importance": 0.2}
"""How far a step should move β, so that the method's own error is a few per cent of that at most."""
_LEAST_SLOPE = 1.0  # In ln size. It keeps the step short where β is flat, since it bends most there.
_OVER_TIME = 3.0  # A usual slope, for histories. They have none by FORM, and only a flat one gets a second run.
_AGREES = 0.1  # A larger share between this slope and FORM's is the sign of a bend, which a one-sided step misses.
_FORM_SERVES = 0.1  # The β of a plain resistance has no bend. Where FORM's is so near, so is its slope.
_ALL_TRIED = 200  # Up to so many situations a second run of all costs next to nothing.
_LOWEST, _SPREAD = 8, 16  # Of each kind of member in a larger table. The lowest β's carry most of P_f.


def slopes(members: Members, size: Array, betas: Betas, form: Details, method: str, seed: int) -> Array:
    """dβ/d size; 0 where β moves by less than its error.

    One run is at a larger size. A second, at a smaller size, is for the members whose slope is not near FORM's.
    In a large table a kind of member keeps FORM's slopes, if they are near in all of its situations that are tried.
    """
    by_form = form.slope
    if method == "form":
        return by_form
    scale, beta = members.scale, betas.beta
    here, guess = scale.log(size), by_form * (size + scale.offset)
    step = _MOVES[method] / np.fmax(np.abs(guess), _OVER_TIME if members.has_history else _LEAST_SLOPE)

    def beside(sign: int, wanted: Array) -> tuple[Array, Array]:
        """ln size and β a step away; the member's own where that is not wanted, out of range or without a β."""
        if not wanted.any():
            return here, beta
        there = np.clip(here + sign * step, *scale.ends)
        sizes = np.where(wanted & (np.abs(there - here) > step / 4), scale.size(there), np.nan)
        found = members.betas(sizes, method, seed=seed).beta
        return np.where(np.isnan(found), here, there), np.where(np.isnan(found), beta, found)

    def differs(upper: Array, above: Array) -> Array:
        slope = (above - beta) / (upper - here)
        return ~(slope > _LEAST_SLOPE if members.has_history else np.abs(slope - guess) <= _AGREES * np.abs(guess))

    kind, solved = (
        members.values.kind,
        ~np.isnan(beta) & ~(members.is_plain & (np.abs(beta - form.beta) < _FORM_SERVES)),
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        tried = solved & (_sample(kind, beta) | ~(guess > _LEAST_SLOPE))
        upper, above = beside(1, tried)
        rest = solved & ~tried & np.isin(kind, kind[tried & differs(upper, above)])
        upper, above = np.where(rest, beside(1, rest), (upper, above))
        tried |= rest
        lower, below = beside(-1, tried & differs(upper, above))
        rise = np.where(np.abs(above - below) < betas.error, 0.0, above - below)
        return np.where(tried, rise / (upper - lower) / (size + scale.offset), by_form)


def _sample(kind: Array, beta: Array) -> Array:
    """Whether each situation is among the lowest of its kind, or among some spread evenly over the order of β."""
    chosen = np.full(len(beta), len(beta) <= _ALL_TRIED)
    for one in np.unique(kind):
        rows = np.flatnonzero((kind == one) & ~np.isnan(beta))
        rows = rows[np.argsort(beta[rows])]
        chosen[rows[:_LOWEST]] = chosen[rows[:: -max(len(rows) // _SPREAD, 1)]] = True
    return chosen
