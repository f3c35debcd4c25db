"""A whitelist parser for equations. It builds trees and never runs code."""

import math
import re

from liebig.errors import InputError, suggestion
from liebig.files.typeset import plain
from liebig.model.expression import PRECEDENCE, SMOOTH, SWITCHES, Call, Expression

MAX_LENGTH = 5000
MAX_DEPTH = 100

_HINTS = {
    ",": " Write decimals with a point.",
    "|": " Write |x| as abs(x).",
    "√": " Write √x as sqrt(x).",
}
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{_NAME}|\S")


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def parse(text: str) -> Expression:
    """The tree of an expression. The caller adds the file and line to an `InputError`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"is over {MAX_LENGTH} characters. Move parts of it to 'definitions'.")
    parser = _Parser(_TOKEN.findall(plain(text)))
    tree, _ = parser.expression(0, 0)
    parser.expect("")
    return tree


def parse_inequality(text: str) -> list[Expression]:
    """Margins that are non-negative where a chain such as `0 <= x <= K` holds."""
    parts = re.split("([<>])=?", plain(text))
    if len(parts) < 3:
        raise InputError(f"'{text}' is no inequality. Write it like '0 <= x <= K'.")
    sides = [parse(part) for part in parts[::2]]
    return [
        Call("-", (left, right) if sign == ">" else (right, left))
        for left, sign, right in zip(sides, parts[1::2], sides[1:], strict=False)
    ]


class _Parser:
    """Precedence climbing. Each method returns a tree and its height."""

    def __init__(self, tokens: list[str]) -> None:
        self.rest = ["", *reversed(tokens)]
        self.last = ""

    def take(self) -> str:
        self.last = self.rest.pop()
        return self.last

    def expect(self, wanted: str) -> None:
        found = self.rest[-1]
        if found == wanted:
            self.take()
        elif not found:
            raise InputError("a '(' is never closed. Add the ')'.")
        elif found == ")":
            raise InputError("a ')' closes nothing. Remove it, or add the '('.")
        elif found == "(" or found[-1].isalnum():
            raise InputError(
                f"an operator is missing between '{self.last}' and '{found}'. "
                f"For a product write '{self.last}*{found}'."
            )
        else:
            raise _unexpected(found)

    def expression(self, least: int, depth: int) -> tuple[Expression, int]:
        _check_depth(depth)
        tree, height = self.operand(depth)
        while self.rest[-1] in tuple("+-*/^") and PRECEDENCE[self.rest[-1]] >= least:
            operator = self.take()
            # Powers group to the right, and the other operators to the left.
            right, other = self.expression(PRECEDENCE[operator] + (operator != "^"), depth + 1)
            tree, height = Call(operator, (tree, right)), 1 + max(height, other)
            _check_depth(height)
        return tree, height

    def operand(self, depth: int) -> tuple[Expression, int]:
        before, token = self.last, self.take()
        if not token and before:
            raise InputError(f"the expression ends after '{before}'. Complete it.")
        if not token:
            raise InputError("the expression is empty. Write one.")
        if token in ("+", "-"):
            tree, height = self.expression(PRECEDENCE["neg"], depth + 1)
            return (Call("neg", (tree,)) if token == "-" else tree), height + 1
        if token == "(":
            inner = self.expression(0, depth + 1)
            self.expect(")")
            return inner
        if is_name(token):
            return self.call(token, depth) if self.rest[-1] == "(" else (token, 0)
        if not re.match(r"\.?[0-9]", token):
            raise _unexpected(token)
        if not math.isfinite(float(token)):
            raise InputError(f"{token} is too large a number. Rescale the model.")
        return float(token), 0

    def call(self, name: str, depth: int) -> tuple[Expression, int]:
        function = "log" if name == "ln" else name
        if base := re.fullmatch(r"log_?(\d+)", name):  # not to be taken for a misspelt log
            raise InputError(f"'{name}' is no function. Write 'log(...)/log({base[1]})'.")
        if function not in SWITCHES + SMOOTH:
            raise InputError(
                f"'{name}' is no function. {suggestion(name, SWITCHES + SMOOTH)} For a product "
                f"write '{name}*('. A definition takes no arguments."
            )
        self.take()
        parts = [self.expression(0, depth + 1)]
        while self.rest[-1] == ",":
            self.take()
            parts.append(self.expression(0, depth + 1))
        self.expect(")")
        if (len(parts) > 1) != (function in ("min", "max")):
            wanted = "one argument" if len(parts) > 1 else "two or more arguments"
            raise InputError(f"{name}() takes {wanted}, not {len(parts)}. Check the commas.")
        arguments, heights = zip(*parts, strict=True)
        return Call(function, arguments), 1 + max(heights)


def _check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"is nested over {MAX_DEPTH} deep. Move parts of it to 'definitions'.")


def _unexpected(token: str) -> InputError:
    hint = _HINTS.get(token, "")
    return InputError(
        f"'{token}' is out of place. Use numbers, names, + - * / ^, brackets and functions.{hint}"
    )
