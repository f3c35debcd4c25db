"""A curve of events as it was traced, in the unit square of the two parameters."""

from dataclasses import dataclass

import numpy as np

from liebig.arrays import Array


@dataclass
class TracedCurve:
    """`reach` says, for each end, how far short of its true end the tracing may have stopped.

    A `silent` strand is a switch that leaves the equations of its face alone.
    """

    kind: str
    present: tuple[str, ...]
    points: Array
    tangents: Array
    invader: str = ""
    regime: str = ""
    silent: bool = False
    attracting: bool = False
    subcritical: bool = False
    reach: tuple[float, float] = (0, 0)

    @property
    def span(self) -> float:
        return np.ptp(self.points, axis=0).max()

    def smooth(self, parts: int = 10, segments: slice = slice(None)) -> Array:
        """More points along cubics, which the tangents make far more exact than the chords."""
        chords = np.diff(self.points, axis=0)[segments]
        lengths = np.linalg.norm(chords, axis=1, keepdims=True)
        bends = []
        for tangents in (self.tangents[:-1][segments], self.tangents[1:][segments]):
            slopes = tangents * lengths / (np.linalg.norm(tangents, axis=1, keepdims=True) + 1e-300)
            # At a cusp the tangent says nothing.
            usable = (slopes * chords).sum(axis=1, keepdims=True) > 0.8 * lengths**2
            bends.append(np.where(usable, slopes - chords, 0))
        s = np.arange(parts)[:, None, None] / parts
        starts = self.points[:-1][segments]
        points = starts + s * chords + s * (1 - s) * ((1 - s) * bends[0] - s * bends[1])
        return np.vstack([points.swapaxes(0, 1).reshape(-1, 2), self.points[1:][segments][-1]])

    def near(self, point: Array) -> Array:
        """The part around `point`, very finely."""
        index = int(np.argmin(np.linalg.norm(self.smooth(4) - point, axis=1))) // 4
        return self.smooth(500, slice(max(0, index - 1), index + 2))
