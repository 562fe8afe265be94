"""Keeps the database from growing without bound. Lives, events and commands are never dropped."""

import sqlite3
from collections import Counter
from collections.abc import Iterable

from edged.store.rows import LATEST


class TrendThinner:
    """Keeps an asset's newest half of `most` points whole, and spreads a quarter over the rest."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def after_adding(
        self, connection: sqlite3.Connection, assets: Iterable[str], most: int
    ) -> None:
        added = Counter(assets)
        for asset, count in added.items():
            if asset in self._counts:
                self._counts[asset] += count
            else:
                query = "SELECT count(*) FROM trend WHERE asset = ?"
                (self._counts[asset],) = connection.execute(query, (asset,)).fetchone()
        # Assets that began together fill up together, so they take turns to keep a commit short.
        for turn, asset in enumerate(sorted(added, key=self._counts.__getitem__, reverse=True)):
            if self._counts[asset] <= (most if turn == 0 else 1.25 * most):
                break
            self._counts[asset] = _thin(connection, asset, most)


def _thin(connection: sqlite3.Connection, asset: str, most: int) -> int:
    points = connection.execute(
        "SELECT rowid, snapshot FROM trend WHERE asset = ? AND NOT never_thinned"
        " ORDER BY life, snapshot",
        (asset,),
    ).fetchall()
    old = kept = points[: -(most // 2)]
    # A stride that only ever doubles keeps a subset of what the last one kept.
    stride = 1
    while len(kept) > most // 4:
        stride *= 2
        kept = [(rowid, snapshot) for rowid, snapshot in kept if snapshot % stride == 0]
    dropped = [(rowid,) for rowid, snapshot in old if snapshot % stride]
    connection.executemany("DELETE FROM trend WHERE rowid = ?", dropped)
    return len(points) - len(dropped)


def enforce_waveform_quota(connection: sqlite3.Connection, quota_bytes: int) -> None:
    """Waveforms of alarms outlast the others, and newer ones outlast older ones."""
    connection.execute(
        """DELETE FROM waveforms WHERE rowid IN (
            SELECT rowid FROM (
                SELECT rowid, sum(size) OVER (ORDER BY event_id = :latest, rowid DESC) AS total
                FROM waveforms
            ) WHERE total > :quota
        )""",
        {"latest": LATEST, "quota": quota_bytes},
    )
