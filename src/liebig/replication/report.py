"""The replication report: one folder that opens from disk, or can be published as it is."""

import io
import platform
import shutil
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from liebig.files import atomic, read_text, write_text
from liebig.model.export.latex import equations
from liebig.model.model import Model
from liebig.plot.style import style
from liebig.replication import store
from liebig.replication.cached import flattened, results_of
from liebig.replication.fingerprint import LIBRARIES, version
from liebig.replication.pages import render
from liebig.replication.paper import Paper
from liebig.replication.plan import Plan
from liebig.replication.products import Product
from liebig.replication.scorecard import VERDICTS, read_claims, scorecard
from liebig.replication.tables import read_table


def write_report(plan: Plan) -> list[Path]:
    site = _Site(plan)
    claims = read_claims(plan.results)
    page = render(
        "report.html",
        papers=[site.paper(paper, claims) for paper in plan.papers.values()],
        verdicts=VERDICTS,
        counts=scorecard(claims, plan.papers),
        claims_files=site.publish(plan.verdicts, "tables/"),
        engine=plan.engine,
        versions={"Python": platform.python_version()}
        | {n: version(n) for n in ("liebig", "snakemake", *LIBRARIES)},
        timings=_timings(plan),
    )
    write_text(site.folder / "index.html", page)
    return [site.folder / "index.html", *site.written]


def _timings(plan: Plan) -> list[tuple[str, float]]:
    rows = [
        (f"{paper}: {name}", sum(store.origin(job.path)["seconds"] for job in jobs))
        for (paper, name), jobs in plan.jobs.items()
    ]
    return rows + [(p.name, p.seconds()) for p in plan.products if p is not plan.report]


class _Site:
    """Copies what the page links to, so that the folder stands alone."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder, self.written = plan, plan.results / "report", list[Path]()

    def publish(self, product: Product, prefix: str) -> list[str]:
        names = [name for name in product.files() if name.startswith(prefix)]
        for name in names:
            with atomic(self.folder / name) as scratch:
                shutil.copyfile(self.plan.results / name, scratch)
        self.written += [self.folder / name for name in names]
        return names

    def paper(self, paper: Paper, claims: list[dict[str, Any]]) -> dict[str, Any]:
        own = [claim for claim in claims if claim["paper"] == paper.id]
        models = [paper.model, *(m for a in paper.analyses.values() for m in a.models.values())]
        by_name = {model.name: model for model in reversed(models) if model and model.equations}
        ordered = [
            by_name[name] for name in dict.fromkeys(m.name for m in models if m and m.equations)
        ]
        (tables,) = (product for product in self.plan.tables if product.paper is paper)
        files = self.publish(tables, "tables/")
        return {
            "id": paper.id,
            "spec": paper.spec,
            "model": paper.model,
            "departures": paper.departures(list(paper.analyses)),
            "models": [
                (m.name, self._typeset(m, f"{paper.id}_{i}")) for i, m in enumerate(ordered)
            ],
            "figures": [self._figure(paper, p, own) for p in self.plan.figures if p.paper is paper],
            "tables": [
                (
                    exhibit.caption,
                    read_table(read_text(self.folder / f"tables/{paper.id}/{name}.csv", 2**30)),
                    [f for f in files if Path(f).stem == name],
                )
                for name, exhibit in paper.spec.tables.items()
            ],
            "parameter_files": [name for name in files if Path(name).stem == "parameters"],
            "claims": own,
            "other_claims": [claim for claim in own if claim["figure"] not in paper.spec.figures],
        }

    def _figure(
        self, paper: Paper, product: Product, claims: list[dict[str, Any]]
    ) -> dict[str, Any]:
        exhibit, images = paper.spec.figures[product.number], self.publish(product, "figures/")
        (image,) = (name for name in images if name.endswith(".png"))
        with Image.open(self.folder / image) as opened:
            size = opened.size
        paths = {name: self.plan.cached(paper, [name]) for name in exhibit.analyses}
        notes: dict[str, list[str]] = {}
        for name, result in flattened(paper, results_of(paper, exhibit.analyses, paths)).items():
            for note in getattr(result, "notes", []):
                notes.setdefault(note, []).append(name)
        return {
            "number": product.number,
            "target": product.name,
            "caption": exhibit.caption,
            "image": image,
            "size": size,
            "images": images,
            "data": self.publish(product, "data/")
            + [n for n in self.publish(product, "tables/") if n.endswith(".csv")],
            "notes": notes,
            "claims": [claim for claim in claims if claim["figure"] == product.number],
        }

    def _typeset(self, model: Model, stem: str) -> list[tuple[str, str]]:
        """Each equation as an SVG, which needs no font or script, and as LaTeX for its alt text."""
        typeset = []
        for number, line in enumerate(equations(model)):
            name, stream = f"equations/{stem}_{number}.svg", io.StringIO()
            with style():
                figure = Figure()
                figure.text(
                    0,
                    0,
                    "$" + line.replace(r"\frac", r"\dfrac") + "$",
                    size=12,
                    math_fontfamily="cm",
                )
                figure.savefig(
                    stream,
                    format="svg",
                    bbox_inches="tight",
                    pad_inches=0.04,
                    transparent=True,
                    metadata={"Date": None},
                )
            write_text(self.folder / name, stream.getvalue())
            self.written.append(self.folder / name)
            typeset.append((name, line))
        return typeset
