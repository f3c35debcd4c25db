"""A paper's folder: paper.yaml, checked, with each analysis's models worked out."""

import keyword
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict, Field

from liebig.errors import InputError, suggestion
from liebig.files.document import Document, read_yaml
from liebig.files.text import MAX_TABLE_BYTES, read_text
from liebig.files.typeset import plain
from liebig.model.formats.yaml_reader import find_model, load_model
from liebig.model.model import Model
from liebig.replication.spec.config import PAPERS, Config
from liebig.replication.spec.kinds import KINDS, Kind
from liebig.replication.spec.schema import NAME, Name, Number, OneOrMore, Strict, validate

NO_MODEL = Model("", {}, {})


class Citation(Strict):
    authors: str
    year: str
    title: str
    source: str = ""


class Assumption(Strict):
    where: str
    choice: str
    reason: str


class AnalysisEntry(Strict):
    """Its other keys are the settings of its kind."""

    model_config = ConfigDict(extra="allow")
    kind: str
    model: str | None = None
    set: dict[str, Number] = Field({})
    cases: dict[Name, dict[str, Number]] = Field({})
    engine: Literal["scipy"] | None = None
    quick: dict[str, Any] = Field({})


class Exhibit(Strict):
    """A figure or a table. `chaotic` names the panels to check by their invariants."""

    caption: str = ""
    analyses: OneOrMore[str]
    chaotic: OneOrMore[str] = Field([])


class PaperFile(Strict):
    format: int = 1
    citation: Citation
    model: str | None = None
    assumptions: list[Assumption] = Field([])
    analyses: dict[Name, AnalysisEntry] = Field({})
    figures: dict[Name, Exhibit] = Field({})
    tables: dict[Name, Exhibit] = Field({})
    omitted: dict[Name, str] = Field({})


@dataclass(frozen=True)
class Analysis:
    """`models` has one for each case, or one named "". `changed` is what the user overrode."""

    name: str
    kind: str
    settings: Kind
    models: dict[str, Model]
    engine: str | None
    changed: dict[str, float]
    reduced: bool


@dataclass(frozen=True)
class Paper:
    """`model` is the paper's main one, with the user's overrides."""

    id: str
    folder: Path
    spec: PaperFile
    model: Model | None
    analyses: dict[str, Analysis]

    def departures(self, names: list[str]) -> str:
        """How these analyses depart from the paper, if they do."""
        used = [self.analyses[name] for name in names]
        changed = {name: value for analysis in used for name, value in analysis.changed.items()}
        parts = [f"{name} = {value:.15g}" for name, value in sorted(changed.items())]
        return ", ".join(parts + ["quick resolution"] * any(a.reduced for a in used))


def find_paper(entry: str) -> Path:
    """A folder of the user's own, or else a built-in paper."""
    for folder in (Path(entry), PAPERS / entry):
        if (folder / "paper.yaml").is_file():
            if not re.fullmatch(NAME, folder.resolve().name):
                raise InputError(
                    f"the folder '{entry}' gives the paper its name. "
                    "Rename it with letters, digits and underscores."
                )
            return folder
    known = [path.parent.name for path in sorted(PAPERS.glob("*/paper.yaml"))]
    known += [path.parent.name for path in sorted(Path().glob("*/paper.yaml"))]
    raise InputError(
        f"'{entry}' is neither a folder with a paper.yaml nor a built-in paper. "
        f"{suggestion(entry, known)}"
    )


@contextmanager
def located(document: Document, *keys: str | int) -> Iterator[None]:
    """Say where in the document an error comes from, unless it names a file's line itself."""
    try:
        yield
    except InputError as error:
        if ", line " in str(error):
            raise
        raise document.error(keys, str(error)) from None


def load_paper(folder: Path, config: Config) -> Paper:
    document, name = read_yaml(folder / "paper.yaml"), folder.resolve().name
    spec = validate(PaperFile, document)
    overrides = config.parameters.get(name, {})
    loader = _Loader(document, folder, overrides, config.resolution == "quick")
    model = loader.overridden(loader.model(spec.model, "model")) if spec.model else None
    analyses = {key: loader.analysis(key, spec) for key in sorted(spec.analyses)}
    for section in ("figures", "tables"):
        for key, exhibit in getattr(spec, section).items():
            with located(document, section, key, "analyses"):
                _check_exhibit(exhibit, section, analyses, folder)
    return Paper(name, folder, spec, model, analyses)


