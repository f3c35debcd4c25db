"""What is made from cached results: a figure, a paper's tables, the claims or the report."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from liebig.files.atomic import write_text
from liebig.replication.build.fingerprint import file_digest
from liebig.replication.spec.paper import Paper

FORMAT = 1


@dataclass(frozen=True)
class Product:
    """Its files keep plain names. The `stamp` has the hashed one, and lists them."""

    name: str
    inputs: list[Path]
    outputs: list[Path]
    stamp: Path
    paper: Paper | None = None
    number: str = ""

    @property
    def _results(self) -> Path:
        return self.stamp.parents[2]

    def files(self) -> list[str]:
        """What it wrote, under the results folder."""
        return list(_listed(self.stamp) or {})

    def seconds(self) -> float:
        return json.loads(self.stamp.read_text(encoding="utf-8"))["seconds"]

    def is_intact(self) -> bool:
        files = _listed(self.stamp)
        return files is not None and all(map(self._unchanged, files.items()))

    def _unchanged(self, entry: tuple[str, str]) -> bool:
        path = self._results / entry[0]
        return path.is_file() and file_digest(path) == entry[1]

    def finish(self, written: list[Path], seconds: float) -> None:
        """The stamp is written last, so a product without one is never taken for finished.

        What its earlier versions wrote and this one does not is removed, unless it was edited.
        """
        files = {path.relative_to(self._results).as_posix(): file_digest(path) for path in written}
        for stamp in set(self.stamp.parent.glob(f"{self.name}-*.json")) - {self.stamp}:
            for name, _ in filter(self._unchanged, (_listed(stamp) or {}).items()):
                if name not in files and ".." not in name:
                    (self._results / name).unlink()
            stamp.unlink()
        record = {"format": FORMAT, "files": files, "seconds": seconds}
        write_text(self.stamp, json.dumps(record, indent=1))


def _listed(stamp: Path) -> dict[str, str] | None:
    with suppress(OSError, ValueError, KeyError):
        return json.loads(stamp.read_text(encoding="utf-8"))["files"]
    return None
