"""What the equations imply: which variables are populations, their growth rates, Jacobians."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.model.codegen import Function
from liebig.model.model import Model
from liebig.model.symbolic import Regime, Symbolic, divide, order_in

# Equations see an absent population as this number. It vanishes from every sum, and it gives
# quotients such as (P - theta*y)/x their limit from inside. Its inverse square is still finite.
TRACE = 1e-140

_derived: dict[str, "Structure"] = {}


def structure(model: Model) -> "Structure":
    """Derived once for each set of equations, whatever the values of the parameters."""
    signs = [value < 0 for value in model.start]
    key = repr((model.equations, model.definitions, list(model.parameters), signs))
    if key not in _derived:
        _derived[key] = Structure(model)
    return _derived[key]


class Structure(Symbolic):
    """Numerical functions take (state, parameters), and then a regime where their name says so."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.size = len(self.states)
        self._free = (self.states, tuple(self.parameters.values()))
        self._held = (*self._free, [switch.index for switch in self.switches])
        self.is_population = np.array([self._is_population(model, i) for i in range(self.size)])
        self.populations = tuple(np.flatnonzero(self.is_population).tolist())
        # Per capita for a population, and the plain rate for any other variable.
        self.growth = tuple(
            divide(rate, state) if population else rate
            for rate, state, population in zip(
                self.rates, self.states, self.is_population, strict=True
            )
        )
        self._linearised: dict[tuple[str, ...], Function] = {}

    def _is_population(self, model: Model, index: int) -> bool:
        """Whether the variable is a factor of its own rate, so that it never crosses zero."""
        state, rate = self.states[index], self.rates[index]
        if model.start[index] < 0 or order_in(rate, state) < 1:
            return False
        # x*(1/x - 1) has the factor only in appearance.
        random = np.random.default_rng(0)
        probe = random.uniform(0.1, 1, (self.size, 16))
        probe[index] = 1e-100
        values = [value or 0.5 for value in model.parameters.values()]
        per_capita = self.function([divide(rate, state)]).over(probe, values)
        return not (np.abs(per_capita) > 1e20).any()

    def function(self, expressions: Sequence[Any]) -> Function:
        return Function(self._free, expressions, self.switches)

    @functools.cached_property
    def growth_rates(self) -> Function:
        return self.function(self.growth)

    @functools.cached_property
    def jacobian(self) -> tuple[tuple[Any, ...], ...]:
        """Of the rates in the original variables, built from growth so that nothing cancels."""
        rows = []
        for i, growth in enumerate(self.growth):
            row = [growth.diff(state) for state in self.states]
            if self.is_population[i]:
                row = [self.states[i] * entry for entry in row]
                row[i] += growth
            rows.append(tuple(row))
        return tuple(rows)

    @functools.cached_property
    def regimes_at(self) -> Function:
        return self.function([switch.index for switch in self.switches])

    def regime(self, state: Sequence[float], values: Sequence[float]) -> Regime:
        return tuple(map(int, self.regimes_at(state, values)))

    def all_regimes(self) -> list[Regime]:
        return list(itertools.product(*(range(len(switch.scores)) for switch in self.switches)))

    @functools.cached_property
    def scores_in_regime(self) -> Function:
        """The score of each option of each switch, end to end."""
        return Function(self._held, [score for s in self.switches for score in s.scores])

    def linearised_in_regime(self, vary: tuple[str, ...] = ()) -> Function:
        """One row to a variable: its growth, then its derivatives by the state and by `vary`."""
        if vary not in self._linearised:
            symbols = [*self.states, *(self.parameters[name] for name in vary)]
            rows = [[growth, *(growth.diff(s) for s in symbols)] for growth in self.growth]
            self._linearised[vary] = Function(self._held, [entry for row in rows for entry in row])
        return self._linearised[vary]

    def describe(self, regime: Regime) -> str:
        """The active argument of each switch, as the model file writes it."""
        return "; ".join(s.texts[k] for s, k in zip(self.switches, regime, strict=True))

    def with_traces(self, states: Array) -> Array:
        return np.where(self.is_population & (states == 0), TRACE, states)
