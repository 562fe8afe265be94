"""Assets and fleets as text, for `status`, `replay` and `demo`."""

from collections.abc import Iterable

from edged.cli.printing import print_sentence, print_table
from edged.core.diagnosis import PART_NAMES
from edged.core.durations import format_duration
from edged.core.status import AssetStatus, FleetStatus

UNKNOWN = "–"
_STEPS_SHOWN = 6


def print_assets(statuses: Iterable[AssetStatus]) -> None:
    headings = ("asset", "state", "age", "remaining life (90 %)", "suspected", "advice")
    rows = [
        (
            status.asset,
            status.state,
            UNKNOWN if status.age_s is None else format_duration(status.age_s),
            remaining_life(status),
            suspected_part(status),
            status.advice,
        )
        for status in statuses
    ]
    print_table(headings, rows, words=(0, 1, 3, 4, 5))


def remaining_life(status: AssetStatus) -> str:
    if status.rul_s is None or status.rul_p05_s is None or status.rul_p95_s is None:
        return "unknown"
    low, high = format_duration(status.rul_p05_s), format_duration(status.rul_p95_s)
    return f"{format_duration(status.rul_s)} ({low} to {high})"


def suspected_part(status: AssetStatus) -> str:
    return UNKNOWN if status.fault is None else PART_NAMES.get(status.fault, "none")


def print_fleet(fleet: FleetStatus) -> None:
    print_sentence(
        f"Fleet {fleet.fleet}: {fleet.failed} failed, {fleet.censored} censored,"
        f" {fleet.running} running. {_replacement(fleet)}"
    )
    if shown := fleet.some_steps(_STEPS_SHOWN):
        curve = ", ".join(f"{step.survival:.2f} at {format_duration(step.age_s)}" for step in shown)
        print_sentence(f"Kaplan–Meier survival: {curve}.")


def _replacement(fleet: FleetStatus) -> str:
    if fleet.replacement_age_s is None:
        return f"No replacement age: {fleet.replacement_reason}."
    text = f"Replace at {format_duration(fleet.replacement_age_s)}"
    if (low_s := fleet.replacement_age_low_s) is not None:
        high_s = fleet.replacement_age_high_s
        high = "never" if high_s is None else format_duration(high_s)
        text += f" (95 %: {format_duration(low_s)} to {high})"
    return f"{text}, mostly by the prior." if fleet.mostly_prior else f"{text}."
