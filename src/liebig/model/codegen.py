"""Turn SymPy expressions into Python functions, for one point or for arrays of points."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.str import StrPrinter

from liebig.arrays import Array
from liebig.model.expression import SMOOTH
from liebig.model.symbolic import Switch

_FOR_FLOATS = {name: getattr(math, name) for name in SMOOTH} | {"power": math.pow}
_FOR_ARRAYS = {name: getattr(np, name) for name in SMOOTH} | {"power": np.power, "where": np.where}


class _Printer(StrPrinter):
    def __init__(self, arrays: bool) -> None:
        super().__init__({"order": "none"})
        self.arrays = arrays

    def _print_Float(self, number: Any) -> str:
        return f"({float(number)!r})"

    _print_Exp1 = _print_Pi = _print_Float

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        base, exponent = map(self._print, power.args)
        if power.exp == 1:
            return f"({base})"
        # A negative float to a fractional `**` would turn complex without a word.
        return f"({base})**({exponent})" if power.exp.is_Integer else f"power({base}, {exponent})"

    def _print_Pick(self, pick: Any) -> str:
        index, *options, text = map(self._print, pick.args)
        form = "where({} == {}, {}, {})" if self.arrays else "({2} if {0} == {1} else {3})"
        for number, option in reversed(list(enumerate(options))):
            text = form.format(index, number, option, text)
        return text


class Function:
    """Expressions as a function of groups of symbols, such as (state, parameters, regime).

    Where `switches` are given the function finds the regime itself, and no group holds it.
    """

    def __init__(
        self,
        groups: Sequence[Sequence[Any]],
        expressions: Sequence[Any],
        switches: Sequence[Switch] = (),
    ) -> None:
        self._groups, self._switches = groups, switches
        scores = [score for switch in switches for score in switch.scores]
        shared, results = sp.cse([*scores, *expressions], sp.numbered_symbols("v"), order="none")
        self._shared, self._scores = dict(shared), results[: len(scores)]
        self._results = results[len(scores) :]
        self._on_floats = self._compile(arrays=False)

    def __call__(self, *groups: Sequence[float]) -> list[float]:
        """At one point, given as Python floats, which are several times faster than NumPy's."""
        try:
            return self._on_floats(*groups)
        except (ArithmeticError, ValueError):
            # Perhaps only in an inactive option: NumPy carries infinities along instead.
            return self.over(*groups).tolist()

    def over(self, *groups: Any) -> Array:
        """At many points. Each symbol takes a number or an array; results lie on the last axis."""
        arrays = [[np.asarray(value, float) for value in group] for group in groups]
        shape = np.broadcast_shapes(*(value.shape for group in arrays for value in group))
        values = np.empty((*shape, len(self._results)))
        with np.errstate(all="ignore"):
            for column, value in enumerate(self._on_arrays(*arrays)):
                values[..., column] = value
        return values

    @functools.cached_property
    def _on_arrays(self) -> Callable[..., list[Any]]:
        return self._compile(arrays=True)

    def _compile(self, arrays: bool) -> Callable[..., list[Any]]:
        show, pending = _Printer(arrays).doprint, dict(self._shared)
        lines = [f"[{', '.join(map(str, g))}] = g{i}" for i, g in enumerate(self._groups)]

        def emit(expression: Any) -> str:
            for symbol in sorted(expression.free_symbols & pending.keys(), key=str):
                if symbol in pending:
                    value = emit(pending.pop(symbol))
                    lines.append(f"{symbol} = {value}")
            return str(show(expression))

        scores = iter(self._scores)
        for switch in self._switches:
            options = ", ".join([emit(next(scores)) for _ in switch.scores])
            lines.append(f"{switch.index} = least({options})")
        lines.append(f"return [{', '.join([emit(sp.S(result)) for result in self._results])}]")
        header = f"def function({', '.join(f'g{i}' for i in range(len(self._groups)))}):"
        scope: dict[str, Any] = {"inf": math.inf} | (_FOR_ARRAYS if arrays else _FOR_FLOATS)
        scope["least"] = _least_of_arrays if arrays else _least
        # The source holds only numbered symbols, numbers and the whitelisted functions.
        exec("\n    ".join([header, *lines]), scope)
        return scope["function"]


def _least(*scores: float) -> int:
    return scores.index(min(scores))


def _least_of_arrays(*scores: Any) -> Any:
    return np.argmin(np.broadcast_arrays(*scores), axis=0)
