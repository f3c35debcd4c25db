import subprocess
import textwrap

import numpy as np
import pytest

import liebig


@pytest.fixture
def load_text(tmp_path):
    """Return a function that saves text under a file name, and loads the model in it."""

    def load(name, text, **values):
        (tmp_path / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return liebig.load_model(tmp_path / name, values)

    return load


@pytest.fixture
def xppaut(tmp_path, needs):
    """Return a function that runs the text of an .ode file in XPPAUT, and returns its table."""
    command = [needs("xppaut"), "run.ode", "-silent"]

    def run(text):
        (tmp_path / "run.ode").write_text(text, encoding="utf-8")
        subprocess.run(
            command, cwd=tmp_path, input=b"", capture_output=True, timeout=60, check=True
        )
        return np.loadtxt(tmp_path / "output.dat", ndmin=2)

    return run
