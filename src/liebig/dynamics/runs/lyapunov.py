"""The Lyapunov spectrum, by repeated orthonormalisation (Benettin et al. 1980, Meccanica 15)."""

import math

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.results import Spectrum
from liebig.dynamics.runs.trajectory import outside_domain
from liebig.dynamics.settings import Progress, announce, check_window, silent
from liebig.model.formats.load import ModelLike, load_model
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow
from liebig.solve.systems import with_tangents

RECORDS = 1000
BLOCKS = 20
# From this length on, a run repays the slower compilation of faster code.
LONG_RUN = 20_000


def lyapunov(
    model: ModelLike,
    until: float = 10_000,
    *,
    after: float | None = None,
    engine: EngineLike = "heyoka",
    progress: Progress = silent,
) -> Spectrum:
    """The exponents of the original variables, averaged from `after` (a tenth) to `until`.

    The standard error is that of the means of 20 consecutive blocks.
    """
    model = load_model(model)
    after = until / 10 if after is None else after
    check_window(after, until)
    notes = outside_domain(model)
    announce(notes)
    basis = _TangentBasis(Flow(model, engine, unrolled=until >= LONG_RUN))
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
    dimensions = kaplan_yorke(running)
    return Spectrum(model, exponents, stderr, dimension, times, running, dimensions, notes=notes)


def kaplan_yorke(exponents: Array) -> Array:
    """k + (λ1 + ... + λk)/|λ(k+1)|, for the largest k whose sum is not negative; row by row."""
    ordered = np.sort(exponents)[..., ::-1]
    sums = np.cumsum(ordered, axis=-1)
    # Each exponent counts in full while the sum stays positive, and then for what is left of it.
    left = (sums - ordered).clip(0) / np.maximum(-ordered, 1e-300)
    return np.where(sums >= 0, 1, left).sum(axis=-1)


class _TangentBasis:
    """Orthonormal tangent vectors, carried along the run.

    The last is left out: its stretch is the volume's, which the divergence gives, less that of the
    others. So the strongest contraction sets neither the step nor the pace of orthonormalising.
    """

    def __init__(self, flow: Flow) -> None:
        self.flow, self.size, self.system = flow, flow.structure.size, with_tangents(flow.structure)
        self.task, self.time, self.interval = flow.task(flow.model.start), 0.0, 0.1
        # The axes could lie in invariant subspaces; a seeded random frame does not.
        vectors = np.linalg.qr(np.random.default_rng(0).normal(size=(self.size, self.size - 1)))[0]
        self.state = np.concatenate([self.task.start, vectors.ravel(), [0]])
        # The e-foldings by which vectors may part before the weakest drowns in the solver's error.
        self.reach = -np.log(flow.engine.tolerance) * (0.4 if flow.engine.name == "heyoka" else 0.2)

    def advance(self, until: float) -> Array:
        """The logarithm of each vector's stretch up to `until`."""
        size, total = self.size, np.zeros(self.size)
        while self.time < until:
            end = min(until, self.time + self.interval)
            task = self.task._replace(start=self.state.tolist())
            state = self.flow.run([task], [self.time, end], system=self.system)[0].end
            vectors = state[size:-1].reshape(size, size - 1)
            triangle = np.asarray(np.linalg.qr(vectors, mode="r"))
            logs = [math.log(abs(length) + 1e-300) for length in triangle.diagonal().tolist()]
            spread = max([0, *logs]) - min([0, *logs])
            allowed = (end - self.time) * self.reach / max(spread, 1e-9)
            self.interval = min(2 * self.interval, allowed, until)
            if spread > 1.5 * self.reach:
                continue
            total += [*logs, state[-1] - sum(logs)]
            # Dividing by the triangle keeps the 1e-40 of a rare species, which LAPACK's own Q
            # would replace by rounding noise. The recovery would inflate that into false chaos.
            state[size:-1], state[-1] = (vectors @ np.linalg.inv(triangle)).ravel(), 0
            self.state, self.time = state, end
        return total
