"""`edged run`: the daemon."""

import gc
import signal
import sys
from pathlib import Path

import click

from edged.cli.options import config_option, daemon_config
from edged.daemon.logs import log_to_stderr
from edged.daemon.setup import Setup


@click.command()
@config_option
def run(config_path: Path | None) -> None:
    """Run the daemon. SIGHUP reloads the configuration, and SIGTERM stops it."""

    def load() -> Setup:
        return Setup.of(daemon_config(config_path))

    log_to_stderr()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    setup = load()
    # Only now, so that a mistake in the configuration is reported without a wait for numba.
    from edged.daemon.service import Service

    service = Service(setup, load)
    service.handle_signals()
    gc.freeze()  # or every full collection would walk all of numba, and hold up frames
    service.run()
