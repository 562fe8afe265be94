import math
import random

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from edged.core.lives import Life
from edged.core.settings import Prior, RemainingLifeSettings
from edged.prognosis.bayesian import bayesian_estimate
from edged.prognosis.belief import fleet_belief
from edged.prognosis.remaining import NoEstimate, Prognosis, RemainingLife
from tests.support.trends import through, trend

SETTINGS = RemainingLifeSettings()
NO_HISTORY = fleet_belief([], [], None)
LEVELS = np.array([0.05, 0.5, 0.95])


def belief_of(*durations_s):
    return fleet_belief([Life(duration_s, True) for duration_s in durations_s], [], None)


def quantiles(life):
    return [life.p05_s, life.p50_s, life.p95_s]


def estimate_after(levels, belief, *, failed=False):
    prognosis = Prognosis()
    for snapshot, level in zip(trend(levels), levels, strict=True):
        prognosis.update(snapshot, level, 1.0 if level > 1.2 else None, SETTINGS)
    return prognosis.estimate(snapshot.age_s, belief, SETTINGS, failed=failed)


def test_with_no_history_and_no_wear_it_says_why():
    only_survivors = fleet_belief([Life(100.0, False)], [Life(50.0, False)], None)
    for belief in (NO_HISTORY, only_survivors):
        assert "no wear yet" in estimate_after(np.ones(30), belief).reason


def test_with_no_history_the_life_of_a_worn_bearing_is_pareto():
    life = bayesian_estimate(1000.0, NO_HISTORY, urgency=2.0)
    # Its index is 1 for the prior, 1 for the onset, and the urgency.
    assert quantiles(life) == pytest.approx(
        stats.pareto.ppf(LEVELS, 4, scale=1000) - 1000, rel=0.02
    )
    assert life.basis == "condition"


@pytest.mark.parametrize("urgency", [None, 3.0])
def test_the_quantiles_are_those_of_the_documented_distribution(urgency):
    lives, age = np.array([5.0, 8.0, 9.0, 14.0, 25.0]), 6.0
    n, belief = len(lives), belief_of(*lives)
    shapes = np.geomspace(0.2, 30, 400)
    exposures = (lives ** shapes[:, None]).sum(axis=1)
    weights = stats.norm.pdf(np.log(shapes / 2), scale=0.5) * np.exp(
        n * np.log(shapes) + shapes * np.log(lives).sum() - n * np.log(exposures)
    )
    life = age + np.geomspace(1e-5, 1e4, 1500)
    burr = stats.burr12.pdf(life[:, None], shapes, n, scale=exposures ** (1 / shapes))
    typical = belief.lifetimes.typical_s
    fleet = (n * burr @ weights / weights.sum() + stats.fisk.pdf(life, 1, scale=typical)) / (n + 1)
    caution = (0.5 + life / typical) ** (-2.5 / (1 + n / 30))
    condition = 1 - age / life / 2 if urgency is None else (age / life) ** (1 + urgency)
    cdf = integrate.cumulative_trapezoid(fleet * caution * condition, life, initial=0)
    expected = np.interp(LEVELS, cdf / cdf[-1], life - age)
    assert quantiles(bayesian_estimate(age, belief, urgency)) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("shape", [1.0, 2.5, 12.0])
def test_a_large_censored_late_entry_fleet_gives_its_own_weibull(shape):
    true, rng = stats.weibull_min(shape, scale=1e7), np.random.default_rng(1)
    ends, entries, exits = (
        true.rvs(9000, rng),
        *rng.uniform([[0], [6e6]], [[5e6], [2e7]], (2, 9000)),
    )
    lives = [
        Life(min(end, left), end < left, entry)
        for end, entry, left in zip(ends, entries, exits, strict=True)
        if end > entry
    ]
    new = bayesian_estimate(0.0, fleet_belief(lives, [], None), None)
    assert true.cdf(quantiles(new)) == pytest.approx(LEVELS, abs=0.02)
    assert new.basis == "fleet"


def test_the_risk_and_the_quantiles_agree():
    life = estimate_after(through((50, 1), (80, 3)), belief_of(6000, 9000, 12000))
    assert [life.risk_within(s) for s in quantiles(life)] == pytest.approx(LEVELS)
    assert (life.risk_within(0), life.risk_within(1e30)) == (0, 1)


