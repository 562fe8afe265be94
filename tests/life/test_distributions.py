import math

import numpy as np
import pytest
from scipy import integrate, stats

from edged.life.distributions import Exponential, Lognormal, Normal, Weibull

twins = pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Weibull(2.5, 1000), stats.weibull_min(2.5, scale=1000)),
        (Weibull(0.7, 1000), stats.weibull_min(0.7, scale=1000)),
        (Lognormal(900, 0.6), stats.lognorm(0.6, scale=900)),
        (Normal(1000, 500), stats.norm(1000, 500)),
        (Exponential(800), stats.expon(scale=800)),
    ],
    ids=lambda value: type(value).__name__,
)


@twins
def test_agrees_with_scipy(ours, theirs):
    ages = np.array([1.0, 400, 1000, 2500])
    assert ours.survival(ages) == pytest.approx(theirs.sf(ages))
    assert ours.hazard(ages) == pytest.approx(theirs.pdf(ages) / theirs.sf(ages))
    assert (ours.quantile(0.1), ours.mean) == pytest.approx((theirs.ppf(0.1), theirs.mean()))
    assert ours.mean_up_to(700.0) == pytest.approx(integrate.quad(theirs.sf, 0, 700)[0])
    assert ours.remaining_quantile(600, 0.3) == pytest.approx(
        theirs.isf(0.7 * theirs.sf(600)) - 600
    )


@twins
def test_a_number_gives_a_plain_float(ours, theirs):
    assert {type(ours.survival(0)), type(ours.quantile(0.5)), type(ours.mean)} <= {float, int}


@pytest.mark.parametrize("age", [1e4, 1e6, 1e9, 1e14])
def test_remaining_life_deep_in_the_tail(age):
    exact = age * math.expm1(math.log1p(math.log(2) / (age / 1000) ** 2.5) / 2.5)
    assert Weibull(2.5, 1000).remaining_quantile(age, 0.5) == pytest.approx(exact, rel=1e-6, abs=0)
    assert Exponential(800).remaining_quantile(age, 0.5) == pytest.approx(800 * math.log(2))
    gaussian_limit = math.log(2) * 10**2 / (age - 1000)
    assert Normal(1000, 10).remaining_quantile(age, 0.5) == pytest.approx(
        gaussian_limit, rel=1e-4, abs=0
    )


def test_rated_life():
    assert Weibull.with_l10(1.5, 20_000).survival(20_000) == pytest.approx(0.9)
