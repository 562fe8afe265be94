"""Names the damaged part of a bearing from the lines in its envelope spectrum."""

import numpy as np

from edged.core.diagnosis import PART_NAMES, Band, Diagnosis, Evidence
from edged.core.frames import Floats, Samples
from edged.core.geometry import Fault, Geometry
from edged.dsp.envelope import check_band, envelope_spectra
from edged.health.vote import FaultVote

__all__ = ["FaultVote", "diagnose", "spectrum_for_display"]


def diagnose(
    samples: Samples, rate_hz: float, rpm: float, geometry: Geometry, band_hz: Band | None = None
) -> Diagnosis:
    """Name the part that the clearest channel points to."""
    if band_hz is not None:
        check_band(band_hz, rate_hz)
    expected = geometry.fault_frequencies_hz(rpm)
    best, best_score = Diagnosis(Fault.NONE, "the waveform is too short or flat"), 0.0
    for channel, row in enumerate(samples):
        if len(row) < 256 or rpm <= 0 or row.min() == row.max():
            continue
        spectra = envelope_spectra(row, rate_hz, 3.2 * max(expected.values()), band_hz)
        for part, hz in expected.items():
            trials = hz * np.linspace(0.95, 1.05, 200)
            points = np.rint(np.outer(trials, (1, 2, 3)) / spectra.step_hz).astype(int)
            if points.max() >= spectra.prominence.shape[1]:
                continue
            scores = np.log1p(spectra.prominence[:, points]).mean(axis=2)
            band, trial = np.unravel_index(scores.argmax(), scores.shape)
            if (score := float(scores.max())) > best_score:
                clear = score > 2.8
                best_score, best = (
                    score,
                    Diagnosis(
                        part if clear else Fault.NONE,
                        f"the {PART_NAMES[part]} is being struck" if clear else "no clear line",
                        channel,
                        spectra.bands_hz[band],
                        (Evidence(part, hz, float(trials[trial]), score),),
                    ),
                )
    return best


def spectrum_for_display(
    samples: Samples,
    rate_hz: float,
    rpm: float | None,
    geometry: Geometry | None,
    band_hz: Band | None = None,
) -> tuple[Floats, Floats]:
    """Return one channel's envelope spectrum; empty if there is none."""
    if len(samples) < 256 or samples.min() == samples.max():
        return np.empty(0), np.empty(0)
    top_hz = 3.2 * max(geometry.fault_frequencies_hz(rpm).values()) if rpm and geometry else 1000
    spectra = envelope_spectra(samples, rate_hz, top_hz, band_hz)
    power = spectra.power[spectra.prominence.max(axis=1).argmax()]
    starts = np.arange(0, len(power), len(power) // 400 + 1)
    return np.asarray(starts * spectra.step_hz, float), np.sqrt(
        np.maximum.reduceat(power, starts)
    ).astype(np.float64)
