"""Checks on the settings that analyses share, and how they report progress and caveats."""

import warnings
from collections.abc import Callable, Mapping, Sequence

from liebig.errors import InputError, LiebigWarning
from liebig.files.document import scalar
from liebig.files.typeset import plain
from liebig.model.model import Model, finite

MAX_POINTS = 10_000_000
MAX_SWEEP = 1_000_000

# Called with the fraction of the work that is done.
Progress = Callable[[float], None]
Ranges = Mapping[str, Sequence[float]]


def silent(_fraction: float) -> None:
    """Ignore the progress of the work. This is the default `Progress`."""


def check_window(after: float, until: float) -> None:
    """Raise `InputError` unless the times are finite and `0 <= after < until`."""
    if finite(until, "until") <= 0:
        raise InputError(f"until is {until:g}. Give a time above 0.")
    if not 0 <= finite(after, "after") < until:
        raise InputError(f"after is {after:g}. Give a time from 0 to below until ({until:g}).")


def check_count(points: int, limit: int) -> None:
    """Raise `InputError` unless the number of points is from 2 to `limit`."""
    if not 2 <= points <= limit:
        raise InputError(f"{points:,} points were asked for. Choose 2 to {limit:,}.")


def parse_range(text: str) -> tuple[str, tuple[float, float]]:
    """Return the parameter's name and its two ends from a text such as `K=0:2.4`."""
    name, _, ends = text.partition("=")
    numbers = [scalar(end) for end in ends.split(":")]
    if len(numbers) != 2 or not all(type(number) in (int, float) for number in numbers):
        raise InputError(f"'{text}' is no range. Write it as NAME=LOW:HIGH, like K=0:2.4.")
    return name.strip(), (float(numbers[0]), float(numbers[1]))


def parse_ranges(texts: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Return the ranges in these texts by name, refusing a parameter that is named twice."""
    ranges = dict(map(parse_range, texts))
    if len(ranges) < len(texts):
        raise InputError("a parameter is varied twice. Name two different ones.")
    return ranges


def check_ranges(model: Model, vary: Ranges, most: int) -> dict[str, tuple[float, float]]:
    """Return the ranges under the model's own names for its parameters and initial values.

    Raise `InputError` unless there are 1 to `most` of them, each finite and with its low end first.
    """
    ranges = {}
    for given, ends in vary.items():
        if len(ends) != 2 or not finite(ends[0], given) < finite(ends[1], given):
            raise InputError(f"the range of {given} needs a low end and a higher one, as in 0:2.4.")
        name = plain(given) if plain(given) in model.initial else model.parameter(given)
        ranges[name] = (float(ends[0]), float(ends[1]))
    if not 1 <= len(ranges) <= most:
        raise InputError(f"vary {'one parameter' if most == 1 else 'one or two parameters'}.")
    return ranges


def announce(notes: Sequence[str]) -> None:
    """Warn the caller of an analysis about its caveats, which the result also keeps."""
    for note in notes:
        warnings.warn(note, LiebigWarning, stacklevel=3)
