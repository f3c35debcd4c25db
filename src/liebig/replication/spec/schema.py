"""Validate users' YAML with pydantic, and turn its errors into one message that names the line."""

import typing
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, StringConstraints, ValidationError

from liebig.errors import suggestion
from liebig.files.document import Document, Keys, scalar

NAME = r"[A-Za-z0-9][A-Za-z0-9_]{0,59}"


def _number(value: Any) -> Any:
    """Return a value with any text read as a number, since Snakemake passes --config as text."""
    if isinstance(value, bool):
        raise ValueError("expected a number, such as 0.25 or 1e-3")
    return scalar(value) if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


# These names become paths, so they cannot hold a dot or a slash.
Name = Annotated[str, StringConstraints(pattern=f"^{NAME}$")]
Number = Annotated[float, BeforeValidator(_number)]
T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(_listed)]
Strictly = TypeVar("Strictly", bound="Strict")


class Strict(BaseModel):
    """The base of all schemas: it is immutable, and refuses unknown keys, infinities and NaN."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def validate(
    schema: type[Strictly], document: Document, keys: Keys = (), siblings: Iterable[str] = ()
) -> Strictly:
    """Return the part of the document at `keys` as a `schema`, or raise `InputError`.

    `siblings` are keys in the same place that another schema reads. They are offered as corrections
    of a misspelt key.
    """
    data = document.data
    for key in keys:
        data = data[key]
    if not keys:
        document.check_format()
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        # A misspelt key is reported both as unknown and as missing. Report it as unknown.
        problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        place = [*keys, *(key for key in problem["loc"] if key != "[key]")]
        raise document.error(place, _message(schema, problem, siblings)) from None


def _message(schema: type[BaseModel], problem: Any, siblings: Iterable[str]) -> str:
    """Return one of pydantic's errors in plain words, with a remedy."""
    key = str(problem["loc"][-1]) if problem["loc"] else ""
    if problem["type"] == "extra_forbidden":
        known = [*_keys(schema, problem["loc"][:-1]), *siblings]
        return f"'{key}' is no setting here. {suggestion(key, known)}"
    if problem["type"] == "missing":
        return f"'{key}' is missing. Add it."
    if problem["type"] == "string_pattern_mismatch":
        return f"'{problem['input']}' is no name. Use letters, digits and underscores."
    if problem["input"] is None:
        return "has no value. Give it one, or delete the line."
    if problem["loc"][:1] == ("vary",):
        return "expected a range. Write it as NAME=LOW:HIGH, like K=0:2.4."
    if problem["type"] in ("model_type", "dict_type"):
        return f"expected entries of the form 'name: value', not {problem['input']!r:.60}."
    text = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"{text}. It is {problem['input']!r:.60}; change it."


def _keys(annotation: Any, place: tuple[Any, ...]) -> list[str]:
    """Return the field names of the schema that is nested at `place` within `annotation`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return _keys(fields[place[0]].annotation, place[1:]) if place else list(fields)
    inner = [arg for arg in typing.get_args(annotation) if arg is not type(None)]
    container = typing.get_origin(annotation) in (list, dict)
    return _keys(inner[-1], place[container:]) if inner else []
