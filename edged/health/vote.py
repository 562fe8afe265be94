"""Turns the diagnoses of single snapshots into one steady answer."""

from msgspec import Struct

from edged.core.geometry import Fault

_REMEMBERED = 12
_QUORUM = 3


class FaultVote(Struct):
    """A part is named by 3 of the last 12 snapshots, and stays named until none of them names it.

    Evidence comes and goes as a flaw's edges wear smooth, so a snapshot that names nothing is no
    vote for health. Another part takes over once it has more votes.
    """

    fault: Fault = Fault.NONE
    recent: list[Fault] = []

    def add(self, fault: Fault) -> None:
        self.recent.append(fault)
        del self.recent[:-_REMEMBERED]
        if self.fault not in self.recent:
            self.fault = Fault.NONE
        held = 0 if self.fault is Fault.NONE else self.recent.count(self.fault)
        votes = self.recent.count(fault)
        if fault is not Fault.NONE and votes >= _QUORUM and votes > held:
            self.fault = fault
