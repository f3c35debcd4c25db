"""An earlier commit of liebig as a peer. It runs in this Python, which needs heyoka and SymPy."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

from timing import execute

ROOT = Path(__file__).resolve().parents[1]


def checkout(commit: str, folder: Path) -> Path:
    """Return a folder with the package as it was at a commit, taken from git."""
    target = folder / "earlier"
    if not target.exists():
        done = subprocess.run(["git", "archive", commit, "src"], cwd=ROOT, capture_output=True)
        if done.returncode:
            sys.exit(f"git does not have '{commit}': {done.stderr.decode().strip()}")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(target, filter="data")
    return target / "src"


def result_of(program: str, folder: Path, source: Path | None = None, **variables: str) -> Any:
    """Return the JSON on the last line that a program prints, in a process of its own.

    It imports liebig from `source`, if that is given, and has these environment variables.
    """
    paths = [source, Path(__file__).resolve().parent, os.environ.get("PYTHONPATH")]
    env = os.environ | variables | {"PYTHONPATH": os.pathsep.join(str(p) for p in paths if p)}
    output = execute([sys.executable, "-W", "ignore", "-c", program], folder, env=env)
    return json.loads(output.splitlines()[-1])
