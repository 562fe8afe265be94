"""What can be said of a bearing, and of the signal that it is judged by."""

from enum import StrEnum


class State(StrEnum):
    """In order of urgency. An asset has a condition and a signal, and shows the more urgent."""

    FAILED = "failed"
    SILENT = "silent"
    SENSOR_FAULT = "sensor_fault"
    DEGRADING = "degrading"
    STOPPED = "stopped"
    WAITING = "waiting"
    LEARNING = "learning"
    HEALTHY = "healthy"
    RUNNING = "running"  # a signal with nothing to remark on, so never the one shown


URGENCY = {state: rank for rank, state in enumerate(State)}
