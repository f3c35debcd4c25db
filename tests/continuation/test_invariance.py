"""A diagram does not depend on units, on the variables' order, or on where its range is cut."""

import functools

import numpy as np
import pytest

import liebig


@functools.cache
def in_light(low=0, high=2.4):
    return liebig.bifurcate("lke", {"K": (low, high)}).events


def agree(events, others, unit=1):
    assert [event.kind for event in events] == [event.kind for event in others]
    values = [event.value / unit for event in events]
    assert values == pytest.approx([event.value for event in others], rel=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_units_and_order(model_of, seed):
    random = np.random.default_rng(seed)
    ux, uy, uk, ut = 10 ** random.uniform(-9, 9, 4)
    rates = [
        f"X: X*(1.2*(1 - x/min(K/{uk}, (0.025 - 0.03*y)/0.0038)) - 0.81*y/(0.25 + x))/{ut}",
        f"Y: Y*(0.8*min(1, (0.025 - 0.03*y)/x/0.03)*0.81*x/(0.25 + x) - 0.25)/{ut}",
    ][:: (-1) ** seed]
    model = model_of(f"""
        parameters: {{K: {uk}}}
        definitions: {{x: X/{ux}, y: Y/{uy}}}
        equations:
          {rates[0]}
          {rates[1]}
        initial: {{X: {0.5 * ux}, Y: {0.25 * uy}}}
        domain: [0.03*y <= 0.025]
    """)
    agree(liebig.bifurcate(model, {"K": (0, 2.4 * uk)}).events, in_light(), uk)


@pytest.mark.parametrize("seed", range(2))
def test_a_range_cut_in_two(seed):
    cut = np.random.default_rng(seed).uniform(0.6, 0.95)
    agree(in_light(0, cut) + in_light(cut, 2.4), in_light())
