"""g at sample points of a single limit state, including the points where its formula is undefined."""

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.reliability.limit_state import LimitState
from calibration.roots import first_true

_ON_THE_RAY = 1e-9  # The share of a point's distance to which the end of g's values is found.


@dataclass
class Sampler:
    """Counts its evaluations.

    Where g is undefined, as the root of a normal variable is, the point takes the value of the last defined
    point on the way out from the median. So a region beyond the failure surface fails, and one on the safe
    side is safe. Counting all such points one way or the other would be wrong for one of the two.
    """

    state: LimitState
    evaluations: int = 0
    undefined: int = 0

    @property
    def dimension(self) -> int:
        return self.state.dimension

    @property
    def pointwise(self) -> bool:
        """Whether g is a Python function that is called once for each point."""
        return not (isinstance(self.state.function, Expression) or self.state.function.takes_arrays)

    @property
    def cost(self) -> int:
        """The work of one sample, in that of drawing one variable."""
        function = self.state.function
        if isinstance(function, Expression):
            return self.dimension + len(function.steps) // 20
        # A call for each point costs some four times this. The budgets then allow it that much more time.
        return 5 * self.dimension + 60 if self.pointwise else self.dimension + 10

    @property
    def chunk(self) -> int:
        """How many samples to hold at a time."""
        return int(np.clip(1_000_000 // self.cost, 500, 100_000))

    @property
    def note(self) -> str:
        return (
            f"g was undefined at {self.undefined:,} points; each counts as the last defined point on its way out "
            "from the median. Truncate the variable if that is not what you mean."
        ) * bool(self.undefined)

    def __call__(self, u: Array) -> Array:
        g = np.array(self.state.value(u))
        self.evaluations += g.size
        missing = np.isnan(g) & ~np.isnan(u[0])
        if missing.any():
            self.undefined += int(missing.sum())
            rays = u[:, missing]
            ends = first_true(lambda share, _: np.isnan(self.state.value(rays * share)), rays.shape[1], _ON_THE_RAY)
            g[missing] = self.state.value(rays * np.maximum(ends - 2 * _ON_THE_RAY, 0))
        return g

    def gradient(self, u: Array) -> Array:
        """∂g/∂u, which for a Python function takes two evaluations for each variable."""
        self.evaluations += u[0].size * (2 if isinstance(self.state.function, Expression) else 2 * self.dimension)
        return self.state.with_gradient(u)[1]

    def mostly_fails(self) -> bool:
        """Whether survival is the rarer event. The median point does not tell that, if there are many variables."""
        return bool(np.mean(self(np.random.default_rng(0).standard_normal((self.dimension, 200))) <= 0) > 0.5)

    def crossing(self, inside: Array, outside: Array) -> Array:
        """Where the state changes between pairs of points in different states: just on the side of `outside`."""
        fails, way = self(outside) <= 0, outside - inside
        return inside + way * first_true(lambda share, _: (self(inside + share * way) <= 0) == fails, len(fails), 1e-6)
