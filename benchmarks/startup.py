"""What `liebig --help` imports."""

import sys
from collections.abc import Iterator
from pathlib import Path

from table import Row, duration, verdict
from timing import LIEBIG, execute, timed

NUMERICAL = {"heyoka", "llvmlite", "matplotlib", "numpy", "pandas", "scipy", "shapely"}


def rows(folder: Path) -> Iterator[Row]:
    seconds, _ = timed(lambda: execute([*LIEBIG, "--help"], folder), repeats=3)
    log = execute([sys.executable, "-X", "importtime", "-m", "liebig", "--help"], folder)
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines() if "|" in line}
    found = sorted(NUMERICAL & imported)
    yield Row(
        "`--help`, numerical libraries imported",
        duration(seconds),
        ratio=", ".join(found) or "none",
        target="none",
        verdict=verdict(not found),
    )
