"""The commands that build and check papers."""

import re
import shutil
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from liebig.cli.terminal import ENGINE, assignments
from liebig.errors import InputError, LiebigWarning
from liebig.files.atomic import write_text

if TYPE_CHECKING:
    from liebig.replication.build.plan import Plan

Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="PAPER.NAME=VALUE", help="Another parameter or initial value. Repeatable."
    ),
]
ConfigFiles = Annotated[
    list[Path] | None,
    typer.Option("--configfile", metavar="FILE", help="Settings to lay over config.yaml."),
]
Results = Annotated[str | None, typer.Option(metavar="FOLDER", help="Where the output goes.")]
EngineName = Annotated[str | None, ENGINE]
Cores = Annotated[str, typer.Option("--cores", "-c", help="The number of jobs at once.")]


def _plan(files: list[Path] | None, settings: list[str] | None, **given: Any) -> "Plan":
    """Return the plan for the config files, with `--set` and the other options given applied."""
    from liebig.replication.build.plan import Plan
    from liebig.replication.launch import config_files

    parameters: dict[str, dict[str, float]] = {}
    for key, value in assignments(settings).items():
        paper, dot, name = key.partition(".")
        if not dot:
            raise InputError(f"--set {key}: say whose it is, as in lke.{key}={value:g}.")
        parameters.setdefault(paper, {})[name] = value
    given = {key: value for key, value in given.items() if value is not None}
    plan = Plan.load(config_files(files or []), given | {"parameters": parameters})
    for paper in sorted(parameters.keys() - plan.papers.keys()):
        note = f"--set {paper} has no effect. Add {paper} to 'papers' in config.yaml."
        warnings.warn(note, LiebigWarning, stacklevel=1)
    return plan


def run(
    targets: Annotated[
        list[str] | None, typer.Argument(help="Such as lke, lke_fig4 or report; by default all.")
    ] = None,
    settings: Settings = None,
    configfile: ConfigFiles = None,
    results: Results = None,
    quick: Annotated[bool, typer.Option("--quick", help="At a lower resolution.")] = False,
    engine: EngineName = None,
    cores: Cores = "all",
    profile: Annotated[
        str | None, typer.Option(help="A Snakemake profile: slurm, or a folder.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="Only say what would run.")
    ] = False,
) -> None:
    """Build figures, tables and the report in the present folder, with Snakemake."""
    from liebig.replication.launch import check_listed, profile_folder, snakemake

    options = ["--cores", cores] + ["--dry-run"] * dry_run
    if profile:
        options += ["--profile", profile_folder(profile)]
    resolution = "quick" if quick else None
    plan = _plan(configfile, settings, results=results, engine=engine, resolution=resolution)
    check_listed(targets or [], plan)
    raise typer.Exit(snakemake(plan, targets or [], options))


def check(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FIGURE]...",
            help="Such as lke_fig4, lke_tables, lke_claims or lke; by default all.",
        ),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Accept the present results as the baselines.")
    ] = False,
    settings: Settings = None,
    configfile: ConfigFiles = None,
    results: Results = None,
    engine: EngineName = None,
    cores: Cores = "all",
) -> None:
    """Build, then compare every figure, table and verdict with its baseline. Drift exits 1."""
    from liebig.replication.launch import check_listed, snakemake
    from liebig.replication.regression.check import run_check
    from liebig.replication.regression.comparison import Baselines

    plan = _plan(configfile, settings, results=results, engine=engine)
    check_listed(names or [], plan)
    baselines = Baselines(plan)
    products = {product.name for product in plan.products}
    targets = {name if name in products else "claims" for name in baselines.select(names or [])}
    if failed := snakemake(plan, sorted(targets), ["--cores", cores]):
        raise typer.Exit(failed)
    if update:
        changed = ", ".join(baselines.update(names or []))
        print(f"Updated in {baselines.folder}: {changed or 'nothing'}")
        return
    passed, words = run_check(plan, names or [])
    print(words)
    raise typer.Exit(not passed)


def new(
    name: Annotated[Path, typer.Argument(help="The folder to make; its name is the paper's.")],
) -> None:
    """Write a small working paper folder, to be edited into your own."""
    from liebig.replication.spec.config import HOME, PAPERS
    from liebig.replication.spec.listed import RESERVED
    from liebig.replication.spec.schema import NAME

    if not re.fullmatch(NAME, name.name) or ".." in name.parts:
        raise InputError(f"'{name}' cannot name a paper. Use letters, digits and underscores.")
    if name.exists() or name.name in RESERVED or (PAPERS / name.name).exists():
        raise InputError(f"'{name}' is taken. Choose another name.")
    try:
        shutil.copytree(HOME / "examples" / "chemostat", name, copy_function=shutil.copyfile)
    except OSError as error:
        raise InputError(
            f"{name}: cannot be written ({error.strerror}). Choose another folder."
        ) from None
    print(f"Wrote {name}/model.yaml, paper.yaml and claims.yaml.")
    if Path("config.yaml").exists():
        print(f"Add {name} to 'papers' in config.yaml. Then: liebig run {name.name}")
    else:
        write_text(Path("config.yaml"), f'format: 1\npapers: ["{name.as_posix()}"]\n')
        print("Wrote config.yaml, which lists it. Next: liebig run")
