import queue
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import paho.mqtt.client as mqtt
import pytest

from edged.core.settings import Config
from edged.sources.decoder import Decoder

PUBLISHER = Path(__file__).parents[2] / "config/publisher.py"


@pytest.fixture(scope="module")
def port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    # With no configuration file, Mosquitto listens on loopback only.
    command = [shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-p", str(port)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as broker:
        assert any("running" in line for line in broker.stderr)
        yield port
        broker.terminate()


def publish(port, text):
    options = f"pump1 --rate 3200 --rpm 1480 --samples 2 --port {port}".split()
    return subprocess.run(
        [sys.executable, PUBLISHER, *options],
        input=text,
        capture_output=True,
        text=True,
        timeout=60,
    )


def test_what_it_publishes_is_decoded(port):
    decoder, inbox = Decoder(Config()), queue.SimpleQueue()
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_subscribe = lambda *_: inbox.put("subscribed")
    client.on_message = lambda _client, _data, message: inbox.put(message)
    client.connect("127.0.0.1", port)
    client.subscribe(decoder.topic_filters[0], qos=1)
    client.loop_start()
    assert inbox.get(timeout=10) == "subscribed"

    started = time.time()
    assert publish(port, "0.5,1\n-0.25, 2\n\n4 8\n").returncode == 0
    frames = [decoder.decode(m.topic, m.payload) for m in (inbox.get(timeout=10) for _ in "12")]
    client.disconnect()

    assert [frame.samples.tolist() for frame in frames] == [[[0.5, -0.25], [1, 2]], [[4], [8]]]
    assert [(f.asset, f.rate_hz, f.rpm, f.seq) for f in frames] == [
        ("pump1", 3200, 1480, seq) for seq in (1, 2)
    ]
    assert started <= frames[0].time <= frames[1].time <= time.time()


@pytest.mark.parametrize(
    ("text", "cause"), [("1,2\n3\n", "expected 2 columns"), ("1\nx\n", "expected numbers")]
)
def test_a_bad_line_is_named(port, text, cause):
    result = publish(port, text)
    assert (result.returncode, result.stderr) == (1, f"publisher: line 2: {cause}\n")
