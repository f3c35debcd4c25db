"""Write a model for other tools: XPPAUT, SBML and LaTeX."""

from liebig.errors import InputError, suggestion
from liebig.model.formats import latex_writer, sbml_writer, xpp_writer
from liebig.model.formats.yaml_reader import ModelLike, load_model

_WRITERS = {"xpp": xpp_writer.write, "sbml": sbml_writer.write, "latex": latex_writer.write}
FORMATS = tuple(_WRITERS)


def export(model: ModelLike, to: str) -> str:
    """The text of a file with the model's equations, parameters and start.

    `to` is `xpp`, `sbml` or `latex`.
    """
    if to.lower() not in _WRITERS:
        raise InputError(f"'{to}' is no export format. {suggestion(to, FORMATS)}")
    return _WRITERS[to.lower()](load_model(model))
