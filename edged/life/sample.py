"""Lives as arrays. Everything in this package works in whatever time unit they are in."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edged.core.lives import Life

Floats = NDArray[np.float64]

CONFIDENCE = 0.95
NORMAL_DEVIATE = 1.959963984540054  # two-sided, at CONFIDENCE


@dataclass(frozen=True)
class NoEstimate:
    """Stands in for a result that the data cannot give."""

    reason: str


class Lives:
    """Lives watched from age `entry` to age `duration`, where they failed or were still sound."""

    def __init__(
        self, duration: ArrayLike, failed: ArrayLike = True, entry: ArrayLike = 0.0
    ) -> None:
        self.duration: Floats = np.asarray(duration, dtype=np.float64)
        shape = self.duration.shape
        self.failed: NDArray[np.bool_] = np.broadcast_to(np.asarray(failed, dtype=bool), shape)
        self.entry: Floats = np.broadcast_to(np.asarray(entry, dtype=np.float64), shape)

    @classmethod
    def of(cls, lives: Iterable[Life]) -> Self:
        """Gather lives into arrays of seconds."""
        listed = list(lives)
        return cls(
            [life.duration_s for life in listed],
            [life.failed for life in listed],
            [life.entry_s for life in listed],
        )

    def __len__(self) -> int:
        return len(self.duration)

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self.failed))

    @property
    def exposure(self) -> float:
        """The time for which they were watched, in all."""
        return float((self.duration - self.entry).sum())

    @property
    def complete(self) -> bool:
        """Whether every life was watched from new until it failed."""
        return bool(self.failed.all() and not self.entry.any())

    def where(self, keep: NDArray[np.bool_]) -> "Lives":
        return Lives(self.duration[keep], self.failed[keep], self.entry[keep])

    def exposed(self) -> "Lives":
        """The lives that ran for some time while watched. The rest say nothing about wear."""
        return self.where(self.duration > self.entry)
