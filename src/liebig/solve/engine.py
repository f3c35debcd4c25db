"""The choice of engine. Importing this module loads no numerical library."""

import functools
import importlib.util
import warnings
from dataclasses import dataclass, replace

from liebig.errors import InputError, LiebigWarning, suggestion

ENGINES = ("native", "heyoka", "scipy")
# The library that an engine needs, the engine that stands in without it, and how to get it.
_NEEDS = {
    "heyoka": ("heyoka", "native", "It comes with the extra 'heyoka', or from conda-forge"),
    "native": (
        "llvmlite",
        "scipy",
        "That is much slower. conda-forge has llvmlite for more systems",
    ),
}


@dataclass(frozen=True)
class Engine:
    """Which solver integrates, and how finely.

    `tolerance` sets the error of a step. heyoka takes it as it is. The other engines are of lower
    order, and each analysis multiplies it by the largest factor that meets its own accuracy.
    `lanes` is the number of runs that the native engine advances at once. It changes no result.
    """

    name: str = "native"
    tolerance: float = 1e-13
    lanes: int = 8

    def __post_init__(self) -> None:
        if self.name not in ENGINES:
            raise InputError(f"'{self.name}' is no engine. {suggestion(self.name, ENGINES)}")
        if not 1e-16 <= self.tolerance <= 1e-6:
            raise InputError(f"the tolerance is {self.tolerance:g}. Choose 1e-16 to 1e-6.")
        if not 1 <= self.lanes <= 64:
            raise InputError(f"there are {self.lanes} lanes. Choose 1 to 64.")


EngineLike = Engine | str


def available(engine: EngineLike, *, load: bool = True) -> Engine:
    """Return the engine asked for, or the next best if its library is missing or does not work.

    With `load=False` the library is only looked for, which is quick.
    """
    engine = Engine(engine) if isinstance(engine, str) else engine
    while engine.name in _NEEDS and not _works(engine.name, load):
        engine = replace(engine, name=_NEEDS[engine.name][1])
    return engine


@functools.cache
def _works(name: str, load: bool) -> bool:
    library, substitute, remedy = _NEEDS[name]
    try:
        if not importlib.util.find_spec(library):
            raise ImportError(f"{library} is not installed")
        if load and name == "native":
            importlib.import_module("liebig.solve.native.machine").self_test()
        elif load:
            importlib.import_module(library)
    except (ImportError, OSError, RuntimeError, ValueError) as error:
        reason = str(error).strip().partition("\n")[0]
        warnings.warn(
            f"The engine '{name}' is not available ({reason}), so '{substitute}' is used. "
            f"{remedy}. Choosing the engine '{substitute}' silences this.",
            LiebigWarning,
            stacklevel=2,
        )
        return False
    return True
