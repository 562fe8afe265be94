"""The posterior of one bearing's life: the fleet's lives times the likelihood of its condition.

docs/remaining-life.md writes the distribution down, and docs/accuracy.md says what was fitted.
"""

import math

import numpy as np

from edged.core.frames import Floats
from edged.prognosis.belief import Belief, Lifetimes
from edged.prognosis.estimate import QUANTILES, NoEstimate, RemainingLife

# A worn bearing's likelihood is (age / life)^urgency. These are what each sign adds to urgency.
_PER_RISE = 0.75
_PER_SURGE = 6.0
_AFTER_FAILURE = 10.0
# The share of bearings that fail with no warning to speak of.
_SUDDEN_SHARE = 0.5

_STEPS = np.linspace(0.0, 1.0, 96)
_SHORTEST, _LONGEST = math.log(1e-4), math.log(200.0)


def urgency_of(rise: float, surge: float, *, failed: bool) -> float:
    """`rise` is ln(level over the baseline), and `surge` is ln(level over the recent level)."""
    # Squared, because a small rise can last for most of a life and a large one cannot.
    rise, surge = max(rise, 0.0), max(surge, 0.0)
    return _PER_RISE * rise**2 + _PER_SURGE * surge**2 + _AFTER_FAILURE * failed


def bayesian_estimate(
    age_s: float, belief: Belief, urgency: float | None
) -> RemainingLife | NoEstimate:
    """`urgency` is None for a bearing that shows no wear."""
    lifetimes = belief.lifetimes
    if lifetimes is None and urgency is None:
        return NoEstimate("no wear yet, and no failure in the fleet to compare with")
    age_s = max(age_s, 1e-6 * lifetimes.typical_s if lifetimes else 0.0, 1e-3)
    log_remaining = _grid(age_s, lifetimes)
    log_life = np.log(age_s + np.exp(log_remaining))
    log_used = math.log(age_s) - log_life

    # With no fleet there is no time scale, and the present is a random moment of the life.
    log_prior = lifetimes.log_density(log_life) if lifetimes else log_used
    if urgency is None:
        log_likelihood = np.log1p((_SUDDEN_SHARE - 1) * np.exp(belief.wear_pace * log_used))
    else:
        log_likelihood = (belief.wear_pace + urgency) * log_used
    # The last two terms turn a density of ln(life) into one of ln(remaining life).
    cdf = _integrate(log_remaining, log_prior + log_likelihood + log_remaining - log_life)

    p05_s, p50_s, p95_s = np.exp(np.interp(QUANTILES, cdf, log_remaining)).tolist()
    return RemainingLife(
        p05_s,
        p50_s,
        p95_s,
        "fleet" if urgency is None else "condition",
        lambda horizon_s: float(np.interp(math.log(horizon_s), log_remaining, cdf)),
    )


def _grid(age_s: float, lifetimes: Lifetimes | None) -> Floats:
    """Return values of ln(remaining life), closer together where the fleet's lives end."""
    low = math.log(age_s) + _SHORTEST
    high = math.log(max(age_s, lifetimes.typical_s if lifetimes else 0.0)) + _LONGEST
    grid = low + (high - low) * _STEPS
    if lifetimes is None:
        return grid
    ahead_s = lifetimes.landmarks_s[lifetimes.landmarks_s > age_s] - age_s
    return np.sort(np.concatenate((grid, np.log(ahead_s))))


def _integrate(grid: Floats, log_density: Floats) -> Floats:
    """Return the distribution function on the grid, by the trapezium rule."""
    density = np.exp(log_density - log_density.max())
    cdf = np.zeros_like(grid)
    np.cumsum((density[1:] + density[:-1]) * (grid[1:] - grid[:-1]), out=cdf[1:])
    cdf /= cdf[-1]
    return cdf
