"""Hash data, files and code, so that a hash changes when a result could, and at no other time."""

import ast
import functools
import hashlib
import importlib.metadata
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from liebig import _HOMES
from liebig.errors import InputError
from liebig.files.atomic import write_text
from liebig.files.text import read_bytes

PACKAGE = Path(__file__).parents[2]
# The libraries whose version can change a number or a drawing.
LIBRARIES = ("contourpy", "heyoka", "llvmlite", "matplotlib", "numpy", "scipy", "shapely")


def digest(data: Any) -> str:
    """Return a short hash of JSON-like data or pydantic models, whatever the order of the keys."""
    text = json.dumps(data, sort_keys=True, default=lambda value: value.model_dump())
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    """Return a short hash of a file's bytes."""
    return hashlib.sha256(read_bytes(path, 2**30)).hexdigest()[:16]


@functools.cache
def version(library: str) -> str:
    """Return the installed version of a library, or "absent"."""
    try:
        return importlib.metadata.version(library)
    except importlib.metadata.PackageNotFoundError:
        return "absent"


class Code:
    """A source of hashes of Python files, which ignore comments, docstrings and layout.

    Each hash is of a syntax tree. Parsing everything would slow each start, so the JSON file `memo`
    keeps each file's hash and imports, keyed by its bytes.
    """

    def __init__(self, memo: Path) -> None:
        self._memo, self._files = memo, dict[Path, dict[str, Any]]()
        self._known: dict[str, Any] = {}
        with suppress(OSError, ValueError):
            self._known = json.loads(memo.read_text(encoding="utf-8"))
        self._count = len(self._known)
        self._reader = f"{sys.version} {_HOMES}".encode() + Path(__file__).read_bytes()

    def save(self) -> None:
        """Write the memo, if any file had to be parsed."""
        if len(self._known) > self._count:
            with suppress(InputError):  # a folder that cannot be written is reported by the jobs
                write_text(self._memo, json.dumps(self._known))

    def _read(self, path: Path) -> dict[str, Any]:
        if path not in self._files:
            source = read_bytes(path)
            key = hashlib.sha256(self._reader + source).hexdigest()[:20]
            if key not in self._known:
                self._known[key] = _summary(path, source)
            self._files[path] = self._known[key]
        return self._files[path]

    def of(self, roots: Iterable[Path], skip: Iterable[str] = (), only: str = "") -> dict[str, str]:
        """Return the hashes of `roots` and of all that they import of liebig, by name.

        The versions of the imported `LIBRARIES` are included. `skip` names modules that will not
        run. If `only` names a class, the imports within the roots' other classes are left out.
        """
        found, skipped = dict[str, str](), set(skip)
        pending = [(path, path.name, only) for path in roots]
        while pending:
            path, name, chosen = pending.pop()
            if name in found or name in skipped:
                continue
            summary = self._read(path)
            found[name] = summary["tree"]
            for module, owner in summary["imports"]:
                if chosen and owner not in ("", chosen):
                    continue
                if module.partition(".")[0] in set(LIBRARIES) - skipped:
                    found[module.partition(".")[0]] = version(module.partition(".")[0])
                elif source := _source(module):
                    pending.append((source, module, ""))
        return found


@functools.cache
def _source(module: str) -> Path | None:
    """Return the file of a module of liebig, or None for any other name."""
    top, *parts = module.split(".")
    stem = PACKAGE.joinpath(*parts)
    options = (stem / "__init__.py", stem.with_suffix(".py")) if top == "liebig" else ()
    return next((path for path in options if path.is_file()), None)


def _summary(path: Path, source: bytes) -> dict[str, Any]:
    """Return the hash of a file's syntax tree without docstrings, and the file's imports.

    Each import is paired with the top-level class in which it occurs, or with "".
    """
    try:
        tree = ast.parse(source)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Correct the Python.") from None
    for node in ast.walk(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    package = path.parent.relative_to(PACKAGE.parent).parts if path.is_relative_to(PACKAGE) else ()
    imports = {
        (module, part.name if isinstance(part, ast.ClassDef) else "")
        for part in tree.body
        for module in _imports(part, package)
    }
    return {"tree": digest(ast.dump(tree)), "imports": sorted(imports)}


def _imports(tree: ast.AST, package: tuple[str, ...]) -> Iterator[str]:
    """Yield every name that may be an imported module, even in a function or `import_module`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else ()
            module = ".".join([*above, *filter(None, [node.module])])
            if module == "liebig":  # its names load on first use, each from its own module
                yield from (f"liebig.{_HOMES.get(a.name, a.name)}" for a in node.names)
            else:
                yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from (
                a.value
                for a in node.args
                if isinstance(a, ast.Constant) and str(a.value).startswith("liebig")
            )  # type: ignore[misc]
