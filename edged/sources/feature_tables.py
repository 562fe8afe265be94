"""Reads tables of features: a row per channel (long form), or edged's own trend CSV."""

import csv
import io
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from edged.core.errors import InputError
from edged.core.features import COLUMN, FEATURES
from edged.core.frames import Frame, Reading
from edged.core.names import name_problem
from edged.sources.given_features import derive_features
from edged.sources.rigs import IMS, AssetFacts, Rig
from edged.sources.text import read_text

_LONGEST_FIRST = sorted(FEATURES, key=len, reverse=True)  # x_velocity_rms is not an rms
_IMS_TESTS = (
    datetime(2003, 10, 21, tzinfo=UTC).timestamp(),
    datetime(2004, 4, 20, tzinfo=UTC).timestamp(),
)


class FeatureTable:
    def __init__(self, path: Path, rig: Rig | None) -> None:
        rows = csv.reader(io.StringIO(read_text(path)))
        header = next(rows, [])
        if "time" not in header:
            raise InputError(f"{path}:1: expected a 'time' column")
        self._values: dict[float, dict[str, dict[str, list[float]]]] = {}
        self._channels: dict[str, dict[str, None]] = {}
        columns = {name: _feature(name) for name in header}
        for row in rows:
            cells = dict(zip(header, row, strict=False))
            try:
                text = cells["time"]
                if re.fullmatch(r"[0-9.]+", text):
                    time = float(text)
                else:
                    moment = datetime.fromisoformat(text)
                    time = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
                asset = cells.get("asset", path.stem)
                if problem := name_problem(asset):
                    raise ValueError(f"the asset's name {problem}")
                for name, place in columns.items():
                    if place and cells[name]:
                        channel = place[0] or cells.get("channel", "x")
                        self._channels.setdefault(asset, {})[channel] = None
                        by_channel = self._values.setdefault(time, {}).setdefault(asset, {})
                        values = by_channel.setdefault(channel, [math.nan] * len(FEATURES))
                        values[place[1]] = float(cells[name])
            except (ValueError, KeyError) as error:
                raise InputError(f"{path}:{rows.line_num}: {error}") from None
        if rig is None and all(_IMS_TESTS[0] < time < _IMS_TESTS[1] for time in self._values):
            rig = IMS
        self._samples = rig.samples if rig else None
        self.rig = rig.name if rig else None
        self.assets = {name: rig.facts(name) if rig else AssetFacts() for name in self._channels}

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[list[Frame | Reading]]:
        for time in sorted(self._values):
            instant: list[Frame | Reading] = []
            for asset, by_channel in self._values[time].items():
                features = np.array(list(by_channel.values()))
                derive_features(features, self._samples)
                rpm = self.assets[asset].rpm
                instant.append(Reading(asset, tuple(by_channel), features, time, rpm=rpm))
            yield instant


def _feature(header: str) -> tuple[str, int] | None:
    for name in _LONGEST_FIRST:
        if header == name or header.endswith(f"_{name}"):
            return header[: -len(name) - 1], COLUMN[name]
    return None
