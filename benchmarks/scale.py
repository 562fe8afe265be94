"""1,000 assets and 10,000 stored lives, beside 100 assets and none."""

import time

import msgspec
import numpy as np

from benchmarks.daemon import time_start
from benchmarks.load import Sensors, resident_mib
from benchmarks.plant import catch_up, cpu_per_frame_s, running_plant
from benchmarks.timing import row
from edged.core.lives import Life, LifeRecord
from tests.support.frames import START
from tests.support.waiting import wait_until

LIVES, PER_S = 10_000, 1000


def store_lives(client, daemon):
    random = np.random.default_rng(0)
    lives = map(
        Life, (3e7 * random.weibull(2.5, LIVES)).tolist(), (random.random(LIVES) < 0.7).tolist()
    )
    records = [
        LifeRecord(f"{number}", 1, "default", "box", "old", 1, START - 9e3 * number, life)
        for number, life in enumerate(lives)
    ]
    client.publish("edged/lives/default/box/ended", msgspec.json.encode(records))
    daemon.wait_for("edged_lives", LIVES)


def frame_cost(assets, lives):
    with running_plant() as (broker, daemon):
        client = broker.client("edged/replies/#")
        if lives:
            store_lives(client, daemon)
        sensors = Sensors(client, assets)
        sensors.send(12 * assets, PER_S)
        catch_up(daemon, sensors)
        ours_s, peer_s = cpu_per_frame_s(broker, daemon, sensors, 30, PER_S)
        figure = f"{ours_s * 1e6:.0f} µs, {ours_s / peer_s:.2f} times the discarding subscriber's"
        row(f"A frame, at {assets:,} assets and {lives:,} lives", figure)
        if lives:
            at_scale(client, daemon)
    return ours_s / peer_s


def at_scale(client, daemon):
    began = time.perf_counter()
    series = daemon.get("/metrics").count("\n")
    scrape_s = time.perf_counter() - began
    row(f"A scrape of {series:,} lines", f"{scrape_s:.2f} s", "under 1 s", scrape_s < 1)

    # Frames wait for as long as the loop is busy, and a reply comes after the refit and its commit.
    pauses_ms = []
    for number in range(10):
        began = time.monotonic()
        client.publish(f"edged/commands/a{number}", {"id": "1", "command": "replaced"})
        wait_until(lambda number=number: len(client.messages) > number)
        pauses_ms.append(1e3 * (client.messages[number].timestamp - began))
        time.sleep(1)
    figure = f"median {np.median(pauses_ms):.0f} ms, longest {max(pauses_ms):.0f} ms"
    row("Ending a life, with its refit", figure, "under 100 ms", np.median(pauses_ms) < 100)
    row("Resident memory", f"{resident_mib(daemon.process.pid):.0f} MiB")
    row("Start to ready", f"{time_start(daemon):.2f} s")


def main():
    growth = frame_cost(1000, LIVES) / frame_cost(100, 0)
    row("Growth of a frame's cost", f"{growth:.2f} times", "within 15 %", growth < 1.15)
