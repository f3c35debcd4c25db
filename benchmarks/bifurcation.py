"""`liebig bifurcate` as a whole process, against AUTO-07p's compilation and runs."""

import os
from collections.abc import Iterator
from pathlib import Path

from auto_driver import AUTO_DIR, is_installed
from table import Row, duration, skipped, verdict
from timing import LIEBIG, execute, timed

import liebig

WORK, PEER, TARGET = "`bifurcate lke --vary K=0:2.4`", "AUTO-07p", 4
SOURCE = Path(__file__).resolve().parent / "auto" / "lke.f90"
CONSTANTS = """
NDIM=2, NTST=50, NCOL=4, IAD=3, IADS=1, ISP=2, ILP=1, JAC=0, NMX=1000, NPR=1000, MXBF=0, IID=0
ISW=1, ITMX=20, ITNW=7, NWTN=3, EPSL=1e-9, EPSU=1e-9, EPSS=1e-7, DS=0.01, DSMIN=1e-7
"""
EQUILIBRIA = "IPS=1, IRS=0, ICP=[1], DSMAX=0.02, MXBF=2, A0=0, A1=3, UZSTOP={1: [0.005, 2.4]}"
# The cycles end on a fold, where the period grows without bound.
CYCLES = "IPS=2, IRS='HB1', s='lke', ICP=[1,11], DSMAX=0.1, THL={11: 0}, UZSTOP={11: 500}"


def rows(folder: Path) -> Iterator[Row]:
    if not is_installed():
        yield skipped(WORK, PEER)
        return
    theirs, their_points = timed(lambda: _auto(folder), repeats=3)
    for use, repeats in (("first use", 1), ("repeated", 3)):
        ours, our_points = timed(lambda: _liebig(folder), repeats)
        yield Row(
            f"{WORK}, {use}",
            duration(ours),
            _error(our_points),
            PEER,
            duration(theirs),
            _error(their_points),
            f"{ours / theirs:.1f}× the time",
            f"≤ {TARGET}",
            verdict(ours <= TARGET * theirs),
        )


def _liebig(folder: Path) -> list[float]:
    own_cache = os.environ | {"LIEBIG_CACHE": str(folder / "bifurcation_cache")}
    command = [*LIEBIG, "bifurcate", "lke", "--vary", "K=0:2.4"]
    lines = execute(command, folder, env=own_cache).splitlines()
    return [float(line.split(",")[1]) for line in lines if line.startswith(("transcr", "hopf"))]


def _auto(folder: Path) -> list[float]:
    """Called directly, since AUTO's Python shell would add its own start to the time."""
    objects = sorted((AUTO_DIR / "lib").glob("*.o"))
    execute(["gfortran", "-O2", "-fopenmp", SOURCE, *objects, "-o", "lke"], folder)
    one_core = os.environ | {"OMP_NUM_THREADS": "1"}
    execute([folder / "lke"], folder, f"{CONSTANTS}{EQUILIBRIA}\n", one_core)
    points = [line.split() for line in (folder / "fort.7").read_text().splitlines()]
    (folder / "fort.8").replace(folder / "s.lke")
    execute([folder / "lke"], folder, f"{CONSTANTS}{CYCLES}\n", one_core)
    # The last digit of the type is 1 at a branch point and 3 at a Hopf point.
    return [float(point[4]) for point in points if point[0] != "0" and point[2][-1] in "13"]


def _error(found: list[float]) -> str:
    """The largest, over the three points that have a closed form."""
    model = liebig.load_model("lke")
    exact = ("a*d/(e*c - d)", "a + 2*a*d/(e*c - d)", "e*c*P/(d*theta) - a")
    return f"{max(min(abs(k - model.evaluate(form)) for k in found) for form in exact):.0e}"
