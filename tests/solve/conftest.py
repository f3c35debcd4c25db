import subprocess
import sys

import pytest


@pytest.fixture
def ode(model_of):
    """A model from its rates and its initial values, each as the inside of a YAML mapping."""

    def load(equations, initial, **parameters):
        return model_of(
            f"parameters: {parameters}\nequations: {{{equations}}}\ninitial: {{{initial}}}"
        )

    return load


@pytest.fixture(params=["native", "scipy"])
def stepper(request):
    """An engine that takes any model. heyoka hands these to the native one."""
    return request.param


@pytest.fixture
def python():
    """Run a program in a new process, and give its output and its errors."""

    def run(program):
        done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout, done.stderr

    return run
