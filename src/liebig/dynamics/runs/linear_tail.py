"""The end of a run that has all but come to rest, from the linearised equations.

A Taylor step cannot outgrow the fastest mode, so standing still at a stiff equilibrium would cost
more than any cycle does.
"""

import numpy as np

from liebig.arrays import Array
from liebig.model.structure import TRACE
from liebig.solve.flow import Flow
from liebig.solve.interface import Task, densities

# A variable that varies by less than this fraction of itself has no extrema.
STILL = 1e-7
# Farther from the equilibrium than this fraction, the linearisation is not even tried.
NEAR = 1e-3


def finish_in_closed_form(
    flow: Flow, task: Task, still_after: float, duration: float
) -> Array | None:
    """The coordinates after `duration`; or None, unless they are sure to 100 times the tolerance
    and no variable has an extremum later than `still_after`.
    """
    with np.errstate(all="ignore"):
        try:
            return _linear_solution(flow, task, still_after, duration)
        except np.linalg.LinAlgError:
            return None


def _linear_solution(flow: Flow, task: Task, still_after: float, duration: float) -> Array | None:
    s, start = flow.structure, np.array(task.start)
    state = np.array(densities(s, list(task.start), task.absent))
    regime = s.regime(state.tolist(), task.constants)
    rows = np.reshape(
        s.linearised_in_regime()(state.tolist(), task.constants, regime), (s.size, -1)
    )
    # Changes are relative to the state, so that a population of 1e-100 is as exact as any other.
    sizes = np.abs(state)
    units = np.where(s.is_population, 1, sizes)
    growth, slopes = rows[:, 0] / units, rows[:, 1:] * sizes / units[:, None]
    jacobian = slopes + np.diag(growth * s.is_population)
    jacobian[task.absent, task.absent] = -1
    shift = -np.linalg.solve(jacobian, growth)
    dying = s.is_population & (np.abs(shift + 1) < NEAR)
    dying[list(task.absent)], shift[list(task.absent)] = True, -1
    living = ~dying
    if not (np.abs(shift[living]) < NEAR).all():
        return None

    rates, vectors = np.linalg.eig(jacobian)
    modes = -vectors * np.linalg.solve(vectors, shift)  # the columns sum to the way from rest
    rest = np.where(dying, TRACE, state + sizes * shift)
    at_rest = np.array(s.growth_rates(rest.tolist(), task.constants)) / units
    error = np.linalg.solve(jacobian[np.ix_(living, living)], at_rest[living])
    late = np.abs(modes) @ np.exp(rates.real * still_after)
    sure = (
        (rates.real < 0).all()
        and s.regime(rest.tolist(), task.constants) == regime
        and (np.abs(error) < 100 * flow.engine.tolerance).all()
        and (np.abs(modes[living]).sum(axis=1) < NEAR).all()
        and (late[living] < STILL / 4).all()
        and np.delete(living | (at_rest < -np.abs(slopes) @ late), task.absent).all()
    )
    if not sure:
        return None

    end = rest + sizes * (modes @ np.exp(rates * duration)).real
    end[living] -= sizes[living] * error
    end = np.where(s.is_population, np.log(end), end)
    # A dying population's logarithm is the integral of its growth.
    decline = (at_rest - slopes[:, living] @ error) * duration
    detour = slopes @ (modes @ (np.expm1(rates * duration) / rates)).real
    return np.where(dying, start + decline + detour, end)
