"""Recognise a stable cycle from the repeating peaks of a run, and confirm it by shooting."""

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.cycles.return_map import ReturnMap
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.results import Attractor
from liebig.errors import ConvergenceError
from liebig.solve.flow import Flow, Run

MAX_LAG = 32


def repeated_cycle(
    flow: Flow, family: ParameterFamily, varied: Array, run: Run, face: Face
) -> Attractor | None:
    """Return the stable cycle that a run on `face` is approaching, or None.

    The peaks of the variable that swings most are compared with earlier ones, up to `MAX_LAG` back.
    A near repeat gives shooting its first guess. The cycle may lack populations that are still
    dying out in the run.
    """
    states = flow.states(np.vstack([run.end, run.crossings.coordinates]), face.absent)
    swing = np.ptp(states, axis=0) / family.typical
    # Time the cycle by a population if there is one, since another variable may be idle on it.
    clock = max(face.present or face.moving, key=lambda i: swing[i])
    peaks = run.crossings.where((run.crossings.which == clock) & ~run.crossings.rising)
    if len(peaks.time) < 3:
        return None
    logs = peaks.coordinates
    heights = flow.states(logs, face.absent) / family.typical
    misfits = np.abs(heights[-1] - heights[:0:-1]).max(axis=1)[1 : MAX_LAG + 1]
    for lag in (1 + np.flatnonzero(misfits < 0.01 * swing[clock]))[:2].tolist():
        period = peaks.time[-1] - peaks.time[-1 - lag]
        minor = (heights[-lag - 1 :].max(axis=0) < 0.1) & (swing < 0.2 * swing[clock])
        fading = {i for i in face.present if minor[i] and logs[-1, i] < logs[-1 - lag, i] - 1e-7}
        for lost in [fading, set()] if fading else [fading]:
            returns = ReturnMap(flow, family, family.face(set(face.present) - lost), lag)
            found = _confirmed(returns, face, logs[-1, returns.moving], varied, period)
            top, reach = states[:, clock].max(), np.ptp(states[:, clock])
            if found and abs(found.high[clock] - top) < 0.1 * reach:
                return found
    return None


def _confirmed(
    returns: ReturnMap, within: Face, point: Array, varied: Array, period: float
) -> Attractor | None:
    """Return the cycle near `point` if it attracts among the populations of `within`, or None."""
    family, face = returns.family, returns.face
    if returns.size < 2:
        return None
    try:
        point, shot = returns.converge(point, varied, period)
        felt = [True] * (returns.size - 1) + [i in within.present for i in face.absent]
        if (np.abs(shot.multipliers[felt]) >= 1).any():
            return None
        orbit = returns.orbit(point, varied, shot.period)
    except (ConvergenceError, np.linalg.LinAlgError):
        return None
    if family.distance(orbit.high, orbit.low) < 1e-5:
        return None
    # A run that repeats after several peaks may yet be closing in on a shorter cycle.
    for part in range(returns.loops, 1, -1):
        if returns.loops % part == 0:
            end = returns.orbit(point, varied, shot.period / part, samples=2).states[-1]
            if np.abs((returns.point(end) - point) / orbit.extent).max() < 1e-6:
                shorter = ReturnMap(returns.flow, family, face, returns.loops // part)
                return _confirmed(shorter, within, point, varied, shot.period / part)
    present = family.names(face.present)
    return Attractor("cycle", present, "", orbit.states[0], orbit.low, orbit.high, shot.period)