def test_each_sign_of_wear_shortens_the_estimate():
    belief = belief_of(9000, 15000, 20000)
    plateau, surge = through((20, 1), (30, 4), (100, 4)), through((95, 1), (100, 4))
    medians = [
        estimate_after(np.ones(100), belief).p50_s,
        estimate_after(through((20, 1), (30, 1.5), (100, 1.5)), belief).p50_s,
        estimate_after(plateau, belief).p50_s,
        estimate_after(surge, belief).p50_s,
        estimate_after(surge, belief, failed=True).p50_s,
    ]
    assert all(np.diff(medians) < 0)


def test_condition_overrules_a_fleet_that_always_lasted_far_longer():
    belief = belief_of(*np.linspace(0.9e6, 1.1e6, 40))
    assert estimate_after(np.ones(100), belief).p50_s > 8e5
    assert estimate_after(through((80, 1), (100, 5)), belief).p50_s < 6000


def test_a_bearing_that_looks_sound_can_fail_suddenly():
    assert bayesian_estimate(10000, belief_of(9000, 15000, 20000), None).risk_within(500) > 0.02


def test_a_bearing_that_outlives_its_fleet_is_not_written_off():
    assert bayesian_estimate(3e6, belief_of(*np.linspace(0.9e6, 1.1e6, 40)), None).p50_s > 5e5


def test_the_fleet_teaches_how_long_wear_lasts():
    def median_s(onset_share):
        lives = [Life(s, True, onset_s=onset_share * s) for s in np.linspace(5e3, 3e4, 20)]
        return bayesian_estimate(6000, fleet_belief(lives, [], None), 0.5).p50_s

    assert median_s(0.97) < median_s(0.4) / 4


def test_survivors_lengthen_the_estimate():
    failures, running = [Life(1000.0, True), Life(2000.0, True)], [Life(3000.0, False)] * 10
    alone, with_running = (fleet_belief(failures, lives, None) for lives in ([], running))
    assert (
        bayesian_estimate(0, with_running, None).p50_s > 2 * bayesian_estimate(0, alone, None).p50_s
    )


def test_a_prior_serves_until_lives_outweigh_it():
    prior = Prior(l10=1e6, weight=3000)
    assert bayesian_estimate(0, fleet_belief([], [], prior), None).risk_within(
        1e6
    ) == pytest.approx(0.1, abs=0.02)
    lives = [Life(s, True) for s in np.linspace(5e6, 1.5e7, 200)]
    outweighed = bayesian_estimate(0, fleet_belief(lives, [], Prior(l10=1e6)), None)
    assert outweighed.p50_s == pytest.approx(1e7, rel=0.1)


def test_the_unit_of_time_changes_nothing():
    hours, seconds = (
        bayesian_estimate(4 * unit, belief_of(3 * unit, 7 * unit), 1.0) for unit in (1, 3600)
    )
    assert np.divide(quantiles(seconds), 3600) == pytest.approx(quantiles(hours))


def test_a_neighbour_s_shaking_leaves_the_level_as_it_was():
    prognosis, (first, second) = Prognosis(), trend([1, 1])
    prognosis.update(first, 2.0, 0.0, SETTINGS)
    prognosis.update(second, None, 0.0, SETTINGS)
    assert prognosis.rise == math.log(2)
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(prognosis), type=Prognosis) == prognosis


ages = st.floats(0, 1e12) | st.sampled_from([0.0, 10.0, 1e-300, 1e300])
priors = st.none() | st.builds(Prior, l10=st.floats(1e-3, 1e12), shape=st.floats(0.01, 500))


@given(
    st.lists(st.builds(Life, ages, st.booleans(), ages, st.none() | ages), max_size=8),
    priors,
    st.floats(0, 1e12),
    st.none() | st.floats(0, 1e5),
)
def test_any_lives_in_any_order_give_one_ordered_answer(lives, prior, age_s, urgency):
    answer = bayesian_estimate(age_s, fleet_belief(lives, [], prior), urgency)
    random.Random(0).shuffle(lives)
    assert answer == bayesian_estimate(age_s, fleet_belief(lives, [], prior), urgency)
    if isinstance(answer, RemainingLife):
        assert 0 < answer.p05_s <= answer.p50_s <= answer.p95_s < math.inf
    else:
        assert isinstance(answer, NoEstimate)
        assert prior is None
