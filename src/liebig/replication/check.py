"""The regression check: every figure, table and verdict against its baseline."""

import itertools
import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image, ImageOps, UnidentifiedImageError

from liebig.errors import InputError, suggestion
from liebig.files import atomic, read_text, write_text
from liebig.replication import baseline, drift
from liebig.replication.config import PAPERS
from liebig.replication.pages import render
from liebig.replication.plan import Plan
from liebig.replication.products import Product
from liebig.replication.scorecard import read_claims
from liebig.replication.tables import read_table
from liebig.tabular import to_csv


@dataclass
class Outcome:
    """`name` is what `--update` takes."""

    name: str
    problems: list[str]
    images: dict[str, Image.Image] = field(default_factory=dict)


class Baselines:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder = plan, Path(plan.config.baseline)
        self.names = [product.name for product in (*plan.figures, *plan.tables)]
        self.names += [f"{paper}_claims" for paper in plan.papers if plan.claims[paper]]

    def select(self, wanted: Sequence[str]) -> list[str]:
        """A paper's name stands for all of its figures, tables and verdicts."""
        for name in wanted:
            if name not in (*self.names, *self.plan.papers):
                raise InputError(
                    f"'{name}' has no baseline to compare. "
                    f"{suggestion(name, [*self.names, *self.plan.papers])}"
                )
        return [
            name for name in self.names if not wanted or {name, self._paper(name)} & set(wanted)
        ]

    def _product(self, name: str) -> Product | None:
        return next((product for product in self.plan.products if product.name == name), None)

    def _paper(self, name: str) -> str:
        product = self._product(name)
        return product.paper.id if product and product.paper else name.removesuffix("_claims")

    def current(self, name: str) -> dict[Path, str | Image.Image]:
        """What the baseline's files would hold if they were made now."""
        product, folder, results = (
            self._product(name),
            self.folder / self._paper(name),
            self.plan.results,
        )
        if product is None or product.paper is None:
            claims = sorted(
                (c["id"], c["verdict"]) for c in read_claims(results) if c["paper"] == folder.name
            )
            return {
                folder / "verdicts.csv": to_csv(
                    {"id": [c[0] for c in claims], "verdict": [c[1] for c in claims]}
                )
            }
        tables = [
            results / n for n in product.files() if n.startswith("tables/") and n.endswith(".csv")
        ]
        files: dict[Path, str | Image.Image] = {
            folder / "tables" / path.name: read_text(path, 2**30) for path in tables
        }
        if product.number:
            stem, chaotic = (
                f"fig{product.number}",
                product.paper.spec.figures[product.number].chaotic,
            )
            drawn = baseline.read_drawn(
                results / "cache" / "drawn" / folder.name / f"{stem}.json.gz", chaotic
            )
            files[folder / f"{stem}.json"] = baseline.dump(drawn)
            files[folder / f"{stem}.png"] = baseline.thumbnail(
                results / "figures" / folder.name / f"{stem}.png"
            )
        return files

    def orphans(self, papers: Sequence[str], expected: set[Path]) -> list[Path]:
        """Baselines of nothing. Those of a built-in paper that is just not listed are kept."""
        found = [
            path
            for path in sorted(self.folder.glob("*/**/*"))
            if path.suffix in (".json", ".png", ".csv")
        ]
        owners = {path: path.relative_to(self.folder).parts[0] for path in found}
        whole = set(papers) == set(self.plan.papers)
        gone = {
            o
            for o in owners.values()
            if whole
            and o not in papers
            and not any((f / o / "paper.yaml").is_file() for f in (PAPERS, Path()))
        }
        return [path for path in found if path not in expected and owners[path] in {*papers, *gone}]

    def _whole_papers(self, wanted: Sequence[str]) -> list[str]:
        return [paper for paper in self.plan.papers if not wanted or paper in wanted]

    def compare(self, wanted: Sequence[str] = ()) -> list[Outcome]:
        outcomes, expected = [], set[Path]()
        for name in self.select(wanted):
            files = self.current(name)
            expected |= files.keys()
            outcomes.append(outcome := Outcome(name, []))
            outcome.problems += _differences(files, outcome.images)
        orphans = self.orphans(self._whole_papers(wanted), expected)
        return [
            *outcomes,
            Outcome("baselines", [f"{path} is the baseline of nothing" for path in orphans]),
        ]

    def update(self, wanted: Sequence[str] = ()) -> list[str]:
        """Accept what has drifted, and leave the rest untouched. It returns what it changed."""
        changed, expected = [], set[Path]()
        for name in self.select(wanted):
            files = self.current(name)
            expected |= files.keys()
            if name in wanted or any(_differences(files, {})):
                changed.append(name)
                for path, content in files.items():
                    _write(path, content)
        for path in self.orphans(self._whole_papers(wanted), expected):
            path.unlink()
            changed.append(f"removed {path}")
        return changed


