"""One bearing's stay in an asset."""

from msgspec import Struct


class Life(Struct, frozen=True, gc=False):
    """A life that failed at `duration_s`, or was still sound then (it is censored)."""

    duration_s: float
    failed: bool
    entry_s: float = 0.0  # the age at which watching began
    onset_s: float | None = None  # the age at which wear began, where it was seen
