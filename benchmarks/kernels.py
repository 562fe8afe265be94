"""The feature kernels beside numpy and scipy.stats."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from benchmarks.timing import row, side_by_side_s
from edged.core.features import COLUMN
from edged.dsp.features import compute_features, window_features
from edged.dsp.rolling import RollingFeatures

WINDOW, HOP, HOPS = 32_768, 256, 2000


def as_in_a_notebook(samples):
    raw = samples.astype(np.float64)
    x = raw - raw.mean()
    rms, peak, mean_abs = np.sqrt(np.mean(x**2)), np.abs(x).max(), np.abs(x).mean()
    shape = stats.skew(x), stats.kurtosis(x, fisher=False)
    return features(raw.mean(), raw.std(ddof=1), rms, peak, mean_abs, np.ptp(x), *shape)


def in_tight_numpy(samples, x, square):
    """Float64 like the kernel, with no temporary array, and with dot products for the sums."""
    n, low, high = len(x), float(samples.min()), float(samples.max())
    x[:] = samples
    mean = x.sum() / n
    x -= mean
    np.multiply(x, x, square)
    m2, m3, m4 = (a @ b / n for a, b in ((x, x), (square, x), (square, square)))
    mean_abs, peak = np.abs(x, x).sum() / n, max(high - mean, mean - low)
    std, rms = (m2 * n / (n - 1)) ** 0.5, m2**0.5
    return features(mean, std, rms, peak, mean_abs, high - low, m3 / rms**3, m4 / m2**2)


def features(mean, std, rms, peak, mean_abs, span, skewness, kurtosis):
    factors = skewness / rms**3, kurtosis / rms**4, peak / rms, peak / mean_abs, rms / mean_abs
    return mean, std, rms, peak, mean_abs, span, skewness, kurtosis, *factors, std / mean


def time_one_window(samples):
    scratch, ours = np.empty((2, WINDOW)), window_features(samples)
    for peer in (as_in_a_notebook(samples), in_tight_numpy(samples, *scratch)):
        np.testing.assert_allclose(ours, peer, rtol=1e-6)
    channels, out = samples[None], np.empty((1, len(ours)))
    ours_s, notebook_s, tight_s, sum_s = side_by_side_s(
        [
            lambda: compute_features(channels, out),
            lambda: as_in_a_notebook(samples),
            lambda: in_tight_numpy(samples, *scratch),
            lambda: np.sum(samples),
        ]
    )
    row("Fourteen features of 32,768 float32 samples", f"{ours_s * 1e6:.1f} µs")
    for name, peer_s, bar in (
        ("numpy with scipy.stats", notebook_s, 60),
        ("tight numpy", tight_s, 5),
    ):
        figure = f"{peer_s * 1e6:.0f} µs: {peer_s / ours_s:.1f} times as fast"
        row(f"  beside {name}", figure, f"{bar} times", peer_s >= bar * ours_s)
    figure = f"{sum_s * 1e6:.1f} µs: {ours_s / sum_s:.2f} times its time"
    row("  beside one np.sum", figure, "at most 2", ours_s <= 2 * sum_s)


def time_rolling(name, stream):
    windows, out = sliding_window_view(stream, WINDOW)[::HOP, None], np.empty((1, 14))

    def recompute():
        for window in windows:
            compute_features(window, out)

    def roll():
        rolling.reset()
        return rolling.push(stream)

    rolling, column = RollingFeatures(WINDOW, HOP), COLUMN["kurtosis"]
    exact = [stats.kurtosis(window[0].astype(np.float64), fisher=False) for window in windows]
    error = np.abs(roll()[:, 0, column] / exact - 1).max()
    ours_s, again_s = side_by_side_s([roll, recompute])
    figure = f"{ours_s / HOPS * 1e6:.2f} µs a hop: {again_s / ours_s:.1f} times as fast"
    holds = again_s >= 10 * ours_s and error < 1e-9
    row(
        f"Rolling over {name}, beside recomputing",
        f"{figure}, error {error:.0e}",
        "10 times",
        holds,
    )


def main():
    count = WINDOW + HOP * (HOPS - 1)
    noise = np.random.default_rng(0).standard_normal(count, np.float32)
    time_one_window(noise[:WINDOW] + 1)
    time_rolling("noise", noise)
    shaft = 2 * np.sin(2 * np.pi * 24.7 / 25_600 * np.arange(count), dtype=np.float32)
    time_rolling("a shaft tone in noise", noise + shaft)
