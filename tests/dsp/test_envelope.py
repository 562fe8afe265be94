import numpy as np
import pytest

from edged.dsp.envelope import envelope_spectra, envelope_spectrum
from edged.dsp.tones import Tones
from tests.support.impacts import impacts, noise, sine

RATE_HZ = 20000


def tallest_hz(spectrum):
    return spectrum.depth.argmax() * spectrum.step_hz


@pytest.mark.parametrize("hz", [87.0, 87.3])
def test_modulated_noise_gives_its_rate_and_depth(hz):
    samples = noise(RATE_HZ, 4) * (1 + 0.4 * sine(hz, RATE_HZ, 4))
    spectrum = envelope_spectrum(samples, RATE_HZ, 500, (2000, 8000))
    assert spectrum.band_hz == (2000, 8000)
    assert tallest_hz(spectrum) == pytest.approx(hz, abs=0.25)
    assert spectrum.depth.max() == pytest.approx(0.4, rel=0.1)


@pytest.mark.parametrize("ring_hz", [1800, 4400, 8100])
def test_the_band_is_found_under_far_louder_rumble_and_gear_tones(ring_hz):
    rumble = np.convolve(noise(RATE_HZ, 1, seed=5), np.hanning(60), "same")
    gears = 10 * (sine(700.3, RATE_HZ, 1) + sine(731.1, RATE_HZ, 1))
    blows = 0.5 * impacts(103, RATE_HZ, 1, ring=ring_hz / RATE_HZ)
    spectrum = envelope_spectrum(blows + rumble + gears + noise(RATE_HZ, 1), RATE_HZ, 500)
    low_hz, high_hz = spectrum.band_hz
    assert low_hz < ring_hz < high_hz < low_hz + RATE_HZ / 4
    assert tallest_hz(spectrum) == pytest.approx(103, abs=0.5)


@pytest.mark.parametrize("seconds", [1, 6])
def test_noise_has_a_prominence_of_one_at_any_length(seconds):
    spectra = envelope_spectra(noise(RATE_HZ, seconds), RATE_HZ, 1000, None, 1.0)
    assert spectra.prominence.mean() == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_unit_and_offset_change_nothing(scale):
    samples = impacts(103, RATE_HZ, 1) + noise(RATE_HZ, 1)
    plain = envelope_spectrum(samples, RATE_HZ, 500)
    scaled = envelope_spectrum(scale * (samples + 100), RATE_HZ, 500)
    np.testing.assert_allclose(scaled.depth, plain.depth, atol=1e-4)


@pytest.mark.parametrize("hz", [29.0, 29.25, 29.5, 30.9])
def test_tones_and_envelope_lines_are_placed_between_lines(hz):
    samples = noise(RATE_HZ, 1) * (1 + 0.5 * sine(hz, RATE_HZ, 1)) + sine(hz, RATE_HZ, 1)
    assert Tones(samples, RATE_HZ).near(30, 0.05) == pytest.approx(hz, abs=0.05)
    spectra = envelope_spectra(samples, RATE_HZ, 500, None, 1.0)
    assert spectra.line_near(0, 30, 0.05) == pytest.approx(hz, abs=0.05)


def test_no_tone_is_found_in_noise_or_beside_a_loud_one():
    samples = noise(RATE_HZ, 1) + 10 * sine(32.4, RATE_HZ, 1)
    assert Tones(samples, RATE_HZ).near(30, 0.05) is None
    assert Tones(samples, RATE_HZ).near(300, 0.05) is None
    assert envelope_spectra(samples, RATE_HZ, 500, None, 1.0).line_near(0, 300, 0.05) is None
