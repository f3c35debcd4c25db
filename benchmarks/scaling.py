"""How the time and the memory of a sweep grow with ten times the points."""

import functools
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from table import Row, duration, verdict
from timing import timed

import liebig

FEW, MANY, TARGET = 32, 320, 11
# Read beforehand, or the reader's buffer would be the peak of memory.
MODEL = liebig.load_model("daphnia")
# Fig. 5b's range, in which every run has extrema to keep.
_sweep = functools.partial(liebig.sweep, MODEL, {"K": (27, 75)}, until=600, after=300)


def rows(_folder: Path) -> Iterator[Row]:
    _sweep(points=FEW)  # compiles
    few, many = (timed(functools.partial(_sweep, points=n), repeats=5)[0] for n in (FEW, MANY))
    yield Row(
        f"sweep of {MANY} points, time",
        duration(many),
        peer=f"{FEW} points",
        theirs=duration(few),
        ratio=f"{many / few:.1f}× the time",
        target=f"≤ {TARGET}",
        verdict=verdict(many <= TARGET * few),
    )
    (low_peak, low_output), (peak, output) = _memory(FEW), _memory(MANY)
    yield Row(
        f"sweep of {MANY} points, peak of Python's and NumPy's memory",
        f"{peak / 1e3:.0f} kB",
        peer=f"{FEW} points",
        theirs=f"{low_peak / 1e3:.0f} kB",
        ratio=f"{peak / low_peak:.1f}× the memory",
        target=f"≤ {output / low_output:.1f}, as the output",
        verdict=verdict(peak / low_peak <= output / low_output),
    )


def _memory(points: int) -> tuple[int, int]:
    """Return the peak and the output in bytes. Resident size would show the compiler's peak."""
    tracemalloc.start()
    diagram = _sweep(points=points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, sum(a.nbytes for a in (diagram.values, diagram.final, *diagram.extrema.values()))
