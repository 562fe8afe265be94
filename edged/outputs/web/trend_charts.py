"""One bearing's life so far: its features with their limits and events, and its remaining life."""

from collections.abc import Sequence

import numpy as np

from edged.core.events import Event, EventType
from edged.core.features import COLUMN
from edged.core.frames import Floats
from edged.core.records import TrendPoint
from edged.core.states import State
from edged.core.status import AssetStatus, Threshold
from edged.outputs.web import words
from edged.outputs.web.chart import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    Band,
    Chart,
    Line,
    Mark,
    Marker,
    TimeAxis,
    compact,
    extremes,
    stack_labels,
)

_CHANNEL_STYLES: tuple[tuple[str, Marker], ...] = (
    (BLUE, "circle"),
    (ORANGE, "square"),
    (GREEN, "diamond"),
    (PURPLE, "triangle-up"),
)
# In the order in which they get room for a label.
_EVENT_LABELS = {
    EventType.FAILURE: "failure",
    EventType.DEGRADING: "degrading",
    EventType.REPLACEMENT_DUE: "replace",
    EventType.SENSOR_FAULT: "sensor",
    EventType.SENSOR_SILENT: "silent",
    EventType.RECOVERED: "recovered",
}
# feature: (title, unit, what it tells the crew)
_FEATURES = {
    "rms": ("RMS acceleration", "g", "The overall level of vibration."),
    "kurtosis": ("Kurtosis", "", "About 3 on a sound bearing; impacts raise it."),
    "velocity_rms": ("RMS velocity", "mm/s", "From 10 to 1000 Hz, as ISO 20816 rates machines."),
    "peak": ("Peak acceleration", "g", "The hardest single impact."),
    "mean_abs": ("Mean absolute acceleration", "g", "The level, little moved by one knock."),
    "mean": ("Mean", "g", ""),
    "std": ("Standard deviation", "g", ""),
    "peak_to_peak": ("Peak to peak", "g", ""),
}
_ALWAYS_SHOWN = ("rms", "kurtosis", "velocity_rms")
_MAX_MARKS = 40
_LOG_ABOVE_RATIO = 30


def trend_charts(
    status: AssetStatus, points: Sequence[TrendPoint], events: Sequence[Event]
) -> list[Chart]:
    if not points:
        return [Chart(key="rms", title="Trend", caption="This life has no snapshot yet.")]
    # A standing machine does not age, and its kurtosis is enormous and means nothing.
    turning = [point for point in points if point.state is not State.STOPPED]
    trend = _Trend(status, turning or points, events)
    features = dict.fromkeys([*_ALWAYS_SHOWN, *(limit.feature for limit in status.thresholds)])
    charts = (trend.feature_chart(feature) for feature in features)
    return [trend.remaining_life_chart(), *(chart for chart in charts if chart.lines)]


