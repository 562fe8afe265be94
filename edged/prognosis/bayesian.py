"""The posterior of one bearing's life: the fleet's lives times the likelihood of its condition."""

import math

import numpy as np
from scipy.special import expit

from edged.prognosis.belief import Belief
from edged.prognosis.estimate import QUANTILES, NoEstimate, RemainingLife

_GRID = np.linspace(-9.0, 5.0, 141)


def bayesian_estimate(
    age_s: float, onset_s: float | None, rise: float, belief: Belief
) -> RemainingLife | NoEstimate:
    if belief.lifetimes is None and onset_s is None:
        return NoEstimate("no wear yet, and no failure in the fleet to compare with")
    age_s = max(age_s, 1e-3)
    log_remaining = _GRID + math.log(
        max(age_s, belief.lifetimes.typical_s if belief.lifetimes else 0)
    )
    remaining_s = np.exp(log_remaining)
    log_life = np.log(age_s + remaining_s)
    log_mass = log_remaining - log_life
    if belief.lifetimes:
        log_mass += belief.lifetimes.log_density(log_life)
    if onset_s is not None:
        log_mass += (2 + 4 * max(rise, 0)) * (math.log(age_s) - log_life)
    else:
        log_mass += np.log(0.5 + 0.5 * expit(log_remaining - math.log(age_s)))
    mass = np.exp(log_mass - log_mass.max())
    cdf = (mass.cumsum() - mass / 2) / mass.sum()
    p05_s, p50_s, p95_s = np.exp(np.interp(QUANTILES, cdf, log_remaining)).tolist()
    basis = "fleet" if onset_s is None else "condition"
    return RemainingLife(
        p05_s, p50_s, p95_s, basis, lambda s: float(np.interp(math.log(s), log_remaining, cdf))
    )
