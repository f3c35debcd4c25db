"""A model in the forms that suit the peers best."""

import operator
from dataclasses import replace
from math import log
from typing import Any

from liebig import Model
from liebig.model.expression import Call, Expression

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def in_logarithms(model: Model) -> Model:
    """Return the model in the logarithms of its variables, so that no solver loses a rare one."""
    return replace(
        model,
        equations={f"log_{v}": Call("/", (rate, v)) for v, rate in model.equations.items()},
        definitions={v: Call("exp", (f"log_{v}",)) for v in model.variables} | model.definitions,
        initial={f"log_{v}": log(value) for v, value in model.initial.items()},
    )


def piecewise_rates(model: Model) -> tuple[list[Any], Any, list[Any]]:
    """Return the states, K and the rates in SymPy, with all other parameters filled in."""
    import sympy as sp

    states, light = [sp.Symbol(name) for name in model.variables], sp.Symbol("K")
    known = model.parameters | dict(zip(model.variables, states, strict=True)) | {"K": light}

    def convert(tree: Expression) -> Any:
        if isinstance(tree, str):
            return known[tree] if tree in known else convert(model.definitions[tree])
        if not isinstance(tree, Call):
            return tree
        parts = [convert(argument) for argument in tree.arguments]
        if tree.operator == "min":
            return sp.Piecewise((parts[0], parts[0] < parts[1]), (parts[1], True))
        return (_ARITHMETIC | {"neg": operator.neg, "exp": sp.exp})[tree.operator](*parts)

    return states, light, [convert(rate) for rate in model.equations.values()]
