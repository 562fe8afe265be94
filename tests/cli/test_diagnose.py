import json

import numpy as np
import pytest
from scipy.io import wavfile

from edged.core.geometry import Fault
from tests.support.impacts import BEARINGS, damaged, sine

BEARING = ("--rpm", 1770, "--geometry", "9,7.94,39.04,0")
FLAW = damaged(Fault.INNER, BEARINGS["6205"], 1770, 12000, 1)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "pump $1_{.csv"
    columns = [np.arange(12000) / 12000, 0.1 * sine(50, 12000, 1), FLAW]
    np.savetxt(path, np.transpose(columns), "%.6f", ",", header="time,fan,$drive^$", comments="")
    return path


def test_json_names_the_part_its_channel_and_the_velocity(edged, table):
    report = json.loads(edged("diagnose", table, *BEARING, "--json").stdout)
    assert (report["fault"], report["channel_name"]) == ("inner", "$drive^$")
    assert report["evidence"][0]["found_hz"] == pytest.approx(159.7, abs=0.3)
    # 0.1 g at 50 Hz is 3.122 mm/s at its peak.
    assert report["velocity"][0] == {"channel": "fan", "rms_mm_s": 2.207, "zone": "B"}


def test_text_and_plot(edged, table, tmp_path):
    result = edged("diagnose", table, *BEARING, "--plot", tmp_path / "plot.svg")
    assert result.stdout.startswith("Damaged inner race: 4 harmonics")
    drawn = (tmp_path / "plot.svg").read_text()
    assert "inner race, found at" in drawn
    assert "$drive^$" in drawn


def test_a_flat_waveform_is_an_answer_and_can_be_plotted(edged, tmp_path):
    (tmp_path / "flat.csv").write_text("1.5\n" * 500)
    plot = tmp_path / "plot.png"
    result = edged("diagnose", tmp_path / "flat.csv", "--rate", 12000, *BEARING, "--plot", plot)
    assert result.stdout.startswith("No part named: the waveform is flat.")
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_wav_gives_its_rate_but_no_velocity(edged, tmp_path):
    wavfile.write(tmp_path / "a.wav", 12000, (FLAW * 1000).astype(np.int16))
    report = json.loads(edged("diagnose", tmp_path / "a.wav", *BEARING, "--json").stdout)
    assert (report["fault"], report["rate_hz"], report["velocity"]) == ("inner", 12000, [])
    assert "no known scale" in report["no_velocity"]
    overridden = edged("diagnose", tmp_path / "a.wav", "--rate", 8000, *BEARING)
    assert "says 12000 Hz; using --rate 8000" in overridden.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "give --rate"),
        (("--rate", "nan"), "'--rate': expected a number above 0"),
        (("--rate", 12000, "--rpm", -5), "'--rpm': expected a number above 0"),
        (("--rate", 12000, "--geometry", "9,40,8,0"), "below the pitch diameter"),
        (("--rate", 12000, "--band", "2000"), "expected LOW,HIGH"),
        (("--rate", 12000, "--band", "4000,2000"), "from low to high"),
        (("--rate", 12000, "--band", "2000,7000"), "half the sample rate"),
        (("--rate", 12000, "--plot", "plot.doc"), ".png"),
    ],
)
def test_a_mistake_is_one_line(edged, tmp_path, options, message):
    np.save(tmp_path / "a.npy", FLAW)
    result = edged("diagnose", tmp_path / "a.npy", *BEARING, *options)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
