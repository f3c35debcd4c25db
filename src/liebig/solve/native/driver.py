"""The native engine as analyses see it: it fills a table of runs, and calls kernels until all end."""

import ctypes
import functools
from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.solve.interface import REPORT_EVERY, Crossings, Outcome, Runs, System, Tasks
from liebig.solve.native import machine
from liebig.solve.native.kernel import kernel_text, most_crossings
from liebig.solve.native.recording import HEAD
from liebig.solve.native.workspace import COLUMNS, Method, Record

MAX_STEPS = 100_000_000
# The widest vectors that repay their registers, and the width for a run or two.
MAX_LANES, FEW_LANES = 16, 2
# A kernel returns after about so many operations, so that Ctrl-C and a progress bar get their turn.
SLICE = 200_000_000


@functools.cache
def _kernel(system: System, method: Method, width: int, _target: machine.Target) -> tuple[Any, int]:
    """Return a kernel and its number of slots. The stiff one is compiled only if it is needed."""
    text, slots = kernel_text(system, method, width)
    return machine.load(text, "advance", *[ctypes.c_void_p] * 5, *[ctypes.c_int64] * 3), slots


class Native:
    """The integrator of one system, which takes up to `lanes` runs at once."""

    def __init__(self, system: System, lanes: int) -> None:
        self.system, self.record, self.target = system, Record(system), machine.host()
        self.lanes = min(MAX_LANES, max(FEW_LANES, 1 << (lanes - 1).bit_length()))
        self._blank = np.zeros(self.record.width)
        self._blank[: len(COLUMNS)] = list(COLUMNS.values())
        self._blank[self.record.modes] = np.nan
        self._blank[self.record.direction], self._blank[self.record.pending] = 1, -1

    def run(self, tasks: Tasks, progress: Callable[[float], None]) -> Runs:
        """Carry out the tasks. One that fails does not affect the others."""
        column, size = self.record.column, len(self.system.coordinates)
        records, budget = self._records(tasks), min(tasks.max_steps, MAX_STEPS)
        records[:, column["steps_left"]] = budget
        counts = [len(times) for times in tasks.times]
        firsts = np.cumsum([0, *counts])
        times = np.concatenate([*tasks.times, [np.inf]], dtype=float)
        samples = np.empty((firsts[-1], size))
        if counts:
            records[:, column["sample"]] = records[:, column["row"]] = firsts[:-1]
            records[:, column["last_sample"]] = firsts[1:] - 1
            records[:, column["due"]] = np.where(counts, times[firsts[:-1]], np.inf)
        for k in np.flatnonzero(records[:, column["end"]] <= records[:, column["time"]]).tolist():
            records[k, column["status"]] = Outcome.DONE
            if counts:
                samples[firsts[k] : firsts[k + 1]] = tasks.start[k]
                records[k, column["row"]] = firsts[k + 1]
        rows = self._advance(records, times, samples, progress)
        reached = records[:, column["row"]].astype(int).tolist()
        return Runs(
            outcome=records[:, column["status"]].astype(int),
            time=records[:, column["time"]],
            end=records[:, self.record.state],
            halt=records[:, column["halt"]],
            steps=budget - records[:, column["steps_left"]],
            crossings=Crossings.from_rows(rows[rows[:, 0] > 0, 1:]),
            samples=[
                samples[first:last] for first, last in zip(firsts[:-1], reached, strict=False)
            ],
        )

    def _records(self, tasks: Tasks) -> Array:
        record, records = self.record, np.tile(self._blank, (len(tasks.start), 1))
        records[:, record.state], records[:, record.floors] = tasks.start, tasks.floors
        records[:, record.constants] = tasks.constants
        records[:, record.extreme] = tasks.start[:, : record.extreme.stop - record.extreme.start]
        for name, value in (
            ("time", tasks.begin),
            ("end", tasks.end),
            ("tolerance", tasks.tolerance),
            ("max_step", tasks.max_step),
            ("extrema", tasks.extrema),
            ("crossings_left", tasks.most_crossings),
        ):
            records[:, record.column[name]] = value
        return records

    def _width(self, runs: int) -> int:
        """Return how many lanes to use. Idle ones cost time, and so does compiling another kernel.

        Tangent vectors come in the same number every time, so that a kernel may as well fit them.
        """
        fitting = min(self.lanes, max(FEW_LANES, 1 << (runs - 1).bit_length()))
        return fitting if self.system.blocks > 1 or fitting == FEW_LANES else self.lanes

    def _advance(
        self, records: Array, times: Array, samples: Array, progress: Callable[[float], None]
    ) -> Array:
        """Call the kernels in turn until no run is under way, and return the rows of crossings."""
        width = self._width(len(records))
        status, time, end = (records[:, self.record.column[k]] for k in ("status", "time", "end"))
        length, spare = HEAD + self.system.size, most_crossings(self.system, width)
        crossings, whole = np.zeros(1 + 4 * spare * length), (end - time).sum()
        # A run may change its method many times, so all that a call needs is made ready once.
        arrays = [array.ctypes.data for array in (records, times, samples, crossings)]
        ready: dict[Method, tuple[Any, Array, int, int]] = {}
        reported = monotonic()
        while True:
            listed = status.tolist()
            explicit, stiff = listed.count(Method.EXPLICIT), listed.count(Method.STIFF)
            if not explicit + stiff:
                break
            # The method with more runs goes first, while the other one's queue fills.
            method = Method.STIFF if stiff > explicit else Method.EXPLICIT
            if method not in ready:
                kernel, slots = _kernel(self.system, method, width, self.target)
                memory, steps = (
                    _aligned_zeros(slots * width),
                    SLICE // (20 * slots + self.system.size**3),
                )
                ready[method] = kernel, memory, memory.ctypes.data, 1 + steps // width
            if crossings[0] > len(crossings) // length - 2 * spare:
                crossings = np.concatenate([crossings, np.zeros(len(crossings))])
                arrays[-1] = crossings.ctypes.data
            kernel, _, place, steps = ready[method]
            kernel(place, *arrays, len(records), (len(crossings) - 1) // length - spare, steps)
            if monotonic() > reported + REPORT_EVERY:
                progress(1 - (end - time)[status < 0].sum() / whole)
                reported = monotonic()
        progress(1)
        return crossings[1 : 1 + int(crossings[0]) * length].reshape(-1, length)


def _aligned_zeros(count: int) -> Array:
    """Return zeros that start on a cache line, as the kernels' vectors should."""
    spare = np.zeros(count + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + count]
