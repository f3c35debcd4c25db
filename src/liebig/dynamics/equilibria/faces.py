"""The faces of the state space, one for each set of populations that is present."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.errors import InputError
from liebig.model.expression import Expression
from liebig.model.model import Model
from liebig.model.structure import TRACE, Structure

MAX_POPULATIONS = 10
SAMPLES = 256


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


def probes(model: Model, s: Structure) -> tuple[Array, list[float], list[Any]]:
    """Return generic states, parameters and regimes, at which to test what depends on what.

    They are random, with a fixed seed. Each column of the states is one sample.
    """
    random = np.random.default_rng(0)
    sizes = np.array([abs(value) or 1 for value in model.start])
    states = sizes[:, None] * 10 ** random.uniform(-2, 2, (s.size, SAMPLES))
    values = [(value or 1) * random.uniform(0.9, 1.1) for value in model.parameters.values()]
    regimes = [random.integers(len(switch.scores), size=SAMPLES) * 1.0 for switch in s.switches]
    return states, values, regimes


def _acting(model: Model, s: Structure, absent: tuple[int, ...], targets: set[int]) -> set[int]:
    """Return `targets` and all variables that act on their growth, however indirectly."""
    states, values, regimes = probes(model, s)
    states[list(absent)] = TRACE
    rows = s.linearised_in_regime().over(states, values, regimes).reshape(SAMPLES, s.size, -1)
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


def resources(model: Model, s: Structure) -> list[int]:
    """Return the variables other than populations that cannot turn negative, such as nutrients.

    The list is empty unless the model has populations, and all its other variables are of this
    kind.
    """
    others = [i for i in range(s.size) if i not in s.populations and model.start[i] >= 0]
    for i in others:
        states, values, _ = probes(model, s)
        states[i] = 0
        if (s.growth_rates.over(states, values)[:, i] < 0).any():
            return []
    return others if s.populations and len(others) + len(s.populations) == s.size else []


def check_isolated(model: Model, s: Structure) -> None:
    """Raise `InputError` if a weighted sum of the variables is conserved.

    Equilibria are then not isolated, and Newton's method cannot list them. Such a sum shows as a
    zero singular value of the matrix of rates at generic states.
    """
    states, values, _ = probes(model, s)
    rates = s.growth_rates.over(states, values) * np.where(s.is_population, states.T, 1)
    rates = rates[np.isfinite(rates).all(axis=1)]
    if len(rates) < SAMPLES // 8:
        return
    rates /= np.median(np.abs(rates), axis=0) + TRACE
    rates /= np.abs(rates).max(axis=1, keepdims=True) + TRACE
    _, sizes, directions = np.linalg.svd(rates, full_matrices=False)
    if sizes[-1] <= 1e-12 * sizes[0]:
        names = [n for n, w in zip(model.variables, directions[-1], strict=True) if abs(w) > 1e-9]
        raise InputError(
            f"{model.name}: a weighted sum of {', '.join(names)} never changes, so equilibria are "
            "not isolated. Make that total a parameter, and one of these variables a definition."
        )
