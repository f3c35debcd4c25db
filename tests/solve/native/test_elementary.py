import ctypes

import numpy as np
import pytest

from liebig.solve.native import elementary, machine
from liebig.solve.native.ir import INTEGER, Code

WIDTH, RANDOM = 4, np.random.default_rng(0)
SPECIAL = [0, 1, -1, 0.5, 2, -2, 1e-300, -1e-300, np.inf, -np.inf, np.nan, 1 - 1e-16]
NUMBERS = np.concatenate(
    [
        RANDOM.uniform(-1, 1, 2000),
        RANDOM.uniform(-700, 700, 2000),
        RANDOM.choice([-1, 1], 2000) * 10 ** RANDOM.uniform(-300, 300, 2000),
        1 + RANDOM.choice([-1, 1], 2000) * 10 ** RANDOM.uniform(-15, 0, 2000),
        SPECIAL,
    ]
)


def compiled(name, *columns):
    """Return the compiled function's values at these arguments."""
    code, table = Code(WIDTH), np.ascontiguousarray(np.transpose(columns).reshape(-1, WIDTH, 2).mT)
    with code.function("apply", code.constant(0, INTEGER, False), public=True) as (count,):
        for k in code.each(0, count):
            both = [code.load(code.memory, 2 * k + i, is_vector=True) for i in (0, 1)]
            value = elementary.call(name, *both[: 1 + (name in ("pow", "atan2"))])
            code.store(code.memory, 2 * k, value)
    machine.load(code.text(), "apply", ctypes.c_void_p, ctypes.c_int64)(
        table.ctypes.data, len(table)
    )
    return table[:, 0].ravel()


@pytest.mark.parametrize("name", sorted(elementary.FUNCTIONS.keys() - {"pow", "atan2"}))
def test_a_function_agrees_with_numpy_to_a_few_roundings(name):
    x = NUMBERS
    if name in ("sin", "cos", "tan"):
        x = np.where(np.abs(x) > 1e6, 1e6 * np.tanh(np.log(np.abs(x) + 1) / 700), x)
    with np.errstate(all="ignore"):
        exact = getattr(np, name)(x)
    assert compiled(name, x, x) == pytest.approx(exact, rel=1e-15, abs=1e-306, nan_ok=True)


def test_a_sine_of_a_huge_angle_is_off_by_no_more_than_the_angle_is():
    x = np.geomspace(1e6, 1e15, 400)
    assert (np.abs(compiled("sin", x, x) - np.sin(x)) <= np.spacing(x)).all()


def test_atan2_in_every_quadrant_and_on_the_axes():
    y, x = (grid.ravel() for grid in np.meshgrid(*[[*NUMBERS[:8000:100], 0, 1, -1, 2]] * 2))
    assert compiled("atan2", y, x) == pytest.approx(np.arctan2(y, x), rel=1e-15, abs=1e-306)


def test_powers_of_zero_and_of_negative_bases_too():
    bases = [0, 1, -1, -2, 1e-140, np.inf, *np.geomspace(1e-9, 1e9, 42)]
    x, n = (grid.ravel() for grid in np.meshgrid(bases, [0, 0.5, 1, 2, 3, -1, -2.5, 7.8]))
    with np.errstate(all="ignore"):
        exact = x**n
    # The rounding of the logarithm is multiplied by its size.
    assert compiled("pow", x, n) == pytest.approx(exact, rel=2e-13, abs=1e-306, nan_ok=True)
