"""A model as SBML Level 3 Version 2, the first with min and max.

Each variable is a species with a rate rule, and each definition a parameter with an assignment.
"""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from liebig.model.expression import Call, Expression
from liebig.model.formats.identifiers import Identifiers
from liebig.model.model import Model

_SBML = "http://www.sbml.org/sbml/level3/version2/core"
_MATHML = "http://www.w3.org/1998/Math/MathML"
_OPERATORS = {
    "+": "plus",
    "-": "minus",
    "neg": "minus",
    "*": "times",
    "/": "divide",
    "^": "power",
    "log": "ln",
    "sqrt": "root",
}
# SBML allows these as names, but its tools read them as time, constants or their own objects.
_WORDS = "model time pi exponentiale avogadro true false inf infinity INF nan NaN notanumber"


def write(model: Model) -> str:
    names = Identifiers(model, _WORDS.split(), length=200)

    def identity(name: str) -> dict[str, str]:
        return {"id": names.of[name], "name": _plain(model.labels.get(name, name))}

    root = Element("sbml", xmlns=_SBML, level="3", version="2")
    body = SubElement(root, "model", id=names.fresh("model"), name=_plain(model.name))
    vessel = names.fresh("vessel")
    compartments = SubElement(body, "listOfCompartments")
    SubElement(compartments, "compartment", id=vessel, size="1", constant="true")
    species = SubElement(body, "listOfSpecies")
    for name in model.variables:
        SubElement(
            species,
            "species",
            identity(name),
            compartment=vessel,
            initialConcentration=repr(model.initial[name]),
            hasOnlySubstanceUnits="false",
            boundaryCondition="false",
            constant="false",
        )
    parameters = SubElement(body, "listOfParameters")
    for name, value in model.parameters.items():
        SubElement(parameters, "parameter", identity(name), value=repr(value), constant="true")
    for name in model.definitions:
        SubElement(parameters, "parameter", identity(name), constant="false")
    rules = SubElement(body, "listOfRules")
    for kind, trees in (("assignmentRule", model.definitions), ("rateRule", model.equations)):
        for name, tree in trees.items():
            rule = SubElement(rules, kind, variable=names.of[name])
            SubElement(rule, "math", xmlns=_MATHML).append(_mathml(tree, names.of))
    indent(root)
    # Character references keep the file ASCII, whatever code page a shell saves it in.
    text = tostring(root, encoding="us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _plain(label: str) -> str:
    return "".join(c if c.isprintable() else " " for c in label.replace("*", ""))


def _mathml(tree: Expression, names: Mapping[str, str]) -> Element:
    if isinstance(tree, Call):
        node = Element("apply")
        SubElement(node, _OPERATORS.get(tree.operator, tree.operator))
        node.extend([_mathml(argument, names) for argument in tree.arguments])
    elif isinstance(tree, str):
        node = Element("ci")
        node.text = names[tree]
    else:
        node = Element("cn")
        node.text, _, exponent = repr(tree).partition("e")
        if exponent:
            node.set("type", "e-notation")
            SubElement(node, "sep").tail = str(int(exponent))
    return node
