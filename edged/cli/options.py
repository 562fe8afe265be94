"""Options that several commands share."""

from pathlib import Path

import click

from edged.config.load import load_config
from edged.config.places import SYSTEM_CONFIG
from edged.core.settings import Config

PATH = click.Path(path_type=Path)

config_option = click.option(
    "-c", "--config", "config_path", type=PATH, metavar="FILE", help="The configuration file."
)


def daemon_config(path: Path | None) -> Config:
    """Commands that concern the daemon fall back on the installed service's configuration."""
    return load_config(path or (SYSTEM_CONFIG if SYSTEM_CONFIG.exists() else None))
