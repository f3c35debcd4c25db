"""Carry out one job of the plan. Each of the workflow's scripts calls `main` with its task."""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from liebig.errors import InputError, LiebigError, LiebigWarning
from liebig.files.atomic import write_text
from liebig.process import hurry
from liebig.replication.build.jobs import Job, canonical
from liebig.replication.build.plan import Plan
from liebig.replication.build.products import Product
from liebig.replication.spec.config import Config
from liebig.replication.spec.kinds import Work
from liebig.replication.spec.paper import Paper


def main(task: Callable[[Plan, Path], None]) -> None:
    """Rebuild the plan from the command line, and run `task` on it.

    The arguments are the config as JSON, the file to make, and its paper if it has one.
    """
    hurry()
    config, target, *paper = sys.argv[1:]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LiebigWarning)  # the results keep these as notes
            task(Plan(Config.model_validate_json(config), only="".join(paper)), Path(target))
    except LiebigError as error:
        sys.exit(f"Error: {error}")


def _changed(target: Path) -> InputError:
    """Return the error for a target that is no longer in the plan, since its hash has changed."""
    return InputError(f"{target}: a file of the workflow changed during the run. Run it again.")


def analyse(plan: Plan, target: Path) -> None:
    """Run those jobs of the batch `target` whose files are missing, and mark the batch as done."""
    if target not in plan.batches:
        raise _changed(target)
    jobs = plan.batches[target].jobs
    for job in jobs:
        if not job.path.exists():
            _run(job)
    if len(jobs) > 1:
        write_text(target, "".join(f"{job.path.name}\n" for job in jobs))


def _run(job: Job) -> None:
    """Compute a job for each of its cases, and store the results in the job's file."""
    from liebig.replication.build import store

    began, analysis, share = time.perf_counter(), job.analysis, slice(*job.part[1:])
    models = {case: canonical(model) for case, model in analysis.models.items()}
    earlier, results = [store.load(path, models) for path in job.earlier], {}
    for case, model in models.items():
        partials = [found[case] for found in earlier]
        work = Work(job.engine, job.paper.folder, job.part.stage, share, partials)
        try:
            results[case] = analysis.settings.run(model, work)
        except LiebigError as error:
            place = f"{job.paper.folder / 'paper.yaml'} (analyses.{analysis.name})"
            raise type(error)(f"{place}: {error}") from None
        for note in getattr(results[case], "notes", []):
            print(f"{analysis.name} {case}".strip() + f": {note}", file=sys.stderr)
    store.save(job.path, results, models, job.recipe | {"seconds": time.perf_counter() - began})


def _paths(plan: Plan, paper: Paper) -> dict[str, list[Path]]:
    return {name: plan.cached(paper, [name]) for name in paper.analyses}


def _write(plan: Plan, product: Product) -> list[Path]:
    """Write the files of a product, and return their paths."""
    if product.paper and product.number:
        from liebig.replication.output.figure import write_figure

        paths = _paths(plan, product.paper)
        return write_figure(product.paper, product.number, paths, product.outputs, plan.results)
    if product.paper:
        from liebig.replication.output.tables import write_tables

        return write_tables(product.paper, _paths(plan, product.paper), plan.results)
    if product is plan.verdicts:
        from liebig.replication.claims.verdicts import write_claims

        papers = [(p, plan.claims[p.id], _paths(plan, p)) for p in plan.papers.values()]
        return write_claims(papers, plan.results)
    from liebig.replication.output.report import write_report

    return write_report(plan)


def produce(plan: Plan, target: Path) -> None:
    """Make the product whose stamp is `target`: a figure, tables, the verdicts or the report."""
    product = next((product for product in plan.products if product.stamp == target), None)
    if product is None:
        raise _changed(target)
    began = time.perf_counter()
    product.finish(_write(plan, product), time.perf_counter() - began)


def check(plan: Plan, log: Path) -> None:
    """Run the regression check, print and log its summary, and exit with 1 if it failed."""
    from liebig.replication.regression.check import run_check

    passed, words = run_check(plan)
    write_text(log, words + "\n")
    print(words)
    sys.exit(not passed)
