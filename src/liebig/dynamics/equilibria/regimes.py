"""The regimes in which the equilibria of a face need to be sought.

Five species on three resources have 243 regimes on each of 32 faces. But an absent species' switch
changes nothing on a face, and two species that one resource limits cannot both be at rest. That
leaves 136 pairs of a face and a regime.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from liebig.arrays import Array
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.model.probes import SAMPLES, probes
from liebig.model.structure import TRACE
from liebig.model.symbolic import Regime

# Where the switches that act on a face have more combinations, only those that states meet are
# used.
MAX_REGIMES = 20_000
# Equations are singular everywhere if they are so, to this relative accuracy, at so many probes.
SINGULAR, TRIALS = 1e-13, 4


def acting_switches(family: ParameterFamily, face: Face) -> list[int]:
    """Return the switches whose choice can change the equations of a face."""
    if ("acting", face) not in family.derived:
        s = family.structure
        states, values, regimes = probes(family.model, s)
        states[list(face.absent)] = TRACE
        # Row k has the next option of switch k, and the last row is as drawn.
        choices = np.tile(np.reshape(regimes, (-1, 1, SAMPLES)), (1, len(regimes) + 1, 1))
        for k, switch in enumerate(s.switches):
            choices[k, k] = (choices[k, k] + 1) % len(switch.scores)
        growth = s.growth_in_regime.over(states[:, None], values, choices)[..., list(face.moving)]
        same = np.isclose(growth[:-1], growth[-1], 1e-13, math.sqrt(TRACE), equal_nan=True)
        family.derived["acting", face] = np.flatnonzero(~same.all(axis=(1, 2))).tolist()
    return family.derived["acting", face]


def candidate_regimes(family: ParameterFamily, face: Face) -> Array:
    """Return as rows the regimes in which the face can have isolated equilibria.

    The switches that do not act on the face have their first option.
    """
    s, acting = family.structure, acting_switches(family, face)
    counts = [len(switch.scores) if k in acting else 1 for k, switch in enumerate(s.switches)]
    if math.prod(counts) <= MAX_REGIMES:
        regimes = np.array(list(itertools.product(*map(range, counts))), int, ndmin=2)
    else:
        regimes = np.unique(np.array(realised(family)) * (np.array(counts) > 1), axis=0)
        names = ", ".join(family.names(face.present))
        family.notes.append(
            f"With {names} present there are over {MAX_REGIMES:,} regimes. Equilibria were sought "
            "only in those that a sample of states meets, so some may be missing."
        )
    return regimes[_regular(family, face, regimes)] if face.moving and len(regimes) > 1 else regimes


def _regular(family: ParameterFamily, face: Face, regimes: Array) -> NDArray[np.bool_]:
    """Return for which regimes the Jacobian of the face's equations is regular anywhere."""
    s, moving = family.structure, list(face.moving)
    states, values, _ = probes(family.model, s)
    states = states[:, :TRIALS, None]
    states[list(face.absent)] = TRACE
    rows = s.linearised_in_regime().over(states, values, regimes.T)
    rows = rows.reshape(TRIALS, -1, s.size, s.size + 1)[..., 1:] * states.T[0, :, None, None]
    matrices = rows[..., moving, :][..., moving]
    undefined = ~np.isfinite(matrices).all(axis=(2, 3))
    matrices = np.nan_to_num(matrices, posinf=0, neginf=0)
    for axis in (3, 2):
        matrices /= np.abs(matrices).max(axis=axis, keepdims=True) + 1e-300
    regular = np.linalg.svd(matrices, compute_uv=False)[..., -1] > SINGULAR
    return np.asarray((undefined | regular).any(axis=0))


def realised(family: ParameterFamily) -> list[Regime]:
    """Return the regimes that hold at some state of a seeded sample."""
    if "realised" not in family.derived:
        states, values, _ = probes(family.model, family.structure)
        spread = np.random.default_rng(0).uniform(-1, 1, (len(states), 16 * SAMPLES))
        met = family.structure.regimes_at.over(np.tile(states, 16) * 10**spread, values).astype(int)
        family.derived["realised"] = sorted(set(map(tuple, met.tolist())))
    return family.derived["realised"]
