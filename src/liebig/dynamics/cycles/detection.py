"""Recognise a stable cycle from the repeating peaks of a run, and confirm it by shooting."""

from collections.abc import Sequence

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.cycles.mesh import converge_shortest, from_run
from liebig.dynamics.cycles.shooting import Shooting
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.results import Attractor
from liebig.errors import ConvergenceError
from liebig.solve.flow import Flow, Run

MAX_LAG = 32
# Points of a cycle that are closer than this part of its size, or of the state, are the same.
SAME = 1e-5
# A run has reached a known cycle if its period and its maxima are within this part of the cycle's.
REACHED = 3e-3


def repeated_cycle(
    flow: Flow,
    family: ParameterFamily,
    varied: Array,
    run: Run,
    face: Face,
    known: Sequence[Attractor] = (),
) -> Attractor | None:
    """Return the stable cycle that a run on `face` is approaching, or None.

    The peaks of the variable that swings most are compared with earlier ones, up to `MAX_LAG` back.
    A near repeat gives shooting its first guess. The cycle may lack populations that are still
    dying out in the run. Shooting is spared if the run has all but reached a `known` cycle.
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
        turn = flow.states(
            run.crossings.coordinates[run.crossings.time >= peaks.time[-1 - lag]], face.absent
        )
        for cycle in known:
            gaps = np.abs(turn.max(axis=0) - cycle.high) - REACHED * (cycle.high - cycle.low)
            if abs(period / cycle.period - 1) < REACHED and gaps[list(face.moving)].max() < 0:
                return cycle
        minor = (heights[-lag - 1 :].max(axis=0) < 0.1) & (swing < 0.2 * swing[clock])
        fading = {i for i in face.present if minor[i] and logs[-1, i] < logs[-1 - lag, i] - 1e-7}
        for lost in [fading, set()] if fading else [fading]:
            shooting = Shooting(flow, family, family.face(set(face.present) - lost))
            found = _confirmed(shooting, face, logs[-1, shooting.moving], period, varied, lag)
            top, reach = states[:, clock].max(), np.ptp(states[:, clock])
            if found and abs(found.high[clock] - top) < 0.1 * reach:
                return found
    return None


def _confirmed(
    shooting: Shooting, within: Face, point: Array, period: float, varied: Array, lag: int
) -> Attractor | None:
    """Return the cycle near `point` if it attracts among the populations of `within`, or None."""
    family, face = shooting.family, shooting.face
    if shooting.size < 2:
        return None
    try:
        guess = from_run(shooting, point, period, varied, 1 + lag // 3)
        shots, orbit = converge_shortest(shooting, guess, lag, SAME)
    except ConvergenceError:  # the repeat was a chance one, and the run goes on
        return None
    felt = [True] * (shooting.size - 1) + [i in within.present for i in face.absent]
    if (np.abs(shots.multipliers[felt]) >= 1).any() or family.distance(
        orbit.high, orbit.low
    ) < SAME:
        return None
    present, period = family.names(face.present), shots.cycle.period
    return Attractor("cycle", present, "", orbit.states[0], orbit.low, orbit.high, period)
