"""Tells systemd how the service is doing. Outside systemd it does nothing."""

import os
import socket
from contextlib import suppress


def notify(*lines: str) -> None:
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    if address.startswith("@"):  # an abstract socket
        address = "\0" + address[1:]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender, suppress(OSError):
        sender.sendto("\n".join(lines).encode(), socket.MSG_DONTWAIT, address)


def watchdog_interval_s() -> float | None:
    """Return how often to feed the watchdog, if there is one."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    return int(microseconds) / 1e6 / 3 if microseconds.isdigit() else None
