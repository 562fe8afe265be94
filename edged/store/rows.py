"""Trend points and waveforms as they are stored."""

from typing import Any

import msgspec
import numpy as np
from msgspec import Struct

from edged.core.frames import Snapshot
from edged.core.geometry import Fault
from edged.core.records import TrendPoint, Waveform
from edged.core.states import State

Row = tuple[Any, ...]
LATEST = ""  # stands in for an event's id, on the waveform that no alarm is behind


class _StoredWaveform(Struct):
    time: float
    channels: tuple[str, ...]
    rate_hz: float
    rpm: float | None
    samples: bytes  # little-endian float32, channel after channel


def trend_row(point: TrendPoint, never_thinned: bool) -> Row:
    snapshot = point.snapshot
    return (
        *(snapshot.asset, point.life, snapshot.number, snapshot.time, snapshot.age_s, snapshot.rpm),
        *(point.state, point.fault, point.rul_p05_s, point.rul_s, point.rul_p95_s),
        point.fingerprint,
        "/".join(snapshot.channels),  # no name holds a slash
        snapshot.features.astype("<f8", copy=False).tobytes(),
        never_thinned,
    )


def trend_point(row: Row) -> TrendPoint:
    asset, life, number, time, age_s, rpm, state, fault, *estimates, names, values, _ = row
    channels = tuple(names.split("/"))
    features = np.frombuffer(values, "<f8").reshape(len(channels), -1)
    snapshot = Snapshot(asset, number, time, age_s, channels, features, rpm)
    return TrendPoint(snapshot, life, State(state), Fault(fault) if fault else None, *estimates)


def waveform_blob(waveform: Waveform) -> bytes:
    samples = waveform.samples.astype("<f4", copy=False).tobytes()
    return msgspec.msgpack.encode(
        _StoredWaveform(waveform.time, waveform.channels, waveform.rate_hz, waveform.rpm, samples)
    )


def waveform_from(asset: str, blob: bytes) -> Waveform:
    stored = msgspec.msgpack.decode(blob, type=_StoredWaveform)
    samples = np.frombuffer(stored.samples, "<f4").reshape(len(stored.channels), -1)
    return Waveform(asset, stored.time, stored.channels, samples, stored.rate_hz, stored.rpm)
