"""The kinds of analysis that a paper can ask for: their settings, and how each is run.

Each `run` imports its solver only when called. Its imports also tell the cache which code the
result depends on, so keep them inside it.
"""

from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from pydantic import Field

from liebig.dynamics.settings import (
    MAX_POINTS,
    MAX_SWEEP,
    check_ranges,
    check_window,
    parse_range,
    parse_ranges,
)
from liebig.errors import InputError
from liebig.model.model import Model
from liebig.model.parser import parse
from liebig.replication.spec.schema import Number, OneOrMore, Strict
from liebig.solve.engine import Engine


class Part(NamedTuple):
    """A share of one stage of an analysis, as a slice of its runs, cuts or points."""

    stage: int = 0
    start: int | None = None
    stop: int | None = None
    step: int | None = None


class Work(NamedTuple):
    """What a job needs beside its model. `earlier` are the results of the stages before it."""

    engine: Engine
    folder: Path
    stage: int
    share: slice
    earlier: list[Any]


class Kind(Strict):
    """The settings of one analysis, beside its model."""

    # The fields of the engine on which a result depends.
    engine_fields: ClassVar[tuple[str, ...]] = ("name", "tolerance")
    uses_model: ClassVar[bool] = True
    minutes: ClassVar[int] = 10

    def is_short(self) -> bool:
        """Whether it may share a process with others."""
        return True

    def check(self, model: Model) -> None:
        """Raise `InputError` now, before any job starts, if the settings do not fit the model."""

    def check_files(self, folder: Path) -> None:
        """Raise `InputError` if one of `files` is not fit for this analysis."""

    def varied(self, model: Model) -> list[str]:
        """Parameters whose own value does not matter."""
        return []

    def files(self) -> list[str]:
        return []

    def parts(self, chunk: int, plane_chunks: int) -> list[Part]:
        """The shares of the work that are separate jobs. Those of the last stage are joined."""
        return [Part()]

    def run(self, model: Model, work: Work) -> Any:
        raise NotImplementedError

    def join(self, parts: list[Any]) -> Any:
        return parts[0]


class _Timed(Kind):
    until: Number
    after: Number | None = None

    def check(self, model: Model) -> None:
        check_window(self.after or 0, self.until)


class _Ranged(Kind):
    vary: OneOrMore[str]
    most: ClassVar[int] = 2

    def varied(self, model: Model) -> list[str]:
        return list(check_ranges(model, parse_ranges(self.vary), self.most))


class Simulate(_Timed):
    points: int = Field(2001, ge=2, le=MAX_POINTS)

    def run(self, model: Model, work: Work) -> Any:
        from liebig.dynamics.runs.trajectory import simulate

        return simulate(
            model, self.until, after=self.after or 0, points=self.points, engine=work.engine
        )


class Sweep(_Timed, _Ranged):
    until: Number = 3000
    points: int = Field(200, ge=2, le=MAX_SWEEP)
    most: ClassVar[int] = 1
    engine_fields: ClassVar[tuple[str, ...]] = ("name", "tolerance", "lanes")
    minutes: ClassVar[int] = 20

    def is_short(self) -> bool:
        return False

    def parts(self, chunk: int, plane_chunks: int) -> list[Part]:
        firsts = range(0, self.points, chunk)
        return [Part(0, first, min(first + chunk, self.points)) for first in firsts]

    def run(self, model: Model, work: Work) -> Any:
        import numpy as np

        from liebig.dynamics.runs.orbit_diagram import sweep_values
        from liebig.solve.flow import Flow

        name, ends = parse_range(self.vary[0])
        flow, values = Flow(model, work.engine), np.linspace(*ends, self.points)[work.share]
        return sweep_values(flow, model.parameter(name), values, self.after, self.until)

    def join(self, parts: list[Any]) -> Any:
        return parts[0].joined(parts[1:])


class Lyapunov(_Timed):
    until: Number = 10_000

    def run(self, model: Model, work: Work) -> Any:
        from liebig.dynamics.runs.lyapunov import lyapunov

        return lyapunov(model, self.until, after=self.after, engine=work.engine)


class Equilibria(Kind):
    virtual: bool = False
    engine_fields: ClassVar[tuple[str, ...]] = ()

    def run(self, model: Model, work: Work) -> Any:
        from liebig.dynamics.equilibria.search import equilibria

        return equilibria(model, virtual=self.virtual)


