"""A real broker and a real daemon, scraped as Prometheus would."""

import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from benchmarks.load import cpu_s, discarding_subscriber
from tests.support.broker import LONG_QUEUE, Mosquitto
from tests.support.daemon import Daemon
from tests.support.waiting import wait_until

SCRAPE_S = 15


@contextmanager
def running_plant(scraped=True, **settings):
    with tempfile.TemporaryDirectory() as scratch, Mosquitto(Path(scratch), LONG_QUEUE) as broker:
        daemon, stop = Daemon(Path(scratch), broker.url, **settings), threading.Event()

        def scrape():
            while scraped and not stop.wait(SCRAPE_S):
                with suppress(OSError):  # it is restarting
                    daemon.get("/metrics")

        try:
            daemon.start()
            threading.Thread(target=scrape, daemon=True).start()
            yield broker, daemon
        finally:
            stop.set()
            daemon.kill()


def catch_up(daemon, sensors):
    wait_until(lambda: daemon.metric("edged_frames_total") >= sensors.sent, 300, interval=1)


def cpu_per_frame_s(broker, daemon, sensors, count, per_s):
    """Return the daemon's and a discarding subscriber's, for the same frames at the same time."""
    with discarding_subscriber(broker) as peer:
        pids = daemon.process.pid, peer.pid
        before = [cpu_s(pid) for pid in pids]
        sensors.send(count, per_s)
        catch_up(daemon, sensors)
        return [(cpu_s(pid) - start) / count for pid, start in zip(pids, before, strict=True)]
