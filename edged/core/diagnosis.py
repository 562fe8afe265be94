"""What an envelope analysis found, and the zone of a velocity."""

from bisect import bisect_left

from msgspec import Struct

from edged.core.geometry import Fault

Band = tuple[float, float]

# Sound bearings show faint lines too, so a part's must average 25 times the noise. The cage's need
# twice that: rolling elements of unequal size make them, and so does a flaw on one.
CLEAR_SCORE_DB = {Fault.OUTER: 14.0, Fault.INNER: 14.0, Fault.BALL: 14.0, Fault.CAGE: 17.0}

PART_NAMES = {
    Fault.OUTER: "outer race",
    Fault.INNER: "inner race",
    Fault.BALL: "rolling element",
    Fault.CAGE: "cage",
}


class Evidence(Struct, frozen=True):
    """The case against one part. `found_hz` is None where no line stands out of the noise."""

    part: Fault
    expected_hz: float
    found_hz: float | None
    score: float
    harmonics: int = 0
    sidebands: int = 0


class Diagnosis(Struct, frozen=True):
    """`channel` is a row of the samples. It and `band_hz` are None if nothing could be analysed."""

    fault: Fault
    reason: str
    channel: int | None = None
    band_hz: Band | None = None
    evidence: tuple[Evidence, ...] = ()  # the named part first, then by strength

    @property
    def summary(self) -> str:
        if self.fault is Fault.NONE:
            return f"No part named: {self.reason}."
        return f"Damaged {PART_NAMES[self.fault]}: {self.reason}."


def velocity_zone(velocity_mm_s: float, limits: tuple[float, float, float]) -> str:
    """Return the ISO 20816 zone, "A" to "D". A value on a limit is in the zone below it."""
    if not velocity_mm_s >= 0:
        raise ValueError("an unknown velocity has no zone")
    return "ABCD"[bisect_left(limits, velocity_mm_s)]
