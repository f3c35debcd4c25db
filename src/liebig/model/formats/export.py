"""Write a model as text in one of the formats."""

from liebig.errors import InputError, suggestion
from liebig.model.formats import latex_writer
from liebig.model.formats.load import ModelLike, load_model
from liebig.model.formats.sbml import writer as sbml_writer
from liebig.model.formats.xpp import writer as xpp_writer
from liebig.model.formats.yaml import writer as yaml_writer

_WRITERS = {
    "yaml": yaml_writer.write,
    "xpp": xpp_writer.write,
    "sbml": sbml_writer.write,
    "latex": latex_writer.write,
}
FORMATS = tuple(_WRITERS)


def export(model: ModelLike, to: str) -> str:
    """Return the text of a file with the model's equations, parameters and initial values.

    `to` is `yaml`, `xpp`, `sbml` or `latex`.
    """
    if to.lower() not in _WRITERS:
        raise InputError(f"'{to}' is no export format. {suggestion(to, FORMATS)}")
    return _WRITERS[to.lower()](load_model(model))
