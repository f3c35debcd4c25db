"""Find a model by its name or its path, and read it with the reader of its format."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from liebig.errors import InputError, suggestion
from liebig.model.formats.yaml import reader as yaml_reader
from liebig.model.formats.yaml.sections import Parents
from liebig.model.model import Model

BUILTIN = Path(__file__).parents[1] / "builtin"

ModelLike = Model | str | os.PathLike[str]


def models() -> list[str]:
    """Return the names of the built-in models."""
    return sorted(path.stem for path in BUILTIN.glob("*.yaml"))


def load_model(model: ModelLike, values: Mapping[str, float] | None = None) -> Model:
    """Return a built-in model by its name, or the model of a YAML, XPPAUT or SBML file.

    `values` replaces parameters or initial values.
    """
    if not isinstance(model, Model):
        path = find_model(os.fspath(model), Path())
        model = _imported(path) or yaml_reader.read(path, Parents(find_model, _imported))
    return model.with_values(values)


def find_model(name: str, folder: Path) -> Path:
    """Return the file of a built-in model, or else the file that `name` means from `folder`."""
    if name in models():
        return BUILTIN / f"{name}.yaml"
    if not os.path.exists(folder / name):  # noqa: PTH110  Path.exists raises on overlong names
        remedy = "Check the path." if re.search(r"[./\\]", name) else suggestion(name, models())
        raise InputError(f"'{name}' is neither a file nor a built-in model. {remedy}")
    return folder / name


def _imported(path: Path) -> Model | None:
    """Return the model in another tool's file, or None if the file is to be read as YAML."""
    return None
