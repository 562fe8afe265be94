"""Envelope spectra: how often a structure is made to ring, whatever note it rings at."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from edged.core.diagnosis import Band
from edged.core.frames import Samples

Singles = NDArray[np.float32]

# Points to a line of resolution. With two, a tone between points loses at most 0.9 dB.
OVERSAMPLING = 2
_DIVISIONS = (1, 2, 4, 8)
_FLOOR_LINES = 48


@dataclass(frozen=True, slots=True)
class EnvelopeSpectra:
    """A row per band, on one grid of frequencies from 0."""

    bands_hz: list[Band]
    step_hz: float
    power: Singles
    prominence: Singles  # power over the local noise floor: exponential, with mean 1, for noise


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


def envelope_spectra(
    samples: Samples, rate_hz: float, top_hz: float, band_hz: Band | None = None
) -> EnvelopeSpectra:
    lines = scipy.fft.rfft((samples - samples.mean()).astype(np.float32))
    resolution_hz = rate_hz / len(samples)
    lines /= np.abs(lines) + np.float32(1e-30)
    if band_hz is None:
        widths = [(len(lines) - 1) // d for d in _DIVISIONS]
        widths = [w for w in widths if w * resolution_hz >= top_hz] or widths[:1]
        groups = [(w, range(1, len(lines) - w + 1, w // 2)) for w in widths]
    else:
        low, high = (round(edge / resolution_hz) for edge in band_hz)
        groups = [(high - low, range(low, low + 1))]
    points = OVERSAMPLING * min(math.ceil(top_hz / resolution_hz), groups[-1][0])
    rows, bands = [], []
    for width, starts in groups:
        size = scipy.fft.next_fast_len(width + points // OVERSAMPLING, real=True)
        envelope = np.abs(scipy.fft.ifft(np.stack([lines[s : s + width] for s in starts]), size))
        envelope /= envelope.mean(axis=1, keepdims=True)
        rows.append(np.abs(scipy.fft.rfft(envelope - 1, OVERSAMPLING * size)[:, :points]) / size)
        bands += [(s * resolution_hz, (s + width) * resolution_hz) for s in starts]
    power: Singles = np.square(np.concatenate(rows), dtype=np.float32)
    floor = np.median(power, axis=1, keepdims=True) / math.log(2)
    return EnvelopeSpectra(
        bands, resolution_hz / OVERSAMPLING, power, (power / floor).astype(np.float32)
    )
