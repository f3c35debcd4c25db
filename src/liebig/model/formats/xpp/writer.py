"""A model as an XPPAUT .ode file."""

import functools
import re

from liebig.model.expression import PRECEDENCE, Call, Expression, precedence, to_text
from liebig.model.formats.identifiers import Identifiers
from liebig.model.model import Model

MAX_NAME = 9
# XPPAUT gives no result for a formula of about 200 symbols, so longer ones are written in parts.
MAX_PART = 60
_WORDS = """
    abs acos asin atan atan2 besseli besselj bessely ceil cos cosh del_shft delay done else end erf
    erfc exp flr heav hom_bcs if int ishift lgamma ln log log10 max min mod mouse_vx mouse_vy
    mouse_x mouse_y normal not nxxqq of pi poisson ran set shift sign sin sinh sqrt start sum t tan
    tanh then
"""
RESERVED = (*_WORDS.split(), *(f"arg{number}" for number in range(1, 21)))
# By default XPPAUT takes fixed steps, and stops once a variable passes 100. Its CVODE acts as
# if the two tolerances were swapped, which loses small populations; Dormand-Prince 8 does not.
_OPTIONS = "@ meth=83dp, toler=1e-11, atoler=1e-30, bound=1e30, total=200, dt=0.1, maxstor=200000"


def write(model: Model) -> str:
    names = Identifiers(model, RESERVED, MAX_NAME, str.lower)
    lines = [_comment(model.name)]
    lines += [_comment(f"{new} stands for {old}") for old, new in names.of.items() if new != old]
    lines += [f"par {names.of[name]}={to_text(value)}" for name, value in model.parameters.items()]
    formulas = _Formulas(names, lines)
    # XPPAUT evaluates definitions in the order of the file, which is also the model's.
    for name, tree in model.definitions.items():
        lines.append(f"{names.of[name]}={formulas.text(tree)}")
    for name, tree in model.equations.items():
        lines.append(f"{names.of[name]}'={formulas.text(tree)}")
    lines += [f"init {names.of[name]}={to_text(model.initial[name])}" for name in model.variables]
    return "\n".join([*lines, _OPTIONS, "done", ""])


def _comment(text: str) -> str:
    # Brackets and backslashes are commands even in a comment.
    return "# " + re.sub(r"[^\w,:'()-]+", " ", text)[:200].strip()


class _Formulas:
    """Prints trees, and adds the parts of a long one to `lines` as definitions."""

    def __init__(self, names: Identifiers, lines: list[str]) -> None:
        self.names, self.lines = names, lines

    def text(self, tree: Expression) -> str:
        if isinstance(tree, str):
            return self.names.of[tree]
        if not isinstance(tree, Call):
            return to_text(tree)
        operator, arguments = tree
        if operator not in PRECEDENCE:
            function = "ln" if operator == "log" else operator
            texts = [self.operand(argument, 0) for argument in arguments]
            if len(texts) == 1:
                return f"{function}({texts[0]})"
            return functools.reduce(lambda a, b: f"{function}({self.short(a)},{b})", texts)
        level = PRECEDENCE[operator]
        if operator == "neg":
            return f"-{self.operand(arguments[0], PRECEDENCE['^'] + 1)}"
        left = self.operand(arguments[0], level + (operator == "^"))
        return left + operator + self.operand(arguments[1], level + 1)

    def operand(self, tree: Expression, least: int) -> str:
        text = self.short(self.text(tree))
        bare = text.isidentifier() or (precedence(tree) >= least and not text.startswith("-"))
        return text if bare else f"({text})"

    def short(self, text: str) -> str:
        if len(text) <= MAX_PART:
            return text
        name = self.names.fresh(f"part{len(self.lines)}")
        self.lines.append(f"{name}={text}")
        return name
