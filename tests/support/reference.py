"""The features as their definitions read: slow, obvious, and sharing nothing with the product."""

import numpy as np
from scipy import stats


def reference_features(samples):
    raw = np.asarray(samples, np.float64)
    centred = raw - raw.mean()
    std, rms = raw.std(ddof=1), np.sqrt(np.mean(centred**2))
    peak, mean_abs = np.abs(centred).max(), np.abs(centred).mean()
    skewness, kurtosis = stats.skew(raw), stats.kurtosis(raw, fisher=False)
    return {
        "mean": raw.mean(),
        "std": std,
        "rms": rms,
        "peak": peak,
        "mean_abs": mean_abs,
        "peak_to_peak": raw.max() - raw.min(),
        "skewness": skewness,
        "kurtosis": kurtosis,
        "skewness_factor": skewness / rms**3,
        "kurtosis_factor": kurtosis / rms**4,
        "crest_factor": peak / rms,
        "impulse_factor": peak / mean_abs,
        "waveform_factor": rms / mean_abs,
        "cv": std / raw.mean(),
    }
