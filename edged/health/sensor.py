"""Whether a sensor can be believed."""

from msgspec import Struct

from edged.core.frames import Samples, Snapshot
from edged.dsp.clipping import is_clipped

# A stopped machine can look flat for a moment, and one knock can clip.
_SNAPSHOTS_IN_A_ROW = 3


class Defect(Struct, frozen=True, array_like=True):
    reason: str  # "flat" or "clipped"
    channel: str


class SensorCheck(Struct, array_like=True):
    """A defect is believed, or believed gone, once enough snapshots in a row agree."""

    defect: Defect | None = None
    dissent: int = 0

    def add(self, seen: Defect | None) -> None:
        if (seen is None) == (self.defect is None):
            self.defect, self.dissent = seen, 0
            return
        self.dissent += 1
        if self.dissent >= _SNAPSHOTS_IN_A_ROW:
            self.defect, self.dissent = seen, 0


def find_defect(
    snapshot: Snapshot, samples: Samples | None, range_g: float | None, *, running: bool
) -> Defect | None:
    if running and samples is not None:
        for channel, row in zip(snapshot.channels, samples, strict=True):
            if is_clipped(row, range_g):
                return Defect("clipped", channel)
    if snapshot.rpm != 0:
        for channel, rms in zip(snapshot.channels, snapshot.feature("rms").tolist(), strict=True):
            if rms == 0:
                return Defect("flat", channel)
    return None
