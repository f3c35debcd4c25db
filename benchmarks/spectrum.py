"""Daphnia's Lyapunov spectrum at K = 35, against JiTCODE. Compilation is left out.

Both average over the same days, so their standard errors agree but for chance.
"""

import functools
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from forms import piecewise_rates
from table import Row, duration, skipped, verdict
from timing import timed

import liebig
from liebig.arrays import Array
from liebig.dynamics.runs.lyapunov import BLOCKS, LONG_RUN

WORK, PEER, TARGET = "Lyapunov spectrum, a day", "JiTCODE", 10
AFTER, UNTIL = 5000, 100_000  # as in Fig. 8
# Orthonormalising only once a day, JiTCODE finds -14 for the last exponent, which is near -20.
INTERVAL = 0.5
Estimate = tuple[Array, Array]  # the exponents, and their standard errors


def rows(_folder: Path) -> Iterator[Row]:
    if not find_spec("jitcode"):
        yield skipped(WORK, PEER)
        return
    model = liebig.load_model("daphnia").with_values(K=35)
    reference = _liebig(model, liebig.Engine(tolerance=1e-16))()
    ours, our_estimate = timed(_liebig(model, liebig.Engine()))
    theirs, their_estimate = timed(_jitcode(model))
    yield Row(
        WORK,
        duration(ours / UNTIL),
        _error(our_estimate, reference),
        PEER,
        duration(theirs / UNTIL),
        _error(their_estimate, reference),
        f"{theirs / ours:.1f}× the speed",
        f"≥ {TARGET}",
        verdict(theirs >= TARGET * ours),
    )


def _liebig(model: liebig.Model, engine: liebig.Engine) -> Callable[[], Estimate]:
    spectrum = functools.partial(liebig.lyapunov, model, engine=engine)
    spectrum(LONG_RUN)  # compiles

    def estimate() -> Estimate:
        found = spectrum(UNTIL, after=AFTER)
        return found.exponents, found.stderr

    return estimate


def _jitcode(model: liebig.Model) -> Callable[[], Estimate]:
    from jitcode import jitcode_lyap, y
    from symengine import sympify

    states, light, rates = piecewise_rates(model)
    names = {sympify(state): y(index) for index, state in enumerate(states)}
    rates = [sympify(rate.subs(light, model.parameters["K"])).subs(names) for rate in rates]
    system = jitcode_lyap(rates, simplify=False, verbose=False)
    system.generate_f_C(simplify=False)
    system.compile_C()
    system.set_integrator("dop853", rtol=1e-6, atol=1e-10)

    def estimate() -> Estimate:
        system.set_initial_value(model.start, 0)
        times = INTERVAL * np.arange(1, UNTIL / INTERVAL + 1)
        local = np.array([system.integrate(time)[1] for time in times])[times > AFTER]
        blocks = local.reshape(BLOCKS, -1, len(states)).mean(axis=1)
        return blocks.mean(axis=0), blocks.std(axis=0, ddof=1) / np.sqrt(BLOCKS)

    return estimate


def _error(estimate: Estimate, reference: Estimate) -> str:
    """Chaotic runs part, so the worst exponent's distance is given in standard errors."""
    exponents, stderr = estimate
    distance = np.max(np.abs(exponents - reference[0]) / reference[1])
    return f"{distance:.1g} s.e.; λ₁ = {exponents[0]:.4f} ± {stderr[0]:.4f}"
