"""A real Mosquitto on loopback, and a client that keeps what it hears."""

import getpass
import json
import shutil
import socket
import subprocess
import threading

import paho.mqtt.client as mqtt

from tests.support.waiting import free_port, wait_until

MOSQUITTO = shutil.which("mosquitto") or "/usr/sbin/mosquitto"

# By default Mosquitto drops what passes 1,000 waiting messages.
LONG_QUEUE = "allow_anonymous true\nmax_queued_messages 100000"


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._file = folder / f"mosquitto-{self.port}.conf"
        self._common = [
            f"user {getpass.getuser()}",
            "set_tcp_nodelay true",
            "persistence true",
            f"persistence_location {folder}/",
            f"persistence_file mosquitto-{self.port}.db",
            f"listener {self.port} 127.0.0.1",
        ]
        self.configure(settings)
        self.process = None
        self._clients = []

    def configure(self, settings):
        self._file.write_text("\n".join([*self._common, settings, ""]))

    def start(self):
        with self._file.with_suffix(".log").open("a") as log:
            self.process = subprocess.Popen([MOSQUITTO, "-c", self._file], stderr=log)
        wait_until(self._is_listening)
        return self

    def stop(self):
        for client in self._clients:
            client.close()
        self._clients.clear()
        if self.process is not None:
            self.process.terminate()
            self.process.wait()

    def client(self, *topics, **options):
        self._clients.append(Client(self.port, topics, **options))
        return self._clients[-1]

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def _is_listening(self):
        assert self.process.poll() is None, self._file.with_suffix(".log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Client:
    def __init__(self, port, topics, login=None, tls=None, name=""):
        self.messages = []
        self.paho = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, name, clean_session=not name)
        if login:
            self.paho.username_pw_set(*login)
        if tls:
            self.paho.tls_set(**tls)
        subscribed = threading.Event()
        self.paho.on_subscribe = lambda *_: subscribed.set()
        self.paho.on_message = lambda _client, _data, message: self.messages.append(message)
        self.paho.connect("127.0.0.1", port)
        self.paho.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.paho.loop_start()
        if topics:
            self.paho.subscribe([(topic, 1) for topic in topics])
            assert subscribed.wait(30)

    def publish(self, topic, payload, qos=1, retain=False):
        payload = json.dumps(payload) if isinstance(payload, dict | list) else payload
        self.paho.publish(topic, payload, qos, retain).wait_for_publish(30)

    def payloads(self, topic):
        return [m.payload for m in list(self.messages) if mqtt.topic_matches_sub(topic, m.topic)]

    def json(self, topic):
        return [json.loads(payload) for payload in self.payloads(topic) if payload]

    def close(self):
        self.paho.disconnect()
        self.paho.loop_stop()
