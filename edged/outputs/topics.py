"""edged's own MQTT topics. Every name in them is known to be one level, with no wildcard."""

from edged.core.events import Event
from edged.core.lives import Share

COMMANDS = "edged/commands/"
LIVES = "edged/lives/"
NODES = "edged/status/"
ALERTS = "edged/alerts/"
STATES = "edged/state/"
REPLIES = "edged/replies/"
FRAMES = "edged/frames/"
NOT_FRAMES = (COMMANDS, LIVES, NODES, ALERTS, STATES, REPLIES)


def alert_topic(event: Event) -> str:
    return f"{ALERTS}{event.asset}/{event.type}"


def lives_topic(fleet: str, node: str, share: Share) -> str:
    return f"{LIVES}{fleet}/{node}/{share}"
