"""Compare the events of `liebig.bifurcate` with AUTO-07p's, at seeded random parameters.

    python benchmarks/against_auto.py [SEEDS [MODEL ...]]

AUTO starts from each equilibrium in the middle of the range. The exit code is 1 if it finds
anything that liebig misses or names otherwise.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import auto_driver as auto
import numpy as np
import yaml

import liebig

MODELS = yaml.safe_load((Path(__file__).parent / "auto" / "models.yaml").read_text("utf-8"))
NAMES = {
    "BP": {"transcritical", "pitchfork"},
    # Along the side branches of a pitchfork the parameter turns back too.
    "LP": {"fold", "snic", "pitchfork"},
    "HB": {"hopf"},
    "cycle LP": {"cycle_fold"},
    "cycle BP": {"cycle_transcritical", "cycle_pitchfork", "cycle_branch_point"},
    "PD": {"period_doubling"},
    "TR": {"torus"},
}
# Each parameter moves by up to the first part of itself. Events agree to the second of the range.
SPREAD, AGREE = 0.08, 1e-5


def compare(name: str, seed: int, folder: Path) -> tuple[int, list[auto.Found], bool]:
    """Return how many events AUTO finds, those that liebig lacks, and whether it is complete."""
    entries = dict(MODELS[name])
    parameter, _, span = entries.pop("vary").partition("=")
    low, high = map(float, span.split(":"))
    (folder / "model.yaml").write_text(yaml.safe_dump(entries, sort_keys=False))
    model, random = liebig.load_model(folder / "model.yaml"), np.random.default_rng(seed)
    model = model.with_values(
        {
            key: value * (1 + random.uniform(-SPREAD, SPREAD))
            for key, value in model.parameters.items()
        }
        | {parameter: 0.53 * low + 0.47 * high}
    )
    with warnings.catch_warnings(action="ignore", category=liebig.LiebigWarning):
        ours = liebig.bifurcate(model, {parameter: (low, high)})
        starts = [point.state for point in liebig.equilibria(model)]
    auto.compile_model(model, parameter, folder)
    # AUTO goes on into negative densities, which liebig leaves out by design.
    signed = (np.array(starts) < 0).any() or min(model.start) < 0
    theirs = {
        (event.kind, round(event.value / (high - low), 5)): event
        for state in starts
        for event in auto.follow(folder, state, model.parameters[parameter], (low, high))
        if signed or min(event.state) > -1e-6
    }
    missing = [
        event
        for event in theirs.values()
        if not any(
            own.kind in NAMES[event.kind] and abs(own.value - event.value) < AGREE * (high - low)
            for own in ours.events
        )
    ]
    return len(theirs), missing, ours.complete


def main(seeds: str = "2", *names: str) -> int:
    """Print a line for each model and seed, and return the exit code."""
    if not auto.is_installed():
        sys.exit("This needs gfortran and AUTO-07p. Set AUTO_DIR if it is not in /usr/lib.")
    failed = False
    for name in names or MODELS:
        for seed in range(int(seeds)):
            with tempfile.TemporaryDirectory() as folder:
                count, missing, complete = compare(name, seed, Path(folder))
            lacking = "".join(f"; no {event.kind} at {event.value:.8g}" for event in missing)
            state = "" if complete else " (incomplete)"
            print(f"{name} {seed}: {count - len(missing)} of {count}{state}{lacking}", flush=True)
            failed |= bool(missing)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