class _Trend:
    def __init__(
        self, status: AssetStatus, points: Sequence[TrendPoint], events: Sequence[Event]
    ) -> None:
        self._status = status
        self._points = points
        present = [event for event in events if event.life == status.life]
        ages_s = [point.snapshot.age_s for point in points]
        axis = TimeAxis(max(ages_s + [event.age_s for event in present]))
        self._ages = axis.scale(ages_s)
        self._x_title = f"Age ({axis.unit})"
        # A bearing may have been years in service before it was first heard.
        first, last = float(self._ages.min()), axis.range[1] / 1.03
        self._x_range = (first, last + 0.03 * ((last - first) or last or 1.0))
        marks = [
            Mark(axis.at(event.age_s), label, RED if kind is EventType.FAILURE else GREY)
            for kind, label in _EVENT_LABELS.items()
            for event in reversed(present)
            if event.type is kind
        ]
        self._marks = stack_labels(marks[:_MAX_MARKS], self._x_range)
        self._channels = _features_by_channel(points)

    def feature_chart(self, feature: str) -> Chart:
        title, unit, meaning = _FEATURES.get(feature, (words.title(feature), "", ""))
        lines, limits, rules = [], [], []
        for (channel, table), (colour, marker) in zip(
            self._strongest_channels(), _CHANNEL_STYLES, strict=False
        ):
            values = table[:, COLUMN[feature]]
            if np.isnan(values).all():
                continue
            kept = extremes(values)
            shown = compact(values[kept])
            lines.append(Line(channel, self._ages[kept], shown, colour, marker=marker))
            if threshold := self._lowest_threshold(feature, channel):
                limit = threshold.limit
                rules.append(threshold.rule)
                name = f"{channel} limit, {words.number(limit)} {unit}".strip()
                level = compact([limit, limit])
                limits.append(Line(name, np.array(self._x_range), level, colour, 1.2, dashed=True))
        notes = [meaning, *(f"Limit, as it stands now: {rule}." for rule in dict.fromkeys(rules))]
        if len(self._channels) > len(_CHANNEL_STYLES):
            notes.append(f"The {len(_CHANNEL_STYLES)} strongest of {len(self._channels)} channels.")
        return Chart(
            key=feature,
            title=title,
            caption=" ".join(notes).strip(),
            x_title=self._x_title,
            y_title=unit,
            x_range=self._x_range,
            lines=(*lines, *limits),
            marks=self._marks,
        )

    def remaining_life_chart(self) -> Chart:
        bounds_s = np.array([(p.rul_p05_s, p.rul_s, p.rul_p95_s) for p in self._points], float)
        known_s = bounds_s[:, 1][np.isfinite(bounds_s[:, 1])]
        if not len(known_s):
            reason = words.sentence(self._status.no_rul_reason or "")
            return Chart(key="rul", title="Remaining life", caption=f"No estimate. {reason}")
        axis = TimeAxis(float(known_s.max()))
        kept = extremes(bounds_s[:, 1])
        low, median, high = compact(axis.scale(bounds_s[kept].T))
        ages = self._ages[kept]
        # On an even scale, the last hours of a life of months would lie flat on the axis.
        least_s = known_s[known_s > 0].min(initial=np.inf)
        log_y = bool(np.nanmax(bounds_s) > _LOG_ABOVE_RATIO * least_s)
        has_interval = np.isfinite(low + high).any()
        return Chart(
            key="rul",
            title="Remaining life",
            caption="As estimated at each age, from what was known then."
            + (" The scale is logarithmic." if log_y else ""),
            x_title=self._x_title,
            y_title=f"Remaining life ({axis.unit})",
            x_range=self._x_range,
            log_y=log_y,
            lines=(Line("median", ages, median, marker="circle"),),
            band=Band("90 % interval", ages, low, high) if has_interval else None,
            marks=self._marks,
        )

    def _strongest_channels(self) -> list[tuple[str, Floats]]:
        def strength(channel: str) -> float:
            return float(np.nan_to_num(self._channels[channel][-1, COLUMN["rms"]]))

        strongest = sorted(self._channels, key=strength, reverse=True)[: len(_CHANNEL_STYLES)]
        return [(name, table) for name, table in self._channels.items() if name in strongest]

    def _lowest_threshold(self, feature: str, channel: str) -> Threshold | None:
        thresholds = self._status.thresholds
        watching = (t for t in thresholds if (t.feature, t.channel) == (feature, channel))
        return min(watching, key=lambda threshold: threshold.limit, default=None)


def _features_by_channel(points: Sequence[TrendPoint]) -> dict[str, Floats]:
    """A row per point. A sensor may gain or lose channels within a life."""
    tables: dict[str, Floats] = {}
    for index, point in enumerate(points):
        for channel, row in zip(point.snapshot.channels, point.snapshot.features, strict=True):
            if channel not in tables:
                tables[channel] = np.full((len(points), len(row)), np.nan)
            tables[channel][index] = row
    return tables
