"""Lives for tests: the published tables, and seeded random samples."""

from pathlib import Path

import numpy as np

from edged.life.sample import Lives

DATA = Path(__file__).parents[1] / "data" / "lives"


def _table(name):
    return np.loadtxt(DATA / name, delimiter=",", skiprows=1).T


# First crossings of kurtosis 20 in the IMS recordings, in minutes (Ningsih and Darwis).
IMS = Lives(*_table("ims-crossings.csv"))
# A sifter's times to failure and to repair, in minutes (Hidayatullah).
SIFTER = Lives(_table("sifter.csv")[0])
SIFTER_REPAIRS = Lives(_table("sifter.csv")[2])
# A reconstruction of Musa's software failure intervals, as used by Feng, Suhartono and Mulyono.
SOFTWARE_INTERVALS = _table("software-intervals.csv")


def random_lives(seed, count, shape=2.0, scale=1000.0, late=0.4):
    """Weibull lives, randomly censored. One that fails before its late entry is never seen."""
    rng = np.random.default_rng(seed)
    life = scale * rng.weibull(shape, 4 * count)
    entry = scale * rng.uniform(0, 0.8, len(life)) * (rng.random(len(life)) < late)
    stop = entry + scale * rng.uniform(0.1, 2, len(life))
    seen = np.flatnonzero(life > entry)[:count]
    return Lives(np.minimum(life, stop)[seen], (life <= stop)[seen], entry[seen])
