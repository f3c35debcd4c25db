"""Whole builds, each in a scratch folder. The wall clock times them, so run nothing else."""

import csv
import functools
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from table import Row, duration, verdict
from timing import LIEBIG, execute

from liebig.replication.spec.config import HOME

SPEED_UP, SECONDS, MEGABYTES, RERUN = 1.7, 180, 1000, 2


def speed_up(scratch: Path, papers: list[str]) -> Iterator[Row]:
    yield _ceiling()
    one, two = (_clean_build(scratch, tuple(papers), cores)[0] for cores in (1, 2))
    yield Row(
        "clean build, two cores",
        duration(two),
        peer="one core",
        theirs=duration(one),
        ratio=f"{one / two:.2f}× the speed",
        target=f"≥ {SPEED_UP}; ≤ {SECONDS} s",
        verdict=f"{verdict(one >= SPEED_UP * two)}; {verdict(two <= SECONDS)}",
    )


def _ceiling() -> Row:
    """What the machine allows: virtual cores may be halves of one real core."""
    busy = [sys.executable, "-c", "for _ in range(3 * 10**5): sorted(map(str, range(100)))"]

    def together(count: int) -> float:
        began = time.perf_counter()
        for process in [subprocess.Popen(busy) for _ in range(count)]:
            process.wait()
        return time.perf_counter() - began

    one, two = (statistics.median(together(count) for _ in range(3)) for count in (1, 2))
    return Row(
        "two plain loops at once",
        duration(two),
        peer="in turn",
        theirs=duration(2 * one),
        ratio=f"{2 * one / two:.2f}× the speed",
    )


def memory(scratch: Path, papers: list[str]) -> Iterator[Row]:
    records = _clean_build(scratch, tuple(papers), 2)[1] / "results" / "benchmarks"
    peak, job = max((_megabytes(path), path) for path in records.rglob("*.tsv"))
    yield Row(
        f"largest job, {job.relative_to(records).as_posix().removesuffix('.tsv').split('-')[0]}",
        f"{peak:.0f} MB",
        target=f"< {MEGABYTES} MB",
        verdict=verdict(peak < MEGABYTES),
    )


def rerun(scratch: Path, papers: list[str]) -> Iterator[Row]:
    folder, empty = _clean_build(scratch, tuple(papers), 2)[1], scratch / "empty"
    empty.mkdir(exist_ok=True)
    (empty / "Snakefile").touch()
    ours = min(_snakemake(HOME / "Snakefile", folder) for _ in range(3))
    theirs = min(_snakemake(empty / "Snakefile", empty) for _ in range(3))
    yield Row(
        "rerun with nothing to do",
        duration(ours),
        peer="an empty Snakefile",
        theirs=duration(theirs),
        ratio=f"{ours / theirs:.2f}× the time",
        target=f"≤ {RERUN}",
        verdict=verdict(ours <= RERUN * theirs),
    )


@functools.cache
def _clean_build(scratch: Path, papers: tuple[str, ...], cores: int) -> tuple[float, Path]:
    folder = scratch / f"build{cores}"
    folder.mkdir()
    entries = [str(Path(name).resolve()) if Path(name).is_dir() else name for name in papers]
    (folder / "config.yaml").write_text(json.dumps({"papers": entries} if papers else {}))
    return _seconds([*LIEBIG, "run", "--cores", str(cores)], folder), folder


def _snakemake(snakefile: Path, folder: Path) -> float:
    options = ["--snakefile", snakefile, "--workflow-profile", HOME / "profiles" / "default"]
    return _seconds([sys.executable, "-m", "snakemake", *options], folder)


def _seconds(command: Sequence[str | Path], folder: Path) -> float:
    # With a shared disk cache, the first build would compile the code for the second.
    env = os.environ | dict.fromkeys(("XDG_CACHE_HOME", "LIEBIG_CACHE"), str(folder / "cache"))
    began = time.perf_counter()
    execute(command, folder, env=env)
    return time.perf_counter() - began


def _megabytes(record: Path) -> float:
    """Snakemake records mebibytes, or no number for a job that ended before its first look."""
    (row,) = csv.DictReader(record.read_text().splitlines(), delimiter="\t")
    return float(row["max_rss"]) * 2**20 / 1e6 if row["max_rss"][0].isdigit() else 0
