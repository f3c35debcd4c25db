"""Tell Hopf points from neutral saddles, and supercritical ones from subcritical."""

import itertools
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.equilibria.equations import EquilibriumEquations


def frequency(equations: EquilibriumEquations, u: Array) -> float:
    """Return the angular frequency of the two eigenvalues whose sum is nearest zero.

    It is 0 unless they are complex conjugates, and so at a neutral saddle.
    """
    pairs = itertools.combinations(np.linalg.eigvals(equations.jacobian(u)).tolist(), 2)
    a, b = min(pairs, key=lambda pair: abs(sum(pair)) / (abs(pair[0]) + abs(pair[1]) + 1e-300))
    return abs(a.imag) if a == b.conjugate() else 0.0


def critical_vector(matrix: Array, eigenvalue: complex) -> Any:
    """Return the eigenvector of `matrix` whose eigenvalue is nearest to the given one."""
    values, vectors = np.linalg.eig(matrix)
    return vectors[:, np.argmin(np.abs(values - eigenvalue))]


def first_lyapunov_coefficient(equations: EquilibriumEquations, u: Array) -> float:
    """Return the first Lyapunov coefficient, which is negative at a supercritical Hopf point.

    With `A q = i w q`, `A^T p = -i w p` and `<p, q> = 1`, and `*` for the conjugate, it is

        Re <p, C(q, q, q*) - 2 B(q, A^-1 B(q, q*)) + B(q*, (2 i w - A)^-1 B(q, q))> / (2 w)

    (Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4). The second and third
    derivatives B and C come from central differences of the exact Jacobian A.
    """
    n, omega = equations.size, frequency(equations, u)
    logged = equations.family.structure.is_population[equations.moving]
    sizes = np.where(
        logged, u[:n], np.maximum(np.abs(u[:n]), equations.family.typical[equations.moving])
    )

    def jacobian(shift: Array) -> Array:
        """Return the vector field's Jacobian at `shift` from `u`, both in units of `sizes`."""
        point = np.append(u[:n] + sizes * shift, u[n:])
        matrix = equations.jacobian(point) + np.diag(logged * equations.linearise(point)[0])
        return matrix * sizes / sizes[:, None]

    h = 1e-4
    steps = h * np.eye(n)
    second = np.array([jacobian(a) - jacobian(-a) for a in steps]) / (2 * h)
    third = np.array(
        [
            [jacobian(a + b) - jacobian(a - b) - jacobian(b - a) + jacobian(-a - b) for b in steps]
            for a in steps
        ]
    ) / (4 * h * h)
    matrix = jacobian(np.zeros(n))
    q, p = critical_vector(matrix, 1j * omega), critical_vector(matrix.T, -1j * omega)
    p = p / np.vdot(q, p)

    def bilinear(a: Any, b: Any) -> Any:
        return np.einsum("kij,k,j->i", second, a, b)

    cubic = np.einsum("lkij,l,k,j->i", third, q, q, q.conj())
    mean = np.linalg.solve(matrix, bilinear(q, q.conj()))
    overtone = np.linalg.solve(2j * omega * np.eye(n) - matrix, bilinear(q, q))
    total = cubic - 2 * bilinear(q, mean) + bilinear(q.conj(), overtone)
    return float(np.vdot(p, total).real / (2 * omega))
