"""How a sensor's own topic and payload map to frames."""

from msgspec import Struct


class SensorMapping(Struct, frozen=True, forbid_unknown_fields=True):
    topic: str