class Bifurcate(_Ranged):
    cycles: bool = True
    minutes: ClassVar[int] = 60

    def is_short(self) -> bool:
        return len(self.vary) == 1

    def parts(self, chunk: int, plane_chunks: int) -> list[Part]:
        """A plane's cuts are shared out, then its survey, and one last job draws it together."""
        if len(self.vary) == 1 or plane_chunks == 1:
            return [Part()]
        stages = (0, 1) if self.cycles else (1,)
        shares = [Part(s, k, None, plane_chunks) for s in stages for k in range(plane_chunks)]
        return [*shares, Part(2, step=plane_chunks)]

    def run(self, model: Model, work: Work) -> Any:
        from liebig.continuation.bifurcate import bifurcate

        if work.share == slice(None):
            return bifurcate(model, parse_ranges(self.vary), cycles=self.cycles, engine=work.engine)
        from liebig.continuation.two_parameter.plane import plane_problem

        ranges = check_ranges(model, parse_ranges(self.vary), 2)
        plane = plane_problem(model, ranges, work.engine, self.cycles, work.earlier)
        partials = (plane.share_of_cuts, plane.share_of_attractors)
        return partials[work.stage](work.share) if work.stage < len(partials) else plane.plane()


class PhasePlane(Kind):
    """The limits are expressions, so that they can follow the parameters."""

    limits: tuple[tuple[str, str], tuple[str, str]] | None = None

    def check(self, model: Model) -> None:
        if len(model.variables) != 2:
            raise InputError("a phase plane needs a model of two variables. Use 'equilibria'.")
        for end in (end for ends in self.limits or () for end in ends):
            model.check_names(parse(end))

    def run(self, model: Model, work: Work) -> Any:
        from liebig.dynamics.attractors.phase_plane import phase_plane

        limits = [[float(model.evaluate(end)) for end in ends] for ends in self.limits or ()]
        return phase_plane(model, limits or None, engine=work.engine)


class Fate(Kind):
    def run(self, model: Model, work: Work) -> Any:
        from liebig.dynamics.attractors.search import fate

        return fate(model, work.engine)


class Attractors(Kind):
    def run(self, model: Model, work: Work) -> Any:
        from liebig.dynamics.attractors.search import attractors

        return attractors(model, work.engine)


class Response(Kind):
    """`vary` may name a parameter, a variable or a definition."""

    of: str
    vary: str
    engine_fields: ClassVar[tuple[str, ...]] = ()

    def check(self, model: Model) -> None:
        for expression in (self.of, parse_range(self.vary)[0]):
            model.check_names(parse(expression))

    def run(self, model: Model, work: Work) -> Any:
        import numpy as np

        from liebig.dynamics.results import Response

        name, ends = parse_range(self.vary)
        values = np.linspace(*ends, 2001)
        heights = model.evaluate(self.of, **{name: values}) + 0 * values
        return Response(model, self.of, name, values, heights)


class Compete(Kind):
    """With `K` and `N`, the counts give only the design of the experiment."""

    counts: str
    focal: str | None = None
    K: dict[str, Number] = Field({})
    N: dict[str, Number] = Field({})
    uses_model: ClassVar[bool] = False

    def files(self) -> list[str]:
        return [self.counts]

    def check_files(self, folder: Path) -> None:
        from liebig.estimation.counts import read_counts

        read_counts(folder / self.counts)

    def run(self, model: Model, work: Work) -> Any:
        from liebig.estimation.coefficients import compete, from_means
        from liebig.estimation.contest import contest
        from liebig.estimation.counts import read_counts

        counts = read_counts(work.folder / self.counts)
        if not self.K:
            return contest(compete(counts, self.focal), work.engine)
        # The order of the species is the file's, whatever the order of the keys.
        K, N = ({s: d[s] for s in counts.species if s in d} | d for d in (self.K, self.N))
        return contest(from_means(K, N, self.focal, counts=counts), work.engine)


class Data(Kind):
    """A CSV file of measurements, as a mapping from headings to columns."""

    file: str
    uses_model: ClassVar[bool] = False
    engine_fields: ClassVar[tuple[str, ...]] = ()

    def files(self) -> list[str]:
        return [self.file]

    def check_files(self, folder: Path) -> None:
        from liebig.replication.spec.data import read_data

        read_data(folder / self.file)

    def run(self, model: Model, work: Work) -> Any:
        from liebig.replication.spec.data import read_data

        return read_data(work.folder / self.file)


KINDS: dict[str, type[Kind]] = {
    "simulate": Simulate,
    "sweep": Sweep,
    "lyapunov": Lyapunov,
    "equilibria": Equilibria,
    "bifurcate": Bifurcate,
    "phase_plane": PhasePlane,
    "fate": Fate,
    "attractors": Attractors,
    "response": Response,
    "compete": Compete,
    "data": Data,
}
