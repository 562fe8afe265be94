import subprocess

import pytest
from hypothesis import settings

from edged.cli import main
from tests.support.broker import Mosquitto
from tests.support.daemon import Daemon

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def edged(capsys):
    """Run an `edged` command in this process, and return it as a finished subprocess."""

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        with pytest.raises(SystemExit) as ended:
            main(words)
        out, err = capsys.readouterr()
        return subprocess.CompletedProcess(words, ended.value.code, out, err)

    return run


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


@pytest.fixture
def new_daemon(tmp_path):
    """Make daemons, not yet started. Any that still run at the end are killed."""
    made = []

    def make(broker, **settings):
        made.append(Daemon(tmp_path, broker.url, **settings))
        return made[-1]

    yield make
    for daemon in made:
        daemon.kill()
