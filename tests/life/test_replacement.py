import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edged.core.settings import Policy
from edged.life.distributions import Exponential, Lognormal, Normal, Weibull
from edged.life.replacement import (
    LEAST_SAVING,
    cost_curve,
    long_run_rate,
    plan_replacement,
    reliability_with_replacement,
)

SIFTER = Lognormal(85457.2, 0.173007)


@pytest.mark.parametrize(
    ("distribution", "policy", "age", "rate"),
    [  # from scipy's quadrature and minimiser
        (SIFTER, Policy("cost", 1, 5), 59609, 1.80488e-5),
        (SIFTER, Policy("downtime", 60, 196.85), 62618, 0.00103852),
        (SIFTER, Policy("downtime-mttf", 196.85, 196.85), 67528, 0.0013246),
        (Weibull(2.5, 1000), Policy("cost", 1, 5), 493.05, 0.00346204),
    ],
)
def test_reference_optima(distribution, policy, age, rate):
    plan = plan_replacement(distribution, policy)
    assert (plan.age, plan.rate) == pytest.approx((age, rate), rel=2e-5)


def test_reliability_target():
    assert plan_replacement(SIFTER, Policy("reliability", target=0.9)).age == pytest.approx(
        68463, abs=1
    )


def test_reliability_with_and_without_replacement():
    assert reliability_with_replacement(SIFTER, 67500, SIFTER.mean) == pytest.approx(
        0.9136, abs=1e-4
    )
    assert SIFTER.survival(SIFTER.mean) == pytest.approx(0.4655, abs=1e-4)


def test_the_saving_agrees_with_a_simulated_plant():
    plan = plan_replacement(Weibull(2.5, 1000), Policy())
    lives = 1000 * np.random.default_rng(0).weibull(2.5, 200_000)
    replacing = np.where(lives < plan.age, 5, 1).sum() / np.minimum(lives, plan.age).sum()
    assert plan.saving == pytest.approx(1 - replacing / (5 / lives.mean()), abs=0.005)


@pytest.mark.parametrize("criterion", ["cost", "downtime", "downtime-mttf", "reliability"])
@pytest.mark.parametrize("distribution", [Weibull(1, 1000), Weibull(0.6, 1000), Exponential(1000)])
def test_a_hazard_that_does_not_rise_means_run_to_failure(criterion, distribution):
    plan = plan_replacement(distribution, Policy(criterion))
    assert (plan.age, plan.saving) == (None, 0)
    assert plan.reason.startswith("run to failure: the hazard does not rise")


def test_the_rate_of_running_to_failure():
    assert plan_replacement(Weibull(1, 1000), Policy()).rate == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("distribution", "policy"),
    [
        (SIFTER, Policy("downtime", 196.85, 196.85)),
        (Weibull(1.02, 1000), Policy()),
        (Lognormal(1000, 1.5), Policy()),
        (Lognormal(1000, 2.0), Policy("downtime-mttf", 5, 5)),
        (Lognormal(1000, 2.0), Policy("reliability")),
    ],
)
def test_no_age_where_replacing_does_not_pay(distribution, policy):
    assert plan_replacement(distribution, policy).reason.startswith("run to failure")


def test_downtime_mttf_admits_that_it_saves_nothing():
    plan = plan_replacement(SIFTER, Policy("downtime-mttf", 196.85, 196.85))
    assert plan.saving < 0
    assert "saves no downtime, and truly brings 1.29 times" in plan.reason


@given(
    st.builds(Weibull, st.floats(0.5, 50), st.floats(1e-3, 1e9))
    | st.builds(Lognormal, st.floats(1e-3, 1e9), st.floats(0.02, 2))
    | st.builds(Normal, st.just(1000.0), st.floats(1, 400)),
    st.floats(1.1, 1000),
)
def test_no_other_age_beats_the_advice(distribution, failure):
    policy = Policy("cost", 1, failure)
    plan = plan_replacement(distribution, policy)
    ages = distribution.mean * np.geomspace(1e-4, 100, 5000)
    best = long_run_rate(distribution, policy, ages).min()
    assert best >= plan.rate * (1 - (1e-9 if plan.age else LEAST_SAVING))


def test_the_cost_curve_dips_at_the_advised_age():
    ages, rates = cost_curve(Weibull(2.5, 1000), Policy())
    assert ages[rates.argmin()] == pytest.approx(493.05, abs=ages[1] - ages[0])
