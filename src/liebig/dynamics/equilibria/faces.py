"""The faces of the state space, one for each set of populations that is present."""

import itertools
from dataclasses import dataclass

import numpy as np

from liebig.errors import InputError
from liebig.model.expression import Expression
from liebig.model.model import Model
from liebig.model.probes import SAMPLES, probes
from liebig.model.structure import TRACE, Structure

MAX_POPULATIONS = 10


@dataclass(frozen=True)
class Face:
    """The states at which given populations are `present` and the others `absent`.

    All fields hold indices of variables. `idle` variables act on nothing here, like an absent
    producer's quota. `moving` are the unknowns: all variables that are neither absent nor idle.
    """

    present: tuple[int, ...]
    absent: tuple[int, ...]
    moving: tuple[int, ...]
    idle: tuple[int, ...]


def faces(model: Model, s: Structure) -> list[Face]:
    """Return a face for each subset of the populations, from the emptiest to the fullest."""
    if len(s.populations) > MAX_POPULATIONS:
        raise InputError(
            f"{model.name}: equilibria are sought for each subset of the populations, which "
            f"limits them to {MAX_POPULATIONS}. Leave some out, or use simulate and sweep."
        )
    others = set(range(s.size)) - set(s.populations)
    outputs = others - _acting(model, s, (), set(s.populations))
    found = []
    for count in range(len(s.populations) + 1):
        for present in itertools.combinations(s.populations, count):
            absent = tuple(i for i in s.populations if i not in present)
            idle = others - _acting(model, s, absent, set(s.populations) | outputs)
            moving = sorted({*present, *others} - idle)
            found.append(Face(present, absent, tuple(moving), tuple(sorted(idle))))
    return found


def _acting(model: Model, s: Structure, absent: tuple[int, ...], targets: set[int]) -> set[int]:
    """Return `targets` and all variables that act on their growth, however indirectly."""
    states, values, regimes = probes(model, s)
    states[list(absent)] = TRACE
    times = [np.geomspace(1e-2, 1e4, SAMPLES)]
    rows = (
        s.linearised_in_regime().over(states, values, regimes, times).reshape(SAMPLES, s.size, -1)
    )
    acts = (np.abs(rows[:, :, 1:]) > np.sqrt(TRACE)).any(axis=0)
    for _ in range(s.size):
        targets = targets | set(np.flatnonzero(acts[sorted(targets)].any(axis=0)).tolist())
    return targets


def bounds(model: Model, s: Structure, face: Face) -> list[Expression]:
    """Return the inequalities of the model's domain that no idle variable of the face affects."""
    states = probes(model, s)[0].T[:2].copy()
    states[:, list(face.absent)] = TRACE
    states[1, list(face.moving)] = states[0, list(face.moving)]
    return [m for m in model.domain if not np.ptp(model.evaluate(m, states)) > np.sqrt(TRACE)]
