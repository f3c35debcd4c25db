"""The results of analysing a competition experiment. An undefined value is NaN."""

from dataclasses import dataclass, field

from liebig.dynamics.results import Attractor, PhasePlane

COEXISTENCE = "stable coexistence"
BISTABLE = "the winner depends on the start"
NEUTRAL = "neutral coexistence"
UNDEFINED = "undefined"


@dataclass(frozen=True)
class Comparison:
    """Tukey's test of two treatments. `difference` is the first mean less the second."""

    first: str
    second: str
    difference: float
    p: float
    significant: bool


@dataclass(frozen=True)
class Anova:
    """A one-way ANOVA of one species' final counts, across the treatments stocked with it.

    `means` and the numbers of `jars` are by treatment. `level` is the significance level of the
    `comparisons`.
    """

    means: dict[str, float]
    jars: dict[str, int]
    F: float
    df_between: int
    df_within: int
    p: float
    level: float
    comparisons: tuple[Comparison, ...]


@dataclass(frozen=True)
class Competition:
    """The fit of a focal species against the others, pooled in units of the first of them.

    `K` and `N` are mean final counts, alone and in the mixtures of all species. `r` is per day,
    from the largest start of a monoculture, and `r_mean_start` from their mean start.
    `pairwise[i][j]` is the effect of j on i, and `alpha` that of the pool on the focal species.
    `rates` are the focal and pooled r for the phase plane: they are always positive, and `notes`
    says where they are stand-ins. `starts` holds the (focal, pooled) start of each full mixture,
    and `intervals` the bootstrap's (low, high) by the names of `estimates`.
    """

    species: tuple[str, ...]
    focal: str
    pooled: tuple[str, ...]
    K: dict[str, float]
    N: dict[str, float]
    r: dict[str, float]
    r_mean_start: dict[str, float]
    pairwise: dict[str, dict[str, float]]
    pooled_K: float
    pooled_N: float
    pooled_r: float
    pooled_r_mean_start: float
    alpha: float
    beta: float
    outcome: str
    rates: tuple[float, float]
    starts: dict[str, tuple[float, float]] = field(default_factory=dict)
    anova: dict[str, Anova] = field(default_factory=dict)
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def pooled_name(self) -> str:
        return " + ".join(self.pooled)

    @property
    def has_phase_plane(self) -> bool:
        """Whether `lotka_volterra` gives a model that can be run."""
        return self.outcome in (COEXISTENCE, BISTABLE, NEUTRAL)

    def lotka_volterra(self) -> dict[str, float]:
        """Return the parameters of `lotka_volterra_competition`: 1 is focal, and 2 the pool."""
        return {
            "r1": self.rates[0],
            "r2": self.rates[1],
            "K1": self.K[self.focal],
            "K2": self.pooled_K,
            "alpha": self.alpha,
            "beta": self.beta,
        }

    def estimates(self) -> dict[str, float]:
        """Return every estimated number, by name."""
        values = {"alpha": self.alpha, "beta": self.beta}
        for symbol, by_species, pooled in (
            ("K", self.K, self.pooled_K),
            ("N", self.N, self.pooled_N),
            ("r", self.r, self.pooled_r),
            ("r_mean_start", self.r_mean_start, self.pooled_r_mean_start),
        ):
            values |= {f"{symbol}_{name}": by_species[name] for name in self.species}
            values[f"pooled_{symbol}"] = pooled
        for name, effects in self.pairwise.items():
            values |= {f"alpha_{name}:{other}": effect for other, effect in effects.items()}
        return values

    def columns(self) -> dict[str, list[float | str]]:
        """Return the table that `liebig compete` prints."""
        rows = self.quantities()
        return {"quantity": list(rows), "value": list(rows.values())}

    def quantities(self) -> dict[str, float | str]:
        """Return the outcome, the estimates with their intervals, and the tests, by name."""
        rows: dict[str, float | str] = {
            "focal": self.focal,
            "pooled": self.pooled_name,
            "outcome": self.outcome,
        }
        for name, value in self.estimates().items():
            rows[name] = value
            if name in self.intervals:
                rows[f"{name}_low"], rows[f"{name}_high"] = self.intervals[name]
        for name, anova in self.anova.items():
            rows |= {f"anova_F_{name}": anova.F, f"anova_p_{name}": anova.p}
        for name, anova in self.anova.items():
            rows |= {f"tukey_p_{name}: {c.first} vs {c.second}": c.p for c in anova.comparisons}
        return rows


@dataclass(frozen=True)
class Contest:
    """A fit together with the dynamics of its Lotka-Volterra model, if it defines one.

    `fates` has the attractor that the model reaches from the start of each full mixture.
    """

    fit: Competition
    plane: PhasePlane | None = None
    fates: dict[str, Attractor] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        return [*self.fit.notes, *(self.plane.notes if self.plane else [])]
