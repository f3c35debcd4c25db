"""Run AUTO-07p on any smooth model, and list the bifurcations that it finds."""

import itertools
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
from timing import execute

from liebig.model.expression import Call, Expression
from liebig.model.model import Model

AUTO_DIR = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p"))
CONSTANTS = """
NTST=100, NCOL=4, IAD=3, IADS=1, ISP=2, ILP=1, JAC=0, NPR=9999, IID=0, ISW=1
ITMX=20, ITNW=7, NWTN=3, EPSL=1e-9, EPSU=1e-9, EPSS=1e-7, DSMIN=1e-8
"""
# The last digit of AUTO's type of a point.
KINDS = {1: "BP", 2: "LP", 3: "HB", 5: "cycle LP", 6: "cycle BP", 7: "PD", 8: "TR"}
# Near a loop AUTO's multipliers are noise, so a branch stops once its period has grown so much.
LONGEST = 5
STUBS = "".join(f"subroutine {name}\nend\n" for name in ("bcnd", "icnd", "fopt", "pvls"))


class Found(NamedTuple):
    """A bifurcation, by AUTO's name for it. `state` is an equilibrium, or a cycle's maxima."""

    kind: str
    value: float
    state: list[float]


def is_installed() -> bool:
    """Return whether AUTO and its compiler are there."""
    return bool(shutil.which("gfortran")) and (AUTO_DIR / "lib" / "main.o").exists()


def _fortran(tree: Expression, names: dict[str, str]) -> str:
    if not isinstance(tree, Call):
        return names[tree] if isinstance(tree, str) else f"({tree:.17e})".replace("e", "d")
    parts = [_fortran(part, names) for part in tree.arguments]
    if tree.operator == "^" and isinstance(power := tree.arguments[1], float) and power % 1 == 0:
        parts[1] = f"({power:.0f})"  # a real power of a negative number is undefined
    if tree.operator in "+-*/^":
        return f"({parts[0]} {tree.operator.replace('^', '**')} {parts[1]})"
    return f"(-{parts[0]})" if tree.operator == "neg" else f"{tree.operator}({parts[0]})"


def compile_model(model: Model, parameter: str, folder: Path) -> None:
    """Build AUTO's program for a model, in which `parameter` is free and the others are fixed."""
    names = {name: _fortran(float(value), {}) for name, value in model.parameters.items()}
    names |= {name: f"u({i})" for i, name in enumerate(model.variables, 1)} | {parameter: "par(1)"}
    for name, tree in model.definitions.items():
        names[name] = _fortran(tree, names)
    rates = [f"f({i}) = {_fortran(t, names)}" for i, t in enumerate(model.equations.values(), 1)]
    head = "subroutine func(n, u, icp, par, ijac, f)\ndouble precision u(n), par(*), f(n)\n"
    (folder / "model.f90").write_text(
        head + "\n".join(rates) + "\nend\nsubroutine stpnt\nend\n" + STUBS
    )
    objects = sorted((AUTO_DIR / "lib").glob("*.o"))
    flags = ["-O2", "-fopenmp", "-ffree-line-length-none"]
    execute(["gfortran", *flags, "model.f90", *objects, "-o", "model"], folder)


def _run(folder: Path, size: int, settings: str) -> list[list[str]]:
    """Return the labelled rows of one run's diagram."""
    one_core = os.environ | {"OMP_NUM_THREADS": "1"}
    execute([folder / "model"], folder, f"{CONSTANTS}NDIM={size}, {settings}\n", one_core)
    rows = [line.split() for line in (folder / "fort.7").read_text().splitlines()]
    return [row for row in rows if row and row[0] != "0" and row[3] != "0"]


def _events(rows: list[list[str]], size: int) -> list[Found]:
    kinds = [KINDS.get(int(row[2][-1]), "") if int(row[2]) > 0 else "" for row in rows]
    return [
        Found(kind, float(row[4]), list(map(float, row[6 : 6 + size])))
        for kind, row in zip(kinds, rows, strict=True)
        if kind
    ]


def follow(folder: Path, state: np.ndarray, value: float, ends: tuple[float, float]) -> list[Found]:
    """Follow the equilibria both ways from a state, and then the cycles from each Hopf point."""
    size, scale = len(state), max(ends[1] - ends[0], np.abs(state).max())
    start = f"U={dict(enumerate(state.tolist(), 1))}, PAR={{1: {value}}}"
    found: list[Found] = []
    branches: list[list[Found]] = []
    for way in (1, -1):
        steps = f"DS={way * 1e-4 * scale}, DSMAX={5e-3 * scale}, NMX=2000, MXBF=0"
        rows = _run(
            folder, size, f"IPS=1, IRS=0, ICP=[1], {steps}, {start}, UZSTOP={{1: {list(ends)}}}"
        )
        (folder / "fort.8").replace(folder / "s.rest")
        found += _events(rows, size)
        for label in [row[3] for row in rows if row[2] == "3"]:
            cycles = f"IPS=2, IRS={label}, s='rest', ICP=[1,11], THL={{11: 0}}, DS={1e-3 * scale}"
            period = float(_run(folder, size, f"{cycles}, DSMAX={scale}, NMX=2")[-1][-1])
            stops = f"UZSTOP={{1: {list(ends)}, 11: {LONGEST * period}}}"
            rows = _run(folder, size, f"{cycles}, DSMAX={0.03 * scale}, NMX=300, {stops}")
            branches.append(_events(rows, size))
    hopfs = np.array([[event.value, *event.state] for event in found if event.kind == "HB"])
    # AUTO does not stop where cycles shrink into another Hopf point. It calls that a fold, and
    # turns back, so what it reports from there on is left out.
    near = [1e-4 * (ends[1] - ends[0])] + [0.02 * scale] * size
    for branch in branches:
        found += itertools.takewhile(
            lambda e: not (np.abs(hopfs - [e.value, *e.state]) < near).all(axis=1).any(), branch
        )
    return found
