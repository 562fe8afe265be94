"""What a fleet's lives say about the next one: how long it lasts, and how long its wear does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edged.core.frames import Floats
from edged.core.lives import Life
from edged.core.settings import Prior

# The Weibull shape has a lognormal prior. Rolling fatigue gives 1.1 to 1.5, wear-out 3 or more.
_USUAL_SHAPE, _SHAPE_SIGMA = 2.0, 0.5
_SHAPE_GRID = np.linspace(-4.0, 6.0, 41)  # in prior standard deviations
_SHAPES_KEPT = 8
# ln(time worn / time before wear) is logistic. Its prior counts for this many lives.
USUAL_WEAR_CENTRE, USUAL_WEAR_WIDTH = -1.0, 1.2
_WEAR_PRIOR_LIVES = 3.0
_WEAR_LIMIT = 5.0
_LOGISTIC_SIGMA = math.pi / math.sqrt(3)
# The share of failures that give no warning.
USUAL_SUDDEN_SHARE = 0.2


@dataclass(frozen=True, slots=True, eq=False)
class Lifetimes:
    """The posterior predictive of a Weibull life whose rate has a gamma posterior.

    Given a shape k, survival is (1 + t^k / exposure)^-failures. The shapes are equally likely.
    """

    failures: float
    shapes: Floats  # a column
    log_exposures: Floats  # a column

    def log_density(self, log_life: Floats) -> Floats:
        """Return the log density of ln(life in seconds)."""
        scaled = self.shapes * log_life - self.log_exposures
        terms = scaled - (self.failures + 1) * np.logaddexp(0.0, scaled)
        top = terms.max(axis=0)
        mixed = self.shapes[:, 0] @ np.exp(terms - top)
        result: Floats = top + np.log(mixed * (self.failures / len(self.shapes)))
        return result

    @property
    def typical_s(self) -> float:
        return float(np.exp(np.mean((self.log_exposures - math.log(self.failures)) / self.shapes)))


@dataclass(frozen=True, slots=True)
class Belief:
    """`lifetimes` is None until the fleet has a failure or a prior."""

    lifetimes: Lifetimes | None = None
    wear_centre: float = USUAL_WEAR_CENTRE
    wear_width: float = USUAL_WEAR_WIDTH
    sudden_share: float = USUAL_SUDDEN_SHARE


def fleet_belief(ended: Sequence[Life], running: Sequence[Life], prior: Prior | None) -> Belief:
    """Learn from a fleet's lives, in any order. Running bearings count as censored."""
    usable = [life for life in ended if _is_usable(life)]
    failed = [life for life in usable if life.failed]
    exposed = usable + [life for life in running if _is_usable(life)]
    return Belief(_lifetimes(failed, exposed, prior), *_wear_stage(failed))


def _is_usable(life: Life) -> bool:
    return 0 <= life.entry_s < life.duration_s < math.inf


def _sorted_logs(values: list[float]) -> Floats:
    """Sorted, so that sums do not depend on the order in which lives arrived."""
    return np.sort(np.log(np.array(values, dtype=np.float64)))


def _lifetimes(failed: list[Life], exposed: list[Life], prior: Prior | None) -> Lifetimes | None:
    if not failed and prior is None:
        return None
    ends = _sorted_logs([life.duration_s for life in exposed])
    entries = _sorted_logs([life.entry_s for life in exposed if life.entry_s > 0])
    failures = len(failed) + (prior.weight if prior else 0.0)

    def log_exposures(shapes: Floats) -> Floats:
        total = np.full_like(shapes, -np.inf)
        if len(ends):
            lived, unseen = (
                np.exp(np.outer(shapes, ages - ends[-1])).sum(axis=1) for ages in (ends, entries)
            )
            total = shapes * ends[-1] + np.log(np.maximum(lived - unseen, 1e-12 * lived))
        return np.logaddexp(total, _prior_log_exposures(prior, shapes)) if prior else total

    usual_shape = prior.shape if prior else _USUAL_SHAPE
    sum_of_logs = _sorted_logs([life.duration_s for life in failed]).sum()
    grid = usual_shape * np.exp(_SHAPE_SIGMA * _SHAPE_GRID)
    log_posterior = (
        len(failed) * np.log(grid)
        + grid * sum_of_logs
        - failures * log_exposures(grid)
        + (prior.weight * _prior_log_exposures(prior, grid) if prior else 0.0)
        - _SHAPE_GRID**2 / 2
    )
    shapes = usual_shape * np.exp(_SHAPE_SIGMA * _equally_likely(log_posterior))
    return Lifetimes(failures, shapes[:, None], log_exposures(shapes)[:, None])


def _prior_log_exposures(prior: Prior, shapes: Floats) -> Floats:
    """The exposure in which the prior expects `weight` failures."""
    if prior.l10 is not None:
        return math.log(prior.weight / -math.log(0.9)) + shapes * math.log(prior.l10)
    assert prior.scale is not None
    return math.log(prior.weight) + shapes * math.log(prior.scale)


def _equally_likely(log_posterior: Floats) -> Floats:
    """Return evenly spaced quantiles of a posterior that is given on _SHAPE_GRID."""
    # A large fleet's posterior is narrower than the grid, but its logarithm is smooth.
    nearest = min(max(int(log_posterior.argmax()), 1), len(_SHAPE_GRID) - 2)
    before, at, after = log_posterior[nearest - 1 : nearest + 2]
    levels = (np.arange(_SHAPES_KEPT) + 0.5) / _SHAPES_KEPT
    if (curvature := 2 * at - before - after) > 1:
        steps = np.linspace(-4.0, 4.0, 801)
        points = _SHAPE_GRID[nearest] + steps * (_SHAPE_GRID[1] - _SHAPE_GRID[0])
        log_posterior = steps * (after - before) / 2 - curvature * steps**2 / 2
    else:
        points = _SHAPE_GRID
    mass = np.exp(log_posterior - log_posterior.max())
    return np.asarray(np.interp(levels, (mass.cumsum() - mass / 2) / mass.sum(), points))


def _wear_stage(failed: list[Life]) -> tuple[float, float]:
    """Return the centre and width of ln(time worn / time before wear), shrunk to the usual."""
    ratios = [
        max(life.duration_s - life.onset_s, 1e-9 * life.duration_s) / life.onset_s
        for life in failed
        if life.onset_s is not None and life.onset_s > 0
    ]
    seen = np.clip(_sorted_logs(ratios), -_WEAR_LIMIT, _WEAR_LIMIT)
    lives = _WEAR_PRIOR_LIVES + len(seen)
    centre = (_WEAR_PRIOR_LIVES * USUAL_WEAR_CENTRE + seen.sum()) / lives
    prior_squares = (_LOGISTIC_SIGMA * USUAL_WEAR_WIDTH) ** 2 + (centre - USUAL_WEAR_CENTRE) ** 2
    variance = (_WEAR_PRIOR_LIVES * prior_squares + ((seen - centre) ** 2).sum()) / lives
    return float(centre), math.sqrt(variance) / _LOGISTIC_SIGMA
