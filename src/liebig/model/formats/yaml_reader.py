"""Read and check model files."""

import graphlib
import math
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from liebig.errors import InputError, suggestion
from liebig.files.document import Document, read_yaml
from liebig.files.typeset import plain
from liebig.model.expression import SWITCHES, Call, Expression, measure, names, walk
from liebig.model.model import Model, finite
from liebig.model.parser import MAX_DEPTH, MAX_TERMS, is_name, parse, parse_inequality

BUILTIN = Path(__file__).parents[1] / "builtin"
MAX_VARIABLES = 50
MAX_SURFACES = 200
_SECTIONS = ("parameters", "definitions", "equations", "initial", "regimes", "labels", "units")
_KEYS = (*_SECTIONS, "format", "name", "extends", "domain")
# How papers write the keys: dx/dt or x', and x(0).
_NOTATIONS = {
    "equations": r"d(\w+)\s*/\s*dt|(\w+)['’′]",
    "initial": r"(\w+)\(0\)",
}

ModelLike = Model | str | os.PathLike[str]
T = TypeVar("T")


class _Entry(NamedTuple):
    """A value, with the place that wrote it: in a variant, that may be the parent's file."""

    value: Any
    place: str

    def read(self, convert: Callable[[Any], T]) -> T:
        try:
            return convert(self.value)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None


_Sections = dict[str, dict[str, _Entry]]


def models() -> list[str]:
    """The names of the built-in models."""
    return sorted(path.stem for path in BUILTIN.glob("*.yaml"))


def load_model(model: ModelLike, values: Mapping[str, float] | None = None) -> Model:
    """A built-in model by name, or a file by path, with other parameters or initial values."""
    if not isinstance(model, Model):
        path = find_model(os.fspath(model), Path())
        document = read_yaml(path)
        name = str(document.data.get("name") or path.stem)
        model = _build(name, _sections(document, (path.resolve(),)), document)
    return model.with_values(values)


def find_model(name: str, folder: Path) -> Path:
    if name in models():
        return BUILTIN / f"{name}.yaml"
    if not os.path.exists(folder / name):  # noqa: PTH110  Path.exists raises on overlong names
        remedy = "Check the path." if re.search(r"[./\\]", name) else suggestion(name, models())
        raise InputError(f"'{name}' is neither a file nor a built-in model. {remedy}")
    return folder / name


def _sections(document: Document, lineage: tuple[Path, ...]) -> _Sections:
    """The file's entries, laid over those of the model that it extends."""
    data = document.data
    document.check_format()
    for key in data:
        if key not in _KEYS:
            raise document.error([key], f"'{key}' is no section. {suggestion(key, _KEYS)}")
    sections: _Sections = {section: {} for section in (*_SECTIONS, "domain")}
    if "extends" in data:
        entry = _Entry(str(data["extends"]), document.place(["extends"]))
        parent = entry.read(lambda name: find_model(name, lineage[-1].parent)).resolve()
        if parent in lineage:
            raise document.error(["extends"], "the model extends itself. Name another model.")
        sections = _sections(read_yaml(parent), (*lineage, parent))
    for section in _SECTIONS:
        _overlay(sections[section], document, section)
    _check_labels(sections, document)
    if "domain" in data:
        listed = data["domain"] if isinstance(data["domain"], list) else [data["domain"]]
        sections["domain"] = {
            str(index): _Entry(text, document.place(["domain", index]))
            for index, text in enumerate(listed)
            if text is not None
        }
    return sections


def _overlay(entries: dict[str, _Entry], document: Document, section: str) -> None:
    given = document.data.get(section) or {}
    if not isinstance(given, dict):
        raise document.error([section], "expected entries of the form 'name: value', with no '='.")
    seen = set()
    for key, value in given.items():
        name = plain(key)
        if section in _NOTATIONS and (noted := re.fullmatch(_NOTATIONS[section], name)):
            name = next(filter(None, noted.groups()))
        if section == "definitions" and (function := re.fullmatch(r"(\w+)\(.*\)", name)):
            remedy = f"Write '{function[1]}', here and in its uses."
            raise document.error([section, key], f"a definition takes no arguments. {remedy}")
        if not is_name(name):
            raise document.error(
                [section, key],
                f"'{key}' is no name. Write 'name: value', with a space after the colon, "
                "a name that starts with a letter, and a point for decimals.",
            )
        if name in seen:
            raise document.error([section, key], f"'{name}' is given twice. Keep one.")
        seen.add(name)
        if value is not None:
            entries[name] = _Entry(value, document.place([section, key]))
        elif entries.pop(name, None) is None:  # null removes what a variant inherits
            raise document.error([section, key], f"'{name}' has no value. Give it one.")


