"""`make soak`: kill the daemon again and again, and compare with a run that nothing broke."""

import sys
import tempfile
from pathlib import Path

import click

from tests.support.kills import ASSETS, comparable, run_with_kills


@click.command()
@click.option("--kills", default=100, show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("--mqtt", type=click.Choice(["5", "3.1.1"]), default="5", show_default=True)
def soak(kills, seed, mqtt):
    steps = 100 + 7 * kills
    with tempfile.TemporaryDirectory() as scratch:
        unbroken, _ = run_with_kills(Path(scratch, "unbroken"), steps, 0)
        stored, heard = run_with_kills(Path(scratch, "killed"), steps, kills, seed, mqtt)
    expected, found = comparable(unbroken), comparable(stored)
    checks = {
        f"{len(rows)} {name} the same": found[name] == rows for name, rows in expected.items()
    }
    checks["every frame a snapshot"] = len(stored["trend"]) == steps * len(ASSETS)
    checks["every event delivered"] = heard.keys() == {event.id for event in stored["events"]}
    for check, holds in checks.items():
        print(f"After {kills} kills, {check}: {'yes' if holds else 'NO'}")
    sys.exit(0 if all(checks.values()) else 1)


if __name__ == "__main__":
    soak()
