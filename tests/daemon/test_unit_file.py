import subprocess
import sys
from pathlib import Path

UNIT = Path(__file__).parents[2] / "systemd" / "edged.service"


def test_systemd_finds_nothing_to_say_of_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/edged/bin", str(Path(sys.executable).parent)))
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (verified.returncode, verified.stdout + verified.stderr) == (0, "")
