"""Synthetic bearing vibration, with a known answer."""

import numpy as np
from scipy.signal import fftconvolve

from edged.core.geometry import Fault, Geometry

BEARINGS = {
    "6205": Geometry(9, 7.94, 39.04),
    "6203": Geometry(8, 6.75, 28.5),  # every fault frequency is within 2 % of a shaft harmonic
    "ZA-2115": Geometry(16, 0.331, 2.815, 15.17),  # inner race and roller are 6 % apart
    "UER204": Geometry(8, 7.92, 34.5),
    "22220": Geometry(19, 19.0, 142.0, 9.0),
}


def noise(rate_hz, seconds, seed=0):
    return np.random.default_rng(seed).standard_normal(round(rate_hz * seconds))


def impacts(hz, rate_hz, seconds, *, load_hz=None, jitter=0.005, ring=0.3, seed=0):
    """Blows at `hz` that ring at `ring` times the rate, with an RMS of 1.

    `load_hz` is how often the flaw passes through the load zone. `jitter` is the spread of each
    interval as a share of it, and accumulates, as slip does.
    """
    random = np.random.default_rng(seed)
    count = round(rate_hz * seconds)
    intervals = 1 + jitter * random.standard_normal(int(hz * seconds * 1.1) + 2)
    times = (np.cumsum(intervals) - random.random()) / hz
    times = times[(times >= 0) & (times < seconds)]
    force = np.ones(len(times))
    if load_hz is not None:
        force = 0.1 + np.maximum(0, np.cos(2 * np.pi * (load_hz * times + random.random())))
    # Built on a finer grid, so that rounding the times adds no rhythm of its own.
    fine = 8
    blows = np.zeros(count * fine + fine)
    np.add.at(blows, (times * rate_hz * fine).astype(int), force)
    phase = 2 * np.pi * ring * np.arange(round(20 * fine / ring)) / fine
    signal = fftconvolve(blows, np.exp(-0.05 * phase) * np.sin(phase))[: count * fine : fine]
    return signal / signal.std()


def damaged(part, geometry, rpm, rate_hz, seconds, *, level=1.0, slip=0.0, seed=0, **blows):
    """A flaw in `part`, at `level` times the RMS of the noise. `slip` is how far the cage lags."""
    shaft_hz = rpm / 60
    ideal = geometry.fault_frequencies_hz(rpm)
    hz = {name: value * (1 - slip) for name, value in ideal.items()}
    hz[Fault.INNER] = geometry.elements * shaft_hz - hz[Fault.OUTER]
    load_hz = {Fault.INNER: shaft_hz, Fault.BALL: hz[Fault.CAGE]}.get(part)
    flaw = impacts(hz[part], rate_hz, seconds, load_hz=load_hz, seed=seed, **blows)
    return level * flaw + noise(rate_hz, seconds, seed + 1)


def sine(hz, rate_hz, seconds, phase=0.7):
    return np.sin(2 * np.pi * hz * np.arange(round(rate_hz * seconds)) / rate_hz + phase)
