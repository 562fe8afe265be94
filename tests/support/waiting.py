import os
import random
import socket
import time

# Below the ports that the kernel hands to outgoing connections, and apart for each test worker.
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw9").removeprefix("gw")) % 10
_PORTS = iter(random.sample(range(20_000 + _WORKER, 32_000, 10), 1000))


def free_port():
    for port in _PORTS:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        return port
    raise RuntimeError("no free port")


def wait_until(condition, timeout=60, interval=0.03):
    """Return the condition's first true value. The timeout only ends a test that has failed."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s in vain"
        time.sleep(interval)
    return value
