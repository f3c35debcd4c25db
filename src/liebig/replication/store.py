"""Results on disk: one .npz of arrays, with their structure and origin as JSON. No pickles."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import numpy as np

from liebig.competition import results as competition
from liebig.continuation import draft
from liebig.continuation import results as continuation
from liebig.dynamics import results as dynamics
from liebig.errors import InputError
from liebig.files import atomic
from liebig.model.expression import Call
from liebig.model.model import Model

FORMAT = 1
_CLASSES = {
    name: value
    for module in (dynamics, continuation, draft, competition)
    for name, value in vars(module).items()
    if isinstance(value, type) and dataclasses.is_dataclass(value)
}


def save(
    path: Path, results: dict[str, Any], models: dict[str, Model], origin: dict[str, Any]
) -> None:
    """`results` go by case. A case's own model is left out, as its labels may change."""
    arrays: dict[str, Any] = {}

    def pack(value: Any, own: Model) -> Any:
        if isinstance(value, Model) and value == own:
            return {"own model": True}
        if isinstance(value, np.ndarray):
            arrays[f"a{len(arrays)}"] = value
            return {"array": f"a{len(arrays) - 1}"}
        if dataclasses.is_dataclass(value):
            fields = {name: pack(field, own) for name, field in vars(value).items()}
            return {"class": type(value).__name__, "fields": fields}
        if isinstance(value, dict):
            return {"items": [[key, pack(item, own)] for key, item in value.items()]}
        if isinstance(value, list | tuple):
            items = [pack(item, own) for item in value]
            return items if isinstance(value, list) else {type(value).__name__: items}
        return value.item() if isinstance(value, np.generic) else value

    packed = {case: pack(result, models[case]) for case, result in results.items()}
    index = json.dumps({"format": FORMAT, "origin": origin, "results": packed})
    with atomic(path) as scratch:
        np.savez(scratch, index=np.frombuffer(index.encode(), np.uint8), **arrays)


def _index(archive: Any, path: Path) -> dict[str, Any]:
    index = json.loads(archive["index"].tobytes())
    if index["format"] != FORMAT:
        raise InputError(f"{path}: was written by a newer liebig. Upgrade, or delete the file.")
    return index


def origin(path: Path) -> dict[str, Any]:
    """The job, the versions and the seconds that made the file."""
    with np.load(path) as archive:
        return _index(archive, path)["origin"]


def load(path: Path, models: dict[str, Model]) -> dict[str, Any]:
    def unpack(value: Any, own: Model) -> Any:
        match value:
            case list():
                return [unpack(item, own) for item in value]
            case {"own model": _}:
                return own
            case {"array": name}:
                return archive[name]
            case {"class": name, "fields": fields}:
                return _CLASSES[name](**{key: unpack(field, own) for key, field in fields.items()})
            case {"items": items}:
                return {key: unpack(item, own) for key, item in items}
            case {"tuple": items}:
                return tuple(unpack(items, own))
            case {"Call": items}:
                return Call(*unpack(items, own))
        return value

    with np.load(path) as archive:
        packed = _index(archive, path)["results"]
        return {case: unpack(result, models[case]) for case, result in packed.items()}
