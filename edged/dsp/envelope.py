"""Envelope spectra: how often a structure is made to ring, whatever note it rings at."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from edged.core.diagnosis import Band
from edged.core.frames import Samples

Singles = NDArray[np.float32]

FEWEST_SAMPLES = 256
# Points to a line of resolution. With two, a tone between points loses at most 0.9 dB.
OVERSAMPLING = 2
# The spectrum is cut into this many equal bands, several times over. Neighbouring cuts share no
# edge, so a resonance that one of them splits is whole in the next.
_DIVISIONS = (1, 3, 8, 21)
# A tone is cut down to this many times the amplitude around it, so that a pair of gear or motor
# tones cannot rule a band. Regular impacts are a comb of many tones, and survive.
_TALLEST_TONE = 5
_WHITENING_BLOCKS = 64
_FLOOR_LINES = 48
# A line this prominent can be placed to a tenth of the resolution.
_MEASURABLE_PROMINENCE = 25
# Anything this far under the tallest line is rounding, which whitening must not blow up.
_DYNAMIC_RANGE = 1e-6


@dataclass(frozen=True, slots=True)
class EnvelopeSpectrum:
    """One band's spectrum, from 0 Hz. `depth` is amplitude as a share of the envelope's mean."""

    band_hz: Band
    step_hz: float
    depth: Singles


@dataclass(frozen=True, slots=True)
class EnvelopeSpectra:
    """A row per band. `prominence` is power over the noise nearby: about 1 between lines."""

    bands_hz: list[Band]
    step_hz: float
    depth: Singles
    prominence: Singles

    @property
    def resolution_hz(self) -> float:
        return self.step_hz * OVERSAMPLING

    def band(self, row: int) -> EnvelopeSpectrum:
        return EnvelopeSpectrum(self.bands_hz[row], self.step_hz, self.depth[row])

    def line_near(self, row: int, hz: float, tolerance: float) -> float | None:
        """Return the frequency of a clear line within a share `tolerance` of `hz`, if any."""
        first, last = (round(hz * (1 + side * tolerance) / self.step_hz) for side in (-1, 1))
        if first < 1 or last + 2 > self.depth.shape[1]:
            return None
        peak = first + int(self.depth[row, first : last + 1].argmax())
        below, top, above = (float(value) for value in self.depth[row, peak - 1 : peak + 2])
        if top <= max(below, above) or self.prominence[row, peak] < _MEASURABLE_PROMINENCE:
            return None
        return (peak + (above - below) / (4 * top - 2 * below - 2 * above)) * self.step_hz


def check_band(band_hz: Band, rate_hz: float) -> None:
    """Raise ValueError unless a waveform at this rate holds the band."""
    low_hz, high_hz = band_hz
    if not 0 <= low_hz < high_hz:
        raise ValueError(f"the band {low_hz:g}-{high_hz:g} Hz must run from low to high")
    if high_hz > rate_hz / 2:
        raise ValueError(
            f"the band {low_hz:g}-{high_hz:g} Hz ends above {rate_hz / 2:g} Hz, "
            "which is half the sample rate"
        )


def unusable_because(samples: Samples) -> str | None:
    """Say why one channel has no envelope spectrum, if it has none."""
    if len(samples) < FEWEST_SAMPLES:
        return f"the waveform is too short: {len(samples)} samples, and {FEWEST_SAMPLES} are needed"
    span = float(samples.max()) - float(samples.min())
    if not math.isfinite(span):
        return "the waveform holds values that are not finite"
    return None if span else "the waveform is flat"


def envelope_spectrum(
    samples: Samples,
    rate_hz: float,
    top_hz: float,
    band_hz: Band | None = None,
    segment_s: float = 1.0,
) -> EnvelopeSpectrum:
    """Return the spectrum in `band_hz`, or else in the band whose lines stand out most."""
    spectra = envelope_spectra(samples, rate_hz, top_hz, band_hz, segment_s)
    # Squared logarithms let a family of lines outweigh both one tall line and the noise.
    return spectra.band(int(np.square(np.log1p(spectra.prominence)).sum(axis=1).argmax()))


def envelope_spectra(
    samples: Samples, rate_hz: float, top_hz: float, band_hz: Band | None, segment_s: float
) -> EnvelopeSpectra:
    """Demodulate one channel in `band_hz`, or else in every band of a bank.

    The spectra run to `top_hz`, or as far as the band is wide. They are averaged over segments of
    about `segment_s`, so a longer waveform makes the noise smoother but a line no taller.
    """
    if band_hz is not None:
        check_band(band_hz, rate_hz)
    if reason := unusable_because(samples):
        raise ValueError(reason)
    count = max(1, round(len(samples) / max(segment_s * rate_hz, FEWEST_SAMPLES)))
    length = len(samples) // count
    resolution_hz = rate_hz / length
    kept = max(_FLOOR_LINES, math.ceil(min(top_hz, rate_hz) / resolution_hz))
    if band_hz is None:
        cuts = _bank(length // 2, kept)
    else:
        low, high = (int(edge_hz / resolution_hz) for edge_hz in band_hz)
        cuts = [range(low, max(high, low + 1), max(high - low, 1))]
    kept = min(kept, cuts[0].step)

    power = np.zeros((sum(map(len, cuts)), OVERSAMPLING * kept), np.float32)
    for lines in _whitened(samples[: count * length].reshape(count, length)):
        power += np.concatenate([_envelope_power(lines, cut, kept) for cut in cuts])
    power /= count
    # The median of an average of `count` exponential powers, as a share of their mean.
    median_share = (1 - 1 / (9 * count)) ** 3
    floor = _running_median(power, OVERSAMPLING * _FLOOR_LINES) / np.float32(median_share)
    return EnvelopeSpectra(
        [
            (start * resolution_hz, (start + cut.step) * resolution_hz)
            for cut in cuts
            for start in cut
        ],
        resolution_hz / OVERSAMPLING,
        np.sqrt(power),
        power / np.maximum(floor, np.float32(_DYNAMIC_RANGE**2)),
    )


def _bank(lines: int, narrowest: int) -> list[range]:
    """Return each cut as the first lines of its bands. A band holds no rhythm above its width."""
    widths = [lines // parts for parts in _DIVISIONS if parts == 1 or lines // parts >= narrowest]
    return [range(0, lines - lines % width, width) for width in widths]


def _whitened(segments: Samples) -> Iterator[NDArray[np.complex64]]:
    """Yield each segment's spectrum, levelled so that rumble cannot drown a quiet resonance."""
    for segment in segments:
        centred = segment - segment.mean(dtype=np.float64)
        # Scaled first, so that no unit over- or underflows single precision.
        scaled = (centred / (np.abs(centred).max() or 1)).astype(np.float32)
        lines = scipy.fft.rfft(scaled)
        amplitude = np.abs(lines)
        level = _running_median(amplitude, max(_FLOOR_LINES, len(lines) // _WHITENING_BLOCKS))
        least = _DYNAMIC_RANGE * max(float(amplitude.max()), 1)
        lines *= 1 / np.maximum(np.maximum(level, least), amplitude / _TALLEST_TONE)
        yield lines


def _envelope_power(lines: NDArray[np.complex64], cut: range, kept: int) -> Singles:
    # The inverse transform of a band's lines alone is its analytic signal, shifted down to 0 Hz.
    # Room for `kept` more lines keeps aliases out of the part of the result that is used.
    size = scipy.fft.next_fast_len(cut.step + kept, real=True)
    bands = lines[cut.start : cut.stop].reshape(len(cut), cut.step)
    envelope = np.abs(scipy.fft.ifft(bands, size))
    mean = envelope.mean(axis=1, keepdims=True)
    spectrum = scipy.fft.rfft(envelope - mean, OVERSAMPLING * size)[:, : OVERSAMPLING * kept]
    depth = np.abs(spectrum) * (2 / size / np.maximum(mean, np.float32(1e-30)))
    power: Singles = np.square(depth)
    return power


def _running_median(values: Singles, block: int) -> Singles:
    """Join the medians of blocks along the last axis with straight lines."""
    *rows, length = values.shape
    block = min(block, length)
    blocks = values[..., : length - length % block].reshape(*rows, -1, block)
    medians = np.sort(blocks)[..., block // 2]
    # Level before the first centre and after the last, far enough to cover a partial block.
    knots = np.concatenate([medians[..., :1], medians, medians[..., -1:], medians[..., -1:]], -1)
    ramp = np.arange(block, dtype=np.float32) / block
    joined = knots[..., :-1, None] + np.diff(knots)[..., None] * ramp
    result: Singles = joined.reshape(*rows, -1)[..., block // 2 : block // 2 + length]
    return result
