"""All equilibria, by Newton's method from many seeded starts on each face and in each regime."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.faces import Face, probes
from liebig.dynamics.results import Equilibria, Equilibrium
from liebig.dynamics.scope import Scope
from liebig.dynamics.steady import Steady
from liebig.model.reader import ModelLike, load_model
from liebig.model.structure import TRACE
from liebig.model.symbolic import Regime

MAX_REGIMES = 256


class Root(NamedTuple):
    steady: Steady
    u: Array


def equilibria(model: ModelLike, *, virtual: bool = False) -> Equilibria:
    """Every equilibrium in the model's domain, with its eigenvalues, type and regime.

    With `virtual`, also those that solve a regime's equations where that regime does not hold.
    """
    scope = Scope(load_model(model), {})
    points = [
        replace(point, state=settle_idle(scope, root.steady.face, point.state, []))
        for root, point in distinct(roots(scope, np.empty((1, 0)), starts=200))
        if not point.virtual or (virtual and root.steady.regime in _realised(scope))
    ]
    return Equilibria(scope.model, points)


def distinct(found: list[Root]) -> list[tuple[Root, Equilibrium]]:
    """Of roots at the same parameters, each state once. One on a switch solves two regimes."""
    kept: list[tuple[Root, Equilibrium]] = []
    described = [(root, root.steady.equilibrium(root.u)) for root in found]
    for root, point in sorted(described, key=lambda pair: pair[1].virtual):
        distance = root.steady.scope.distance
        if all(distance(point.state, other.state) > 1e-8 for _, other in kept):
            kept.append((root, point))
    return sorted(
        kept, key=lambda k: (k[1].virtual, len(k[0].steady.face.present), k[1].state.tolist())
    )


def roots(scope: Scope, settings: Array, starts: int) -> list[Root]:
    """Meaningful roots of every regime, real or virtual, for each row of varied parameters."""
    regimes, random = _regimes(scope), np.random.default_rng(0)
    found = []
    for face in scope.faces:
        count = max(starts * len(face.moving), 20) if face.moving else 1
        which, row = np.indices((len(regimes), len(settings), count))[:2].reshape(2, -1)
        states = _starts(scope, face, len(row), random)
        varied = settings[row]
        solved = _newton(scope, face, states, varied, np.array(regimes, ndmin=2)[which])
        solved = np.sort(solved[scope.meaningful(states[solved], varied[solved].T, face)])
        # `solved` is in order, so the roots of one regime and setting stand together.
        for alike in np.split(solved, np.flatnonzero(np.diff(solved // count)) + 1):
            while alike.size:
                first = alike[0]
                steady = scope.steady(face, regimes[which[first]])
                found.append(Root(steady, steady.unknowns(states[first], varied[first])))
                alike = alike[scope.distance(states[alike], states[first]) > 1e-6]
    return found


def root_near(scope: Scope, state: Array, varied: Array) -> list[Root]:
    """The root, if any, that a run is creeping towards."""
    s = scope.structure
    face = scope.face([i for i in s.populations if state[i] > 1e-6 * scope.typical[i]])
    states = state[None].copy()
    states[:, list(face.absent)] = TRACE
    regime = s.regime(states[0].tolist(), scope.values(varied.tolist()))
    solved = _newton(scope, face, states, varied[None], np.array([regime]))
    steady = scope.steady(face, regime)
    return [Root(steady, steady.unknowns(found, varied)) for found in states[solved]]


def calibrate(scope: Scope, found: list[Root]) -> None:
    """Take each variable's typical size from the equilibria; a start may be far from it."""
    states = np.abs([r.steady.state(r.u) for r in found if not r.steady.broken(r.u)])
    for i, sizes in enumerate(states.T):
        if (sizes > 1e-9 * scope.typical[i]).any():
            scope.typical[i] = np.median(sizes[sizes > 1e-9 * scope.typical[i]])


def _realised(scope: Scope) -> list[Regime]:
    states, values, _ = probes(scope.model)
    random = np.random.default_rng(0)
    states = np.tile(states, 16) * 10 ** random.uniform(-1, 1, (len(states), 16 * states.shape[1]))
    met = scope.structure.regimes_at.over(states, values).astype(int)
    return sorted(set(map(tuple, met.tolist())))


def _regimes(scope: Scope) -> list[Regime]:
    """All of them if they are few, or else those that a sample of states meets."""
    s = scope.structure
    few = math.prod(len(switch.scores) for switch in s.switches) <= MAX_REGIMES
    return s.all_regimes() if few else _realised(scope)


