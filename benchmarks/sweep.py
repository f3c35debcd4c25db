"""The sweep of Daphnia's Fig. 5 on one core, at no larger error. Compilation is left out."""

import functools
import shutil
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import sweep_peers
from sweep_peers import AFTER, UNTIL
from table import Row, duration, skipped, verdict
from timing import timed

import liebig
from liebig.arrays import Array

# A peer takes its runs one by one, so every fourth value gives its time for a run.
LIGHT, POINTS, STRIDE = (2, 200), 257, 4
LOOSEST_FIRST = [10.0**-digits for digits in range(6, 16)]
# The peer, whether it is there, its sweep, its tolerance, and how many times as fast we aim to be.
PEERS = [
    ("libRoadRunner", find_spec("roadrunner"), sweep_peers.roadrunner, 1e-9, 3),
    ("libRoadRunner", find_spec("roadrunner"), sweep_peers.roadrunner, 1e-12, 3),
    ("SciPy LSODA", True, sweep_peers.lsoda, 1e-9, 25),
    ("XPPAUT", shutil.which("xppaut"), sweep_peers.xppaut, 1e-9, None),
]


def rows(folder: Path) -> Iterator[Row]:
    model, values = liebig.load_model("daphnia"), np.linspace(*LIGHT, POINTS)[::STRIDE]
    for name, installed, prepare, tolerance, target in PEERS:
        peer = f"{name}, {tolerance:g}"
        if not installed:
            yield skipped("sweep", peer)
            continue
        theirs, ends = timed(functools.partial(prepare(model, tolerance, folder), values))
        theirs /= len(values)
        matched = next(t for t in LOOSEST_FIRST if _error(_ours(t)[1]) <= _error(ends))
        for own, label in ((matched, "matched"), (liebig.Engine().tolerance, "default")):
            ours, our_ends = _ours(own)
            judged = target and label == "matched"
            yield Row(
                f"sweep, a run, {label} tolerance {own:g}",
                duration(ours),
                f"{_error(our_ends):.0e}",
                peer,
                duration(theirs),
                f"{_error(ends):.0e}",
                f"{theirs / ours:.2f}× the speed",
                f"≥ {target}" if judged else "",
                verdict(theirs >= target * ours) if judged else "",
            )


@functools.cache
def _ours(tolerance: float) -> tuple[float, Array]:
    engine = liebig.Engine(tolerance=tolerance)
    sweep = functools.partial(liebig.sweep, "daphnia", {"K": LIGHT}, engine=engine)
    sweep(points=2, until=1)  # compiles
    seconds, diagram = timed(lambda: sweep(points=POINTS, after=AFTER, until=UNTIL))
    return seconds / POINTS, np.log(diagram.final[::STRIDE])


def _error(ends: Array) -> float:
    """The relative error of the worst variable. The median over K leaves out the chaotic runs."""
    return float(np.median(np.abs(ends - _ours(1e-16)[1]).max(axis=1)))
