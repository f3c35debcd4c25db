"""The papers that a config lists, with its overrides checked against them."""

from collections.abc import Sequence
from pathlib import Path

from liebig.errors import InputError, suggestion
from liebig.files.document import Document
from liebig.files.typeset import plain
from liebig.replication.spec.config import PAPERS, Config
from liebig.replication.spec.paper import Paper, find_paper, load_paper, located

# The workflow's own targets.
RESERVED = ("all", "report", "check", "claims", "analyse")


def listed_papers(config: Config, sources: Sequence[Document], only: str) -> dict[str, Paper]:
    """`sources` are the config's documents. With `only`, just that paper is read."""
    folders: dict[str, Path] = {}
    for index, entry in enumerate(config.papers):
        with located(_source(sources, "papers"), "papers", index):
            folder = find_paper(entry)
            if (name := folder.resolve().name) in folders or name in RESERVED:
                raise InputError(f"the name '{name}' is taken. Rename the folder, or list it once.")
            folders[name] = folder
    papers = {name: load_paper(folders[name], config) for name in folders if only in ("", name)}
    for name, values in config.parameters.items():
        keys = ("parameters", name)
        if name not in folders and not (PAPERS / name / "paper.yaml").is_file():
            message = f"'{name}' is not among the papers. {suggestion(name, folders)}"
            raise _source(sources, *keys).error(keys, message)
        for key in values if name in papers else ():
            if plain(key) not in (known := _settable(papers[name])):
                message = f"{name} has no parameter or variable '{key}'. {suggestion(key, known)}"
                raise _source(sources, *keys, key).error([*keys, key], message)
    return papers


def _settable(paper: Paper) -> list[str]:
    models = (model for analysis in paper.analyses.values() for model in analysis.models.values())
    return list(dict.fromkeys(name for m in models for name in (*m.parameters, *m.initial)))


def _source(sources: Sequence[Document], *keys: str) -> Document:
    """The last document that gives this setting."""
    for document in reversed(sources):
        value = document.data
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        if value is not None:
            return document
    return sources[-1]