def _starts(scope: Scope, face: Face, count: int, random: np.random.Generator) -> Array:
    s = scope.structure
    decades = random.uniform(-1, 1, (count, s.size)) * random.choice([1, 2, 4], (count, 1))
    # The initial values may be far from any equilibrium, so some starts ignore them.
    states = np.where(random.random((count, 1)) < 0.7, scope.typical, 1) * 10**decades
    bounded = s.populations and (scope.resources or scope.model.domain)
    if not bounded or min(scope.model.start) < 0:
        states[:, ~s.is_population] *= random.choice([-1, 1], states[:, ~s.is_population].shape)
    states[:, list(face.idle)] = np.array(scope.model.start)[list(face.idle)]
    states[:, list(face.absent)] = TRACE
    return states


def _steps(scope: Scope, unknown: list[int], states: Array, varied: Array, regimes: Any) -> Array:
    """Newton's step for each state, or NaN where the Jacobian is singular."""
    s = scope.structure
    rows = s.linearised_in_regime().over(states.T, scope.values(varied.T), regimes.T)
    rows = rows.reshape(len(states), s.size, s.size + 1)[:, unknown]
    matrices, steps = rows[:, :, 1:][:, :, unknown], np.full((len(states), len(unknown)), np.nan)
    with np.errstate(all="ignore"):
        with suppress(np.linalg.LinAlgError):
            steps[:] = -np.linalg.solve(matrices, rows[:, :, :1])[..., 0]
            return steps
        regular = np.isfinite(np.linalg.slogdet(matrices)[1])
        steps[regular] = -np.linalg.solve(matrices[regular], rows[regular, :, :1])[..., 0]
    return steps


def _newton(scope: Scope, face: Face, states: Array, varied: Array, regimes: Any) -> Any:
    """Move `states` in place, and return the indices of those that reached a root."""
    moving: Any = list(face.moving)
    live = np.arange(len(states))
    if not moving:
        return live
    logged, typical = scope.structure.is_population[moving], scope.typical[moving]
    solved = []
    for attempt in range(60):
        now = states[np.ix_(live, moving)]
        steps = _steps(scope, moving, states[live], varied[live], regimes[live])
        with np.errstate(all="ignore"):
            # A population stays positive, and nothing leaps by more than a decade or so.
            reach = 9 * np.where(logged, now, np.maximum(np.abs(now), typical))
            states[np.ix_(live, moving)] = now + np.clip(
                steps, np.where(logged, -0.9 * now, -reach), reach
            )
            error = np.max(np.abs(steps) / np.where(logged, now, reach / 9), axis=1)
        # At a double root, convergence is slow and ends at the square root of rounding error.
        done = error < (1e-10 if attempt < 59 else 1e-7)
        solved.append(live[done])
        alive = ((now > 1e-12 * typical) | ~logged) & (np.abs(now) < 1e12 * typical)
        live = live[~done & np.isfinite(error) & alive.all(axis=1)]
        if not live.size:
            break
    return _polish(scope, moving, np.concatenate(solved), states, varied, regimes)


def _polish(
    scope: Scope, moving: list[int], solved: Any, states: Array, varied: Array, regimes: Any
) -> Any:
    """Drop false roots at poles, and let what an absent population feeds fall to its trace."""
    small = np.abs(states[np.ix_(solved, moving)]) < 1e-9 * scope.typical[moving]
    tiny = solved[small.any(axis=1)]
    for _ in range(10 if tiny.size else 0):
        steps = _steps(scope, moving, states[tiny], varied[tiny], regimes[tiny])
        states[np.ix_(tiny, moving)] += np.nan_to_num(steps)
    s, shape = scope.structure, (len(solved), scope.structure.size, scope.structure.size + 1)
    function, values = s.linearised_in_regime(), scope.values(varied[solved].T)
    # Beside a pole Newton's steps are small too, but the residual is larger than anywhere near.
    at, near = (
        np.abs(function.over(points.T, values, regimes[solved].T).reshape(shape)[:, moving, 0])
        for points in (states[solved], states[solved] * np.linspace(1.01, 1.02, s.size))
    )
    return solved[(at <= 1e-4 * near + 1e-10).all(axis=1)]


def settle_idle(scope: Scope, face: Face, state: Array, varied: Any) -> Array:
    """Give idle variables the value that they tend to, in any regime where they move at all."""
    if not face.idle:
        return state
    idle, traced = list(face.idle), scope.structure.with_traces(state)
    own = scope.structure.regime(traced.tolist(), scope.values(varied))
    regimes = np.array([own, *_regimes(scope)], ndmin=2)
    states, rows = np.tile(traced, (len(regimes), 1)), np.tile(varied, (len(regimes), 1))
    for _ in range(8):
        steps = _steps(scope, idle, states, rows, regimes)
        states[:, idle] += steps
        if not (np.abs(steps) > 1e-9 * scope.typical[idle]).any():
            break
    settled = states[(np.abs(steps) <= 1e-9 * scope.typical[idle]).all(axis=1)]
    state = state.copy()
    if len(settled):
        state[idle] = np.where(np.abs(settled[0, idle]) < 1e-100, 0, settled[0, idle])
    return state
