"""The peers' sweeps. Each is set up once, and then maps values of K to the logs of end states.

A peer only samples the kept days, once a day, while liebig locates every extremum.
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from forms import in_logarithms, piecewise_rates
from scipy.integrate import solve_ivp
from timing import execute

import liebig
from liebig.arrays import Array

AFTER, UNTIL = 2000, 3000
DAYS = np.arange(AFTER, UNTIL + 1.0)
Sweep = Callable[[Array], Array]


def lsoda(model: liebig.Model, tolerance: float, _folder: Path) -> Sweep:
    import sympy as sp

    logged = in_logarithms(model)
    states, light, rates = piecewise_rates(logged)
    # Python's floats are several times faster than NumPy's on four variables.
    function = sp.lambdify([states, light], rates, "math", cse=True)

    def end(value: float) -> Array:
        return solve_ivp(
            lambda _, state: function(state.tolist(), value),
            (0, UNTIL),
            logged.start,
            "LSODA",
            DAYS,
            rtol=tolerance,
            atol=tolerance,
        ).y[:, -1]

    return lambda values: np.array([end(value) for value in values.tolist()])


def roadrunner(model: liebig.Model, tolerance: float, _folder: Path) -> Sweep:
    from roadrunner import RoadRunner

    logged = in_logarithms(model)
    runner = RoadRunner(liebig.export(logged, "sbml"))
    runner.integrator.relative_tolerance = runner.integrator.absolute_tolerance = tolerance
    runner.integrator.maximum_num_steps = 10**7
    runner.timeCourseSelections = list(logged.variables)

    def end(value: float) -> Array:
        runner.reset()
        runner["K"] = value
        return np.array(runner.simulate(times=[0, *DAYS])[-1])

    return lambda values: np.array([end(value) for value in values.tolist()])


def xppaut(model: liebig.Model, tolerance: float, folder: Path) -> Sweep:
    text = liebig.export(in_logarithms(model), "xpp")

    def ends(values: Array) -> Array:
        # One process runs the whole range, which is even, and writes a file for each value.
        options = (
            f"@ meth=cvode, toler={tolerance}, atoler={tolerance}, bound=1e30, dt=1\n"
            f"@ total={UNTIL}, trans={AFTER}, maxstor={UNTIL}\n"
            f"@ range=1, rangeover=K, rangelow={values[0]}, rangehigh={values[-1]}\n"
            f"@ rangestep={len(values) - 1}, rangereset=yes, rangeoldic=yes"
        )
        (folder / "sweep.ode").write_text(re.sub(r"(?m)^@.*", options, text))
        execute(["xppaut", "sweep.ode", "-silent"], folder)
        files = [folder / f"output.dat.{index}" for index in range(len(values))]
        return np.array([path.read_text().splitlines()[-1].split()[1:] for path in files], float)

    return ends
