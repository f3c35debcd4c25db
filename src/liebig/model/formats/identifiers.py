"""Choose names that are distinct, and that fit the rules of another tool."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable

from liebig.model.model import Model


def claim(name: str, taken: set[str]) -> str:
    """Return the name, with an ending if it is among those `taken`, and add it to them."""
    # The size of the set is a number that has seldom been tried, so the search is short.
    endings = itertools.chain(["", "_"], (f"_{n}" for n in itertools.count(len(taken))))
    free = next(name + ending for ending in endings if name + ending not in taken)
    taken.add(free)
    return free


class Identifiers:
    """Distinct ASCII names for a model, of which `of` maps its own names to the new ones.

    `fold` gives the form in which the tool compares two names.
    """

    def __init__(
        self, model: Model, reserved: Iterable[str], length: int, fold: Callable[[str], str] = str
    ) -> None:
        self._length, self._fold = length, fold
        self._taken = set(map(fold, reserved))
        wanted = [*model.variables, *model.parameters, *model.definitions]
        # Names that can stay go first, so that no substitute displaces one.
        kept = {name for name in wanted if self._fit(name) == name and self._claim(name)}
        self.of = {name: name if name in kept else self.fresh(name) for name in wanted}

    def fresh(self, name: str) -> str:
        """Return an unused name, as near to `name` as the rules allow."""
        stem = self._fit(name)
        endings = itertools.chain(["", "_"], (f"_{n}" for n in itertools.count(2)))
        options = (stem[: self._length - len(ending)] + ending for ending in endings)
        return next(filter(self._claim, options))

    def _fit(self, name: str) -> str:
        text = re.sub(r"\W", "", unicodedata.normalize("NFKD", name), flags=re.ASCII)
        text = text if text[:1].isalpha() else f"v{text}"
        # A closing index is what tells long names apart.
        index = text[len(text.rstrip("0123456789")) :][-3:]
        return text.removesuffix(index)[: self._length - len(index)] + index

    def _claim(self, name: str) -> bool:
        free = self._fold(name) not in self._taken
        self._taken.add(self._fold(name))
        return free