def _build(name: str, sections: _Sections, document: Document) -> Model:
    _check_roles(sections, document)

    def read(section: str, convert: Callable[[Any], T]) -> dict[str, T]:
        return {key: entry.read(convert) for key, entry in sections[section].items()}

    definitions, equations = read("definitions", _tree), read("equations", _tree)
    domain, regimes = read("domain", _margins), read("regimes", _margins)
    model = Model(
        name=name,
        equations=equations,
        initial=read("initial", _number),
        parameters=read("parameters", _number),
        definitions=_in_order(definitions, sections["definitions"]),
        domain=tuple(margin for margins in domain.values() for margin in margins),
        regimes=regimes,
        labels=read("labels", _text),
        units=read("units", _text),
    )
    for section in ("definitions", "equations"):
        read(section, lambda text: model.check_names(_tree(text)))
    for section in ("domain", "regimes"):
        read(section, lambda text: model.check_names(Call("+", _margins(text))))
    _check_size(model, document)
    return model


def _number(value: Any) -> float:
    typeset = re.fullmatch(r"(-?[\d.]+) *[*x] *10\^\(?([-+]?\d+)\)?", plain(str(value)))
    return finite(f"{typeset[1]}e{typeset[2]}" if typeset else value, "the value")


def _text(value: Any) -> str:
    if isinstance(value, dict | list):
        raise InputError("expected text. Put it in quotes if it starts with a bracket.")
    return str(value)


def _tree(value: Any) -> Expression:
    if isinstance(value, dict | list | bool):
        raise InputError("expected an expression. Put it in quotes if it starts with a bracket.")
    return parse(str(value))


def _margins(value: Any) -> tuple[Expression, ...]:
    listed = value if isinstance(value, list) else [value]
    return tuple(margin for text in listed for margin in parse_inequality(str(text)))


def _check_labels(sections: _Sections, document: Document) -> None:
    """Those of this file only: an inherited label may outlive what it named."""
    known = [*sections["equations"], *sections["parameters"], *sections["definitions"], "t"]
    for section in ("labels", "units"):
        for key, value in (document.data.get(section) or {}).items():
            if value is not None and plain(key) not in known and sections["equations"]:
                remedy = f"{suggestion(plain(key), known)} Or remove it."
                raise document.error([section, key], f"'{key}' is not in the model. {remedy}")


def _check_roles(sections: _Sections, document: Document) -> None:
    equations, initial = sections["equations"], sections["initial"]
    if not equations:
        raise document.error([], "has no 'equations'. Add them, one 'variable: rate' to a line.")
    role = {"t": "time"}
    for section in ("equations", "parameters", "definitions"):
        for name, entry in sections[section].items():
            if role.setdefault(name, section) != section:
                raise InputError(f"{entry.place}: '{name}' is taken by {role[name]}. Rename one.")
    for name, entry in initial.items():
        if name not in equations:
            raise InputError(
                f"{entry.place}: '{name}' has no equation. {suggestion(name, equations)}"
            )
    for name, entry in equations.items():
        if name not in initial:
            raise InputError(f"{entry.place}: '{name}' has no initial value. Add it to 'initial'.")


def _in_order(
    definitions: dict[str, Expression], entries: dict[str, _Entry]
) -> dict[str, Expression]:
    uses = {
        name: [used for used in names(definitions[name]) if used in definitions]
        for name in sorted(definitions)
    }
    try:
        return {name: definitions[name] for name in graphlib.TopologicalSorter(uses).static_order()}
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"{entries[circle[0]].place}: the definitions are circular ({' -> '.join(circle)}). "
            "Write one of them without the others."
        ) from None


def _check_size(model: Model, document: Document) -> None:
    defined: dict[str, tuple[int, int]] = {}
    for name, tree in model.definitions.items():
        defined[name] = measure(tree, defined)
    sizes = [*defined.values(), *(measure(tree, defined) for tree in model.equations.values())]
    terms, nesting = zip(*sizes, strict=True)
    nodes = (node for tree in (model.definitions | model.equations).values() for node in walk(tree))
    switches = {node for node in nodes if isinstance(node, Call) and node.operator in SWITCHES}
    surfaces = sum(max(1, math.comb(len(switch.arguments), 2)) for switch in switches)
    for count, limit, what in (
        (len(model.equations), MAX_VARIABLES, "variables"),
        (surfaces, MAX_SURFACES, "pairs of arguments in min, max and abs"),
        (max(terms), MAX_TERMS, "terms in one equation, with definitions written out"),
        (max(nesting), MAX_DEPTH, "levels of nesting, with definitions written out"),
    ):
        if count > limit:
            raise document.error(["equations"], f"over {limit:,} {what}. Simplify the model.")
