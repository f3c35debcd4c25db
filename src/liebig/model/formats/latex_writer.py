"""Equations as LaTeX. The mathematics keeps to the subset that matplotlib's mathtext draws."""

import re

from liebig.files.latex import GREEK_NAMES, escape, symbol
from liebig.model.expression import PRECEDENCE, Call, Expression, names, precedence, substitute
from liebig.model.model import Model

# A name that starts with this many letters is a word, and no symbol that a paper would print.
_WORD = 4


def to_latex(tree: Expression) -> str:
    """An expression in math mode."""
    if isinstance(tree, str):
        return symbol(tree)
    if not isinstance(tree, Call):
        return _number(tree)
    operator, arguments = tree
    first, last = arguments[0], arguments[-1]
    if operator in ("+", "-"):
        return f"{to_latex(first)} {operator} {_after_sign(last, 1 + (operator == '-'))}"
    if operator == "neg":
        return f"-{_after_sign(first, PRECEDENCE['*'])}"
    if operator == "*":
        right = _after_sign(last, PRECEDENCE["*"])
        # Side by side, 2 and 3 would read as 23, and 2 and a half as a mixed number.
        dot = re.match(r"(\\frac\{)?\d", right)
        return _operand(first, PRECEDENCE["*"]) + (r" \cdot " if dot else r"\,") + right
    if operator == "/":
        return rf"\frac{{{to_latex(first)}}}{{{to_latex(last)}}}"
    if operator == "^":
        base = to_latex(first)
        bare = not isinstance(first, Call) and "^" not in base and not base.startswith("-")
        return f"{base if bare else _brackets(base)}^{{{to_latex(last)}}}"
    inner = ", ".join(map(to_latex, arguments))
    if operator == "sqrt":
        return rf"\sqrt{{{inner}}}"
    if operator == "abs":
        return rf"\left|{inner}\right|"
    return "\\" + ("ln" if operator == "log" else operator) + _brackets(inner)


def _operand(tree: Expression, least: int) -> str:
    text = to_latex(tree)
    return text if precedence(tree) >= least else _brackets(text)


def _after_sign(tree: Expression, least: int) -> str:
    text = _operand(tree, least)
    return _brackets(text) if text.startswith("-") else text


def _brackets(text: str) -> str:
    return rf"\left({text}\right)"


def _number(value: float) -> str:
    digits, _, exponent = repr(float(value)).removesuffix(".0").partition("e")
    if not exponent:
        return digits
    return ("" if digits == "1" else rf"{digits} \times ") + f"10^{{{int(exponent)}}}"


def equations(model: Model) -> list[str]:
    """One line in math mode for each equation, and then for each definition that they use.

    A definition that is a bare alias, or is named by a word, is written in place.
    """
    in_place: dict[str, Expression] = {}
    kept: dict[str, Expression] = {}
    for name, definition in model.definitions.items():
        stem = re.split(r"[\d_]", name)[0]
        word = len(stem) >= _WORD and stem not in GREEK_NAMES
        group = in_place if word or isinstance(definition, str) else kept
        group[name] = substitute(definition, in_place)
    rates = {name: substitute(rate, in_place) for name, rate in model.equations.items()}
    used = {name for rate in rates.values() for name in names(rate)}
    for name in reversed(kept):
        if name in used:
            used.update(names(kept[name]))
    return [
        *(rf"\frac{{d{symbol(name)}}}{{dt}} = {to_latex(rate)}" for name, rate in rates.items()),
        *(f"{symbol(name)} = {to_latex(tree)}" for name, tree in kept.items() if name in used),
    ]


def write(model: Model) -> str:
    """The equations and a table of values, to `\\input` in a document that loads amsmath."""
    aligned = " \\\\\n".join("  " + line.replace(" = ", " &= ", 1) for line in equations(model))
    entries = [(name, symbol(name), value) for name, value in model.parameters.items()]
    entries += [(name, symbol(name) + "(0)", model.initial[name]) for name in model.variables]
    rows = []
    for name, shown, value in entries:
        unit = escape(model.units.get(name, ""))
        meaning = re.sub(r"\*([^*]+)\*", r"\\emph{\1}", escape(model.labels.get(name, "")))
        rows.append(rf"  ${shown}$ & ${_number(value)}$ & {unit} & {meaning} \\")
    lines = [
        f"% {escape(model.name)}. Needs \\usepackage{{amsmath}}.",
        r"\begin{align*}",
        aligned,
        r"\end{align*}",
        "",
        r"\begin{tabular}{llll}",
        r"  Symbol & Value & Unit & Meaning \\ \hline",
        *rows,
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
