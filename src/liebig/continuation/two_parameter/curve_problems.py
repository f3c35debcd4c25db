"""The equations of curves of events of equilibria: an equilibrium at which a test vanishes."""

import itertools
import math

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.equilibrium_problem import EquilibriumProblem
from liebig.dynamics.equilibria.equations import EquilibriumEquations, TestFunction
from liebig.errors import ConvergenceError

# The gradient of the test function is a difference over this part of the scale.
DIFFERENCE = 1e-8
# An equation that was set aside must still hold to this part of its terms.
STILL_HOLDS = 1e-7


class CurveProblem(EquilibriumProblem):
    """The equilibrium equations in two parameters, with one test function as a further equation."""

    max_angle = 0.06
    # The kind of event, where the test function does not tell it.
    kind = ""

    def __init__(self, equations: EquilibriumEquations, test: TestFunction) -> None:
        super().__init__(equations, max_step=0.04)
        self.test = test
        self.noise = np.where([other == test for other in self.watched], np.inf, self.noise)

    def instability(self, u: Array) -> tuple[int, int]:
        return 0, len(u)

    def tests(self, u: Array) -> Array:
        values = super().tests(u)
        if self.test.kind == "fold" and self.watched[-1].kind == "hopf":
            # Beside an eigenvalue that is always 0, the usual test would jump through its zero.
            values[-1] = np.arcsinh(self._bialternate(u))
        return values

    def _bialternate(self, u: Array) -> float:
        """Return the product of the sums of all pairs of eigenvalues, the determinant of 2A ⊙ I."""
        eigenvalues = [value / self.equations.rate for value in self.equations.spectrum(u)]
        return math.prod(a + b for a, b in itertools.combinations(eigenvalues, 2)).real

    def defining(self, u: Array) -> float:
        """Return the function whose zero defines the curve."""
        # Unlike the Hopf test, the product stays smooth where the frequency falls to zero.
        return (
            self._bialternate(u) if self.test.kind == "hopf" else self.equations.test(self.test, u)
        )

    def linearise(self, u: Array) -> tuple[Array, Array]:
        """Return the residual and its Jacobian, whose last row is by forward differences."""
        steps = DIFFERENCE * self.scale(u)
        shifted = np.array([self.defining(u + step) for step in np.diag(steps)])
        value = self.defining(u)
        residual, jacobian = self.equations.linearise(u)
        return np.append(residual, value), np.concatenate([jacobian, [(shifted - value) / steps]])


class BranchPointProblem(CurveProblem):
    """A curve of pitchforks, or of transcritical points at which no population enters.

    Two branches cross there, so one combination of the equations says nothing. Such a crossing
    lasts through a plane only if one branch lies in an invariant subspace, of a symmetry or of a
    disease that is absent. That combination is therefore replaced by the condition of staying in
    it.
    """

    def __init__(self, equations: EquilibriumEquations, u: Array, kind: str) -> None:
        super().__init__(equations, TestFunction("fold"))
        self.kind, n = kind, equations.size
        self._origin, self._sizes, self._rows = u[:n], self.scale(u)[:n], self.row_sizes(u)
        matrix = equations.linearise(u)[1][:, :n] * self._sizes / self._rows
        self._idle = np.linalg.svd(matrix)[0][:, -1]
        normal = self._idle / self._rows[:, 0]
        self._normal = np.append(normal / np.linalg.norm(normal * self._sizes), [0, 0])

    def linearise(self, u: Array) -> tuple[Array, Array]:
        residual, jacobian = super().linearise(u)
        n, idle, rows = self.equations.size, self._idle, self._rows[:, 0]
        staying = self._normal[:n] @ (u[:n] - self._origin)
        residual[:n] += rows * idle * (staying - idle @ (residual[:n] / rows))
        jacobian[:n] += np.outer(rows * idle, self._normal - idle @ (jacobian[:n] / self._rows))
        return residual, jacobian

    def tests(self, u: Array) -> Array:
        if np.abs(self.equations.linearise(u)[0] / self._rows[:, 0]).max() > STILL_HOLDS:
            raise ConvergenceError("the branches no longer cross")
        return super().tests(u)