def _check_exhibit(
    exhibit: Exhibit, section: str, analyses: dict[str, Analysis], folder: Path
) -> None:
    for used in exhibit.analyses:
        if used not in analyses:
            raise InputError(f"there is no analysis '{used}'. {suggestion(used, analyses)}")
    if (folder / "figures.py").is_file():
        return
    if not exhibit.analyses:
        raise InputError("is empty. Name an analysis.")
    if section == "tables" and len(exhibit.analyses) > 1:
        raise InputError("a default table shows one analysis. Split it, or write a figures.py.")


class _Loader:
    def __init__(
        self, document: Document, folder: Path, overrides: dict[str, float], quick: bool
    ) -> None:
        self.document, self.folder, self.quick = document, folder, quick
        self.overrides = {plain(name): value for name, value in overrides.items()}
        self._models: dict[str, Model] = {}

    def model(self, name: str, *keys: str) -> Model:
        if name not in self._models:
            with located(self.document, *keys):
                self._models[name] = load_model(find_model(name, self.folder))
        return self._models[name]

    def overridden(self, model: Model) -> Model:
        own = model.parameters | model.initial
        values = {name: value for name, value in self.overrides.items() if name in own}
        return model.with_values(values)

    def settings(self, name: str, entry: AnalysisEntry) -> Kind:
        """The quick ones are checked at either resolution, so that a slip shows at once."""
        kind, full = KINDS[entry.kind], entry.model_extra or {}
        keys = ("analyses", name)
        document = replace(self.document, data={"analyses": {name: full}})
        settings = validate(kind, document, keys, siblings=AnalysisEntry.model_fields)
        if not entry.quick:
            return settings
        document = replace(self.document, data={"analyses": {name: {"quick": full | entry.quick}}})
        quick = validate(kind, document, (*keys, "quick"))
        return quick if self.quick else settings

    def analysis(self, name: str, spec: PaperFile) -> Analysis:
        entry, keys = spec.analyses[name], ("analyses", name)
        if not name.isidentifier() or keyword.iskeyword(name):
            raise self.document.error(keys, f"'{name}' cannot name an analysis. Choose a word.")
        if entry.kind not in KINDS:
            raise self.document.error(
                [*keys, "kind"],
                f"'{entry.kind}' is no kind of analysis. {suggestion(entry.kind, KINDS)}",
            )
        settings = self.settings(name, entry)
        for path in (self.folder / file for file in settings.files()):
            # Jobs keep their warnings to themselves, so a guessed encoding is mentioned here.
            with located(self.document, *keys):
                if not zipfile.is_zipfile(path):
                    read_text(path, MAX_TABLE_BYTES)
        reduced = self.quick and bool(entry.quick)
        if not settings.uses_model:
            return Analysis(name, entry.kind, settings, {"": NO_MODEL}, entry.engine, {}, reduced)
        if not (source := entry.model or spec.model):
            remedy = "Add 'model' here, or for the whole paper."
            raise self.document.error(keys, f"has no model. {remedy}")
        base, models, changed = self.model(source, *keys, "model"), {}, dict[str, float]()
        with located(self.document, *keys):
            settings.check(base)
        with located(self.document, *keys, "vary"):
            varied = settings.varied(base)
        with located(self.document, *keys, "set"):
            base.with_values(entry.set)
        for case, values in sorted(entry.cases.items()) or [("", {})]:
            # What a figure sets itself is what it is about, so that wins over the user's values.
            with located(self.document, *keys, "cases", case):
                printed = base.with_values(entry.set | values)
            model = self.overridden(base).with_values(entry.set | values)
            before, after = printed.parameters | printed.initial, model.parameters | model.initial
            changed |= {k: v for k, v in after.items() if v != before[k] and k not in varied}
            models[case] = model.with_values(dict.fromkeys(varied, 1.0))
        return Analysis(name, entry.kind, settings, models, entry.engine, changed, reduced)
