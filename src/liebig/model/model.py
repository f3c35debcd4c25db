"""A model: its equations as trees, with the values of its parameters and its start."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from liebig.errors import InputError, suggestion
from liebig.files.typeset import plain
from liebig.model.expression import Expression, evaluate, names
from liebig.model.parser import parse

_CONSTANTS = {
    "e": "Write e^x as exp(x). Or add it to 'parameters'.",
    "pi": "Add 'pi: 3.141592653589793' to 'parameters'.",
}


@dataclass(frozen=True)
class Model:
    """A system of ordinary differential equations. Get one from `liebig.load_model`.

    Each definition comes after those that it uses. `domain`, and each entry of `regimes`, hold
    margins: expressions that are non-negative where the file's inequalities hold.
    """

    name: str
    equations: dict[str, Expression]
    initial: dict[str, float]
    parameters: dict[str, float] = field(default_factory=dict)
    definitions: dict[str, Expression] = field(default_factory=dict)
    domain: tuple[Expression, ...] = ()
    regimes: dict[str, tuple[Expression, ...]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.equations)

    @property
    def start(self) -> list[float]:
        """The initial values, in the order of the variables."""
        return [self.initial[name] for name in self.equations]

    def with_values(self, values: Mapping[str, float] | None = None, /, **more: float) -> "Model":
        """A copy with other parameters or initial values."""
        parameters, initial = dict(self.parameters), dict(self.initial)
        for given, value in {**(values or {}), **more}.items():
            name = plain(given)
            if name not in parameters and name not in initial:
                raise InputError(
                    f"{self.name} has no parameter or variable '{given}'. "
                    + suggestion(name, [*parameters, *initial])
                )
            section = parameters if name in parameters else initial
            section[name] = finite(value, given)
        return replace(self, parameters=parameters, initial=initial)

    def parameter(self, given: str) -> str:
        """The name of a parameter as the model spells it."""
        if plain(given) not in self.parameters:
            raise InputError(
                f"{self.name} has no parameter '{given}'. {suggestion(given, self.parameters)}"
            )
        return plain(given)

    def evaluate(self, expression: Expression, states: Any = None, /, **values: Any) -> Any:
        """An expression at `states`, whose last axis is the variables; by default at the start.

        Keywords replace parameters, variables or definitions, and may be arrays.
        """
        tree = parse(expression) if isinstance(expression, str) else expression
        self.check_names(tree)
        values = {plain(name): value for name, value in values.items()}
        return self._evaluate([tree], states, values)[0]

    def _evaluate(
        self, trees: Sequence[Expression], states: Any, values: dict[str, Any]
    ) -> list[Any]:
        import numpy as np

        columns = np.moveaxis(np.asarray(self.start if states is None else states, float), -1, 0)
        known = _Known(self.parameters | dict(zip(self.variables, columns, strict=True)) | values)
        known.definitions, zeros = self.definitions, np.zeros(columns.shape[1:])
        with np.errstate(all="ignore"):
            return [evaluate(tree, known) + zeros for tree in trees]

    def check_names(self, tree: Expression) -> None:
        known = [*self.equations, *self.parameters, *self.definitions]
        for name in names(tree):
            if name not in known:
                raise InputError(_unknown(name, known))

    def satisfies(self, margins: Sequence[Expression], states: Any, /, **values: Any) -> Any:
        """Where no margin is negative by more than rounding."""
        import numpy as np

        holds = np.ones(np.shape(states)[:-1], dtype=bool)
        for margin in self._evaluate(margins, states, values):
            holds = holds & ~(margin < -1e-12)
        return holds


class _Known(dict[str, Any]):
    """Values by name. A definition is worked out when it is first needed."""

    definitions: dict[str, Expression]

    def __missing__(self, name: str) -> Any:
        self[name] = evaluate(self.definitions[name], self)
        return self[name]


def finite(value: Any, name: str) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a finite number, such as 0.25 or 1e-3, not {value!r}.")


def _unknown(name: str, known: Sequence[str]) -> str:
    if name == "t":
        return "equations cannot depend on time. Add a variable whose equation is 1, and use that."
    if name in _CONSTANTS:
        return f"'{name}' is not defined. {_CONSTANTS[name]}"
    if factors := _factors(name, known):
        return f"'{name}' is not defined. For a product write '{'*'.join(factors)}'."
    return f"'{name}' is not defined. {suggestion(name, known)} Or add it to 'parameters'."


def _factors(name: str, known: Sequence[str]) -> list[str]:
    """The known names that spell this one, as `r`, `x` and `y` spell `rxy`; or none."""
    spelt: dict[int, list[str]] = {0: []}  # by the length of the prefix
    for start in range(min(len(name), 40)):
        for factor in known if start in spelt else ():
            if name.startswith(factor, start):
                spelt.setdefault(start + len(factor), [*spelt[start], factor])
    return spelt.get(len(name), [])
