"""The Lyapunov spectrum, by repeated orthonormalisation of tangent vectors.

Each exponent is the mean logarithmic growth of one vector, once the directions of those before it
are taken out (Benettin, Galgani, Giorgilli and Strelcyn 1980, Meccanica 15).
"""

import math

import numpy as np

from liebig.model.conservation import level_set
from liebig.arrays import Array
from liebig.dynamics.results import Spectrum
from liebig.dynamics.runs.trajectory import outside_domain
from liebig.dynamics.settings import Progress, announce, check_window, silent
from liebig.errors import InputError
from liebig.model.formats.load import ModelLike, load_model
from liebig.model.structure import TRACE
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow
from liebig.solve.interface import Tasks

# The running estimates are kept at so many times, and their error comes from so many blocks.
RECORDS, BLOCKS = 1000, 20
# With the default tolerance a step is good to 1e-8, far below the error of any finite average.
SLACK = 1e5
# Vectors may part by this power of the tolerance before they are made orthonormal again. The
# weakest then keeps more than half of its digits.
PARTING = 0.4


def lyapunov(
    model: ModelLike,
    until: float = 10_000,
    *,
    after: float | None = None,
    engine: EngineLike = "native",
    max_step: float | None = None,
    progress: Progress = silent,
) -> Spectrum:
    """Return the exponents of the variables, averaged from `after` (by default a tenth) to `until`.

    The standard error is that of the means of 20 consecutive blocks. A conserved total has no
    exponent, since the run and its neighbours stay on one level of it.
    """
    model = load_model(model)
    after = until / 10 if after is None else after
    check_window(after, until)
    notes = outside_domain(model)
    announce(notes)
    flow = Flow(level_set(model).reduced, engine, max_step)
    if jumps := flow.structure.jumps_in(flow.structure.states):
        raise InputError(
            f"{model.name}: the equations jump with the state at '{jumps[0]}', where tangent "
            "vectors are not followed. Smooth the jump, as with tanh, or use simulate and sweep."
        )
    basis = _TangentBasis(flow, until)
    basis.advance(after)
    times = np.linspace(after, until, RECORDS + 1)[1:]
    stretches = []
    for time in times:
        stretches.append(basis.advance(time))
        progress(time / until)
    running = np.cumsum(stretches, axis=0) / (times - after)[:, None]
    blocks = np.reshape(stretches, (BLOCKS, RECORDS // BLOCKS, -1)).sum(axis=1)
    stderr = blocks.std(axis=0, ddof=1) * np.sqrt(BLOCKS) / (until - after)
    order = np.argsort(-running[-1])
    exponents, stderr = running[-1, order], stderr[order]
    # A cycle's zero exponent comes out on either side of zero, which must not cost a dimension.
    dimension = float(kaplan_yorke(np.where(exponents > -2 * stderr, exponents.clip(0), exponents)))
    running = running[:, order]
    announce(flow.notes)
    estimates = (times, running, kaplan_yorke(running))
    return Spectrum(model, exponents, stderr, dimension, *estimates, notes=notes + flow.notes)


def kaplan_yorke(exponents: Array) -> Array:
    """Return k + (λ1 + ... + λk)/|λ(k+1)|, for the largest k whose sum is not negative, by row."""
    ordered = np.sort(exponents)[..., ::-1]
    sums = np.cumsum(ordered, axis=-1)
    # Each exponent counts in full while the sum stays positive, and then for what is left of it.
    left = (sums - ordered).clip(0) / np.maximum(-ordered, 1e-300)
    return np.where(sums >= 0, 1, left).sum(axis=-1)


class _TangentBasis:
    """Orthonormal tangent vectors of the variables, as columns, carried along the run.

    The last is left out: its growth is the volume's, which the divergence gives, less that of the
    others. So the strongest contraction does not set the pace of orthonormalising.
    """

    def __init__(self, flow: Flow, until: float) -> None:
        task, self.flow, self.size = flow.task(flow.model.start), flow, flow.structure.size
        self.state, self.constants = np.array(task.start), np.array([flow.constants(task)], float)
        self.logged, self.absent = flow.structure.is_population, list(task.absent)
        self.time, self.interval, self.tolerance = 0.0, until / RECORDS**2, flow.tolerance(SLACK)
        self.reach = -PARTING * math.log(self.tolerance)
        # The axes could lie in invariant subspaces; a seeded random basis does not.
        self.vectors = np.linalg.qr(
            np.random.default_rng(0).normal(size=(self.size, self.size - 1))
        )[0]

    def advance(self, until: float) -> Array:
        """Return the logarithm of each vector's growth from the present time to `until`."""
        total = np.zeros(self.size)
        while self.time < until:
            end = min(until, self.time + self.interval)
            state, vectors, volume = self._carry(end)
            triangle = np.asarray(np.linalg.qr(np.nan_to_num(vectors), mode="r"))
            logs = [
                math.log(min(1e300, abs(length)) + 1e-300)
                for length in triangle.diagonal().tolist()
            ]
            spread = max([0, *logs]) - min([0, *logs])
            allowed = (end - self.time) * self.reach / max(spread, 1e-9)
            self.interval = min(4 * self.interval, allowed, until)
            if spread > 1.5 * self.reach:
                continue
            total += [*logs, volume - sum(logs)]
            # Dividing by the triangle keeps the 1e-40 of a rare species, which LAPACK's own Q
            # would replace by rounding noise. The recovery would inflate that into false chaos.
            self.vectors, self.state, self.time = vectors @ np.linalg.inv(triangle), state, end
        return total

    def _carry(self, end: float) -> tuple[Array, Array, float]:
        """Return the state and the vectors at a later time, and the logarithm of the volume's
        growth.

        The engine carries changes of the coordinates. A population's is its own over its density.
        """
        before = np.where(self.logged, self.state, 0)
        densities = np.exp(before).clip(TRACE)
        densities[self.absent] = TRACE
        floors = math.exp(-self.reach) / densities
        tasks = Tasks(self.state[None], self.constants, self.time, end, self.tolerance, floors)
        runs, ends = self.flow.variations(
            tasks, (self.vectors.T / densities)[None], divergence=True
        )
        state = runs.end[0, : self.size]
        growth = np.where(self.logged, state, 0) - before
        vectors = (ends[0] * (densities * np.exp(np.minimum(growth, 600)))).T
        return state, vectors, runs.end[0, -1] + growth.sum()
