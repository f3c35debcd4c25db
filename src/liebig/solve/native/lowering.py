"""Expression graphs as instructions."""

import functools
import hashlib
import operator
import struct
from collections.abc import Callable, Mapping, Sequence

from liebig.model.graph import Node, in_order
from liebig.solve.native import elementary
from liebig.solve.native.ir import POINTER, Code, Value, maximum, minimum, sqrt, where
from liebig.solve.native.workspace import Slots, whole

# A function with no more exponentials than this has them written out, so that they overlap in the
# processor. More would only take longer to compile.
INLINED_EXPONENTIALS = 6

_OPERATORS: dict[str, Callable[..., Value]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": operator.abs,
    "max": maximum,
    "sqrt": sqrt,
    "less": lambda a, b: where(a < b, 1, 0),
    "scale": lambda a, b: where(a.equals(0), 0, a * b),
}
# Where a symbol, or a part of the graph that was computed beforehand, is kept.
Places = Mapping[Node, tuple[Slots, int]]


class Lowering:
    """Emits the nodes that one function needs, each of them once."""

    def __init__(self, code: Code, places: Places, roots: Sequence[Node]) -> None:
        self.code, self.places, self.values = code, places, dict[Node, Value]()
        exponentials = sum(node.operator == "exp" for node in in_order(roots, places))
        self._inline = exponentials <= INLINED_EXPONENTIALS

    def __contains__(self, node: Node) -> bool:
        return node in self.values or node in self.places

    def __call__(self, root: Node) -> Value:
        """Return the value of a node, emitting what it still needs."""
        for node in in_order([root], self):
            self.values[node] = self._operation(node, list(map(self._known, node.arguments)))
        return self._known(root)

    def _known(self, node: Node) -> Value:
        if node in self.values:
            return self.values[node]
        slots, index = self.places[node]
        return slots[index]

    def _operation(self, node: Node, arguments: list[Value]) -> Value:
        match node.operator:
            case "const":
                return self.code.constant(node.value)
            case name if name in _OPERATORS:
                return _OPERATORS[name](*arguments)
            case "ipow":
                return _whole_power(arguments[0], node.value)
            case "pick":
                index, value, *options = arguments
                for number, option in enumerate(options):
                    value = where(index > number + 0.5, option, value)
                return value
            case "least":
                least, index = arguments[0], self.code.constant(0)
                for number, score in enumerate(arguments[1:], start=1):
                    index, least = where(score < least, number, index), minimum(score, least)
                return index
            case "lookup":
                return _lookup(node.value, arguments[0])
            case "row":
                return _row(node.value, arguments[0])
            case "exp" if self._inline:
                return elementary.exp(*arguments)
        return elementary.call(node.operator, *arguments)


def _whole_power(base: Value, exponent: int) -> Value:
    squares = [base]
    for _ in range(exponent.bit_length() - 1):
        squares.append(squares[-1] * squares[-1])
    return functools.reduce(operator.mul, (s for k, s in enumerate(squares) if exponent >> k & 1))


def _lookup(table: tuple[float, ...], index: Value) -> Value:
    """Return each lane's entry of a table. The index is bounded, for the sake of idle lanes."""
    code, name = index.code, f"table{hashlib.sha256(repr(table).encode()).hexdigest()[:16]}"
    if name not in code.functions:
        entries = ", ".join(f"double 0x{struct.pack('>d', entry).hex()}" for entry in table)
        code.declarations[f"@{name}_ = private constant [{len(table)} x double] [{entries}]"] = None
        with code.function(name, index) as values:
            bounded = minimum(maximum(values[0], 0), len(table) - 1)
            base = Value(code, POINTER, False, f"@{name}_")
            values.append(
                code.vector([code.load(base, whole(bounded.lane(k))) for k in range(code.width)])
            )
    return code.call(name, index, pure=True)


def _row(table: tuple[float, ...], x: Value) -> Value:
    """Return the piece of a rising table in which x lies, by bisection."""
    row, last = x.like(0), len(table) - 2
    for bit in reversed(range(last.bit_length())):
        further = minimum(row + 2**bit, last)
        row = where(_lookup(table, further) <= x, further, row)
    return row