def _write(path: Path, content: str | Image.Image) -> None:
    if isinstance(content, str):
        write_text(path, content)
    else:
        with atomic(path) as scratch:
            content.save(scratch, optimize=True)


def _differences(
    files: dict[Path, str | Image.Image], images: dict[str, Image.Image]
) -> Iterator[str]:
    masked: list[list[float]] = []
    for path, content in files.items():
        if isinstance(content, Image.Image):
            images["current"] = content
        if not path.is_file():
            yield f"there is no baseline {path}"
            continue
        try:
            if isinstance(content, Image.Image):
                with Image.open(path) as opened:
                    old = opened.convert("RGB")
                difference = drift.image_difference(old, content, masked)
                images |= {
                    "baseline": old,
                    "difference": ImageOps.invert(difference.point(lambda v: min(255, 8 * v))),
                }
                yield from drift.image_drift(old, content, difference)
            elif path.suffix == ".json":
                stored = json.loads(read_text(path, 2**30))
                if stored["format"] != baseline.FORMAT:
                    raise InputError(f"{path}: was written by a newer liebig. Upgrade liebig.")
                masked = [panel["box"] for panel in stored["panels"].values() if panel["chaotic"]]
                yield from drift.figure_drift(stored, json.loads(content))
            else:
                tables = read_table(read_text(path, 2**30)), read_table(content)
                yield from (f"{path.name}: {text}" for text in drift.table_drift(*tables))
        except InputError:
            raise
        except (UnidentifiedImageError, OSError, ValueError, KeyError, IndexError, TypeError):
            yield f"the baseline {path} is damaged; restore it from version control"


def run_check(plan: Plan, wanted: Sequence[str] = ()) -> tuple[bool, str]:
    """Whether all passed, and what to tell the user. The page and the JUnit file are written."""
    outcomes, folder = Baselines(plan).compare(wanted), plan.results / "check"
    failed = [outcome for outcome in outcomes if outcome.problems]
    shutil.rmtree(folder, ignore_errors=True)
    suite = ElementTree.Element(
        "testsuite", name="liebig check", tests=str(len(outcomes)), failures=str(len(failed))
    )
    for outcome in outcomes:
        case = ElementTree.SubElement(
            suite, "testcase", classname="liebig.check", name=outcome.name
        )
        if outcome.problems:
            ElementTree.SubElement(case, "failure", message=outcome.problems[0]).text = "\n".join(
                outcome.problems
            )
            for kind, image in outcome.images.items():
                _write(folder / f"{outcome.name}_{kind}.png", image)
    write_text(
        folder / "junit.xml", ElementTree.tostring(suite, "unicode", xml_declaration=False) + "\n"
    )
    write_text(folder / "index.html", render("check.html", failed=failed, total=len(outcomes)))
    lines = [f"{o.name}: {problem}" for o in failed for problem in itertools.islice(o.problems, 6)]
    if failed:
        lines += [
            "",
            f"See {folder / 'index.html'}. To accept a change: liebig check --update [NAME]",
        ]
    return not failed, "\n".join(
        [*lines, f"check: {len(outcomes) - len(failed)} passed, {len(failed)} failed"]
    )
