"""Times the life statistics beside lifelines, and checks the replacement age's interval."""

import math
import timeit
from collections.abc import Callable

import numpy as np
from lifelines import KaplanMeierFitter, WeibullFitter

from edged.core.settings import Policy
from edged.life.distributions import Weibull
from edged.life.fitting import Fit, fit, gather
from edged.life.fleet import assess_fleet, replacement_age_interval
from edged.life.kaplan_meier import kaplan_meier
from edged.life.replacement import plan_replacement
from edged.life.sample import Lives

TRUTH = Weibull(2.5, 1000.0)
_COVERAGE_TRIALS = 400


def _lives(rng: np.random.Generator, count: int) -> Lives:
    """A third enter late, and about two in five are censored."""
    entry = rng.uniform(0, 600, count) * (rng.random(count) < 1 / 3)
    life = TRUTH.age_at(TRUTH.cumulative_hazard(entry) + rng.exponential(1, count))
    stop = entry + rng.uniform(0, 2000, count)
    return Lives(np.minimum(life, stop), life <= stop, entry)


def _ours(lives: Lives) -> float:
    kaplan_meier(lives)
    found = fit("weibull", gather(lives))
    assert isinstance(found, Fit)
    return found.distribution.parameters["shape"]


def _theirs(lives: Lives) -> float:
    KaplanMeierFitter().fit(lives.duration, lives.failed, entry=lives.entry)
    return float(WeibullFitter().fit(lives.duration, lives.failed, entry=lives.entry).rho_)


def _best_ms(work: Callable[[Lives], object], lives: Lives, repeat: int) -> float:
    return 1000 * min(timeit.repeat(lambda: work(lives), number=1, repeat=repeat))


def _coverage(rng: np.random.Generator, count: int) -> float:
    policy = Policy(distribution="weibull")
    best = plan_replacement(TRUTH, policy).age
    assert best is not None
    hits = 0
    for _ in range(_COVERAGE_TRIALS):
        lives = Lives(TRUTH.scale * rng.weibull(TRUTH.shape, count))
        interval = replacement_age_interval(lives, policy)
        hits += interval is not None and interval[0] <= best <= (interval[1] or math.inf)
    return hits / _COVERAGE_TRIALS


def main() -> None:
    rng = np.random.default_rng(0)
    print("Kaplan–Meier and a Weibull fit, on censored, late-entry lives")
    for count, repeat in ((100, 10), (100_000, 2)):
        lives = _lives(rng, count)
        if not math.isclose(_ours(lives), _theirs(lives), rel_tol=1e-3):
            raise SystemExit(f"the shapes disagree at {count} lives")
        ours, theirs = _best_ms(_ours, lives, repeat), _best_ms(_theirs, lives, repeat)
        print(
            f"  {count:>7,} lives: edged {ours:.2f} ms, lifelines {theirs:.0f} ms, "
            f"{theirs / ours:.0f} times as fast"
        )
    print("A fleet's outlook: the curve, four fits and the replacement age")
    for count in (100, 11_000):
        took = _best_ms(lambda lives: assess_fleet(lives, Policy()), _lives(rng, count), 20)
        print(f"  {count:>7,} lives: {took:.1f} ms")
    print(f"How often the 95% interval holds the true best age, in {_COVERAGE_TRIALS} samples")
    for count in (5, 30):
        print(f"  {count:>7,} lives: {_coverage(rng, count):.1%}")
