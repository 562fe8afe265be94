import subprocess
import sys


def test_the_demo_shows_the_whole_story_and_ends(tmp_path):
    command = [sys.executable, "-m", "edged", "demo", "--exit", "--listen", "127.0.0.1:0"]
    demo = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=300)
    assert (demo.returncode, demo.stderr.count("\n")) == (0, 1), demo.stderr
    kinds = {line.split()[0] for line in demo.stdout.splitlines() if line}
    assert {"degrading", "failure", "replacement_due", "replaced", "Kaplan–Meier"} <= kinds
    assert "/metrics" in demo.stdout
    assert list(tmp_path.iterdir()) == []
