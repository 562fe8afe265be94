"""A real Prometheus, run with the shipped configuration."""

import json
import shutil
import subprocess
import urllib.parse
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import yaml

from tests.support.waiting import free_port, wait_until

CONFIG = Path(__file__).parents[2] / "config" / "prometheus"


def promtool(*arguments, text=None):
    return subprocess.run(
        ["promtool", *arguments], cwd=CONFIG, input=text, capture_output=True, text=True
    )


class Prometheus:
    def __init__(self, address):
        self.url = f"http://{address}"

    def api(self, path, **parameters):
        url = f"{self.url}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        with urllib.request.urlopen(url, timeout=10) as response:
            return json.load(response)["data"]

    def query(self, expression):
        """The series that have a value now."""
        series = self.api("query", query=expression)["result"]
        return [one for one in series if one["value"][1] != "NaN"]

    def is_ready(self):
        try:
            return bool(self.api("query", query="1"))
        except OSError:
            return False


@contextmanager
def prometheus(folder, target):
    """Scrape `target` twice a second."""
    config = yaml.safe_load((CONFIG / "prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
    config["scrape_configs"][0]["static_configs"][0]["targets"] = [target]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    shutil.copy(CONFIG / "rules.yml", folder)
    address = f"127.0.0.1:{free_port()}"
    command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=series"]
    command += [f"--web.listen-address={address}", "--log.level=warn"]
    with subprocess.Popen(command, cwd=folder) as process:
        try:
            server = Prometheus(address)
            wait_until(server.is_ready)
            yield server
        finally:
            process.kill()
