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
# The next bearing may be unlike all those seen: a chance of 1 in failures + 1, or at least this.
_LEAST_UNLIKE = 0.02
# Few lives rarely include a fleet's short ones, so the prior leans to short lives. The lean is
# this power of the life, and it halves by this many failures.
_CAUTION, _CAUTION_FAILURES = 2.5, 30.0
# Before any is seen, wear is as likely to begin in one part of a life as in another: a pace of 1.
_PACE_PRIOR_LIVES = 2.0
_LANDMARKS = np.linspace(-5.0, 3.0, 40)
# From a nanosecond to the age of the Earth.
_LOG_LIFE_LIMITS = (-20.0, 40.0)


@dataclass(frozen=True, slots=True, eq=False)
class Lifetimes:
    """The posterior predictive of a Weibull life whose rate has a gamma posterior.

    Given a shape k, survival is (1 + t^k / exposure)^-failures. The shapes are equally likely.
    """

    failures: float
    shapes: Floats
    log_exposures: Floats
    typical_s: float
    landmarks_s: Floats  # lives that span the bulk of the distribution

    def log_density(self, log_life: Floats) -> Floats:
        """Return the log density of ln(life in seconds), up to a constant."""
        scaled = self.shapes[:, None] * log_life - self.log_exposures[:, None]
        terms = np.exp(scaled - (self.failures + 1) * np.logaddexp(0.0, scaled))
        like = self.shapes @ terms * (self.failures / len(self.shapes))
        relative = np.exp(log_life) / self.typical_s
        unlike = relative / (1 + relative) ** 2
        share = max(1 / (self.failures + 1), _LEAST_UNLIKE)
        caution = _CAUTION / (1 + self.failures / _CAUTION_FAILURES)
        result: Floats = np.log(like + share * (unlike - like)) - caution * np.log(0.5 + relative)
        return result


@dataclass(frozen=True, slots=True)
class Belief:
    """`lifetimes` is None until the fleet has a failure or a prior.

    The share of a life that passes before wear begins is Beta(wear_pace, 1).
    """

    lifetimes: Lifetimes | None = None
    wear_pace: float = 1.0


def fleet_belief(ended: Sequence[Life], running: Sequence[Life], prior: Prior | None) -> Belief:
    """Learn from a fleet's lives, in any order. Running bearings count as censored."""
    usable = [life for life in ended if _is_usable(life)]
    failed = [life for life in usable if life.failed]
    exposed = usable + [life for life in running if _is_usable(life)]
    return Belief(_lifetimes(failed, exposed, prior), _wear_pace(failed))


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
    exposures = log_exposures(shapes)
    log_scale = np.mean((exposures - math.log(failures)) / shapes)
    typical_s = math.exp(np.clip(log_scale, *_LOG_LIFE_LIMITS))
    landmarks_s = typical_s * np.exp(_LANDMARKS / max(shapes.mean(), 1.0))
    return Lifetimes(failures, shapes, exposures, typical_s, landmarks_s)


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


def _wear_pace(failed: list[Life]) -> float:
    """Return the posterior mean under a gamma prior."""
    stages = [
        math.log(life.duration_s) - math.log(life.onset_s)
        for life in failed
        if life.onset_s is not None and 0 < life.onset_s <= life.duration_s
    ]
    return (_PACE_PRIOR_LIVES + len(stages)) / (_PACE_PRIOR_LIVES + math.fsum(stages))
