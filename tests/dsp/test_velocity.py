import numpy as np
import pytest

from edged.dsp.velocity import velocity_rms_mm_s
from tests.support.impacts import noise, sine


def exact_mm_s(peak_g, hz):
    return peak_g * 9806.65 / (2 * np.pi * hz) / np.sqrt(2)


@pytest.mark.parametrize("rate_hz", [2560, 12000, 25600])
@pytest.mark.parametrize("hz", [13, 24.67, 50, 159.155, 500.5, 990])
def test_a_sine_on_or_off_a_line(hz, rate_hz):
    velocity = velocity_rms_mm_s(0.3 * sine(hz, rate_hz, 1)[None], rate_hz)
    assert velocity == pytest.approx([exact_mm_s(0.3, hz)], rel=0.001)


@pytest.mark.parametrize("hz", [20, 24.67, 33.3, 997 / 2])
@pytest.mark.parametrize("phase", [0, 1, 2])
def test_the_shortest_waveform_is_still_right(hz, phase):
    velocity = velocity_rms_mm_s(sine(hz, 25600, 0.2, phase)[None], 25600)
    assert velocity == pytest.approx([exact_mm_s(1, hz)], rel=0.01)


def test_tones_add_in_power_and_only_those_in_the_band_count():
    inside = 0.1 * sine(24.7, 25600, 1) + 0.5 * sine(333.3, 25600, 1)
    outside = 1.0 + 0.05 * sine(3.3, 25600, 1) + 5 * sine(3100.5, 25600, 1)
    samples = np.array([inside + outside, 2 * inside], np.float32)
    samples.flags.writeable = False
    expected = np.hypot(exact_mm_s(0.1, 24.7), exact_mm_s(0.5, 333.3))
    assert velocity_rms_mm_s(samples, 25600) == pytest.approx([expected, 2 * expected], rel=0.002)


def test_white_noise_gives_the_integral_of_its_density():
    density = 1 / 2000  # g²/Hz
    expected = 9806.65 / (2 * np.pi) * np.sqrt(density * (1 / 10 - 1 / 1000))
    assert velocity_rms_mm_s(noise(4000, 60)[None], 4000) == pytest.approx([expected], rel=0.04)


@pytest.mark.parametrize(("rate_hz", "seconds"), [(25600, 0.1), (1600, 2), (25600, 0)])
def test_too_short_or_too_slow_is_unknown(rate_hz, seconds):
    samples = np.array([sine(50, rate_hz, seconds)] * 2)
    assert np.isnan(velocity_rms_mm_s(samples, rate_hz)).tolist() == [True, True]
