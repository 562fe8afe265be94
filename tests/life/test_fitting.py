import math

import lifelines
import numpy as np
import pytest
from scipy import optimize, stats

from edged.life.fitting import NAMES, NO_SPREAD, NONE_FAILED, ONLY_LATE, choose, fit, gather
from edged.life.sample import Lives
from tests.support.lives import IMS, SIFTER, SIFTER_REPAIRS, random_lives


def fitted(name, lives):
    return fit(name, gather(lives))


def choice(lives):
    return choose({name: fitted(name, lives) for name in NAMES})


@pytest.mark.parametrize(
    ("lives", "name", "parameters"),
    [  # from scipy and lifelines
        (IMS, "weibull", {"shape": 1.36957, "scale": 28792.7}),
        (IMS, "lognormal", {"median": math.exp(9.92673), "sigma": 0.711393}),
        (IMS, "exponential", {"mean": 29293.3}),
        (SIFTER, "weibull", {"shape": 6.63458, "scale": 93083.1}),
        (SIFTER, "lognormal", {"median": 85457.2, "sigma": 0.173007}),
        (SIFTER_REPAIRS, "weibull", {"shape": 7.94268, "scale": 209.564}),
        (SIFTER_REPAIRS, "lognormal", {"median": 194.442, "sigma": 0.156989}),
    ],
)
def test_reference_parameters(lives, name, parameters):
    assert fitted(name, lives).distribution.parameters == pytest.approx(parameters, rel=1e-5)


def test_reference_likelihoods_and_means():
    assert fitted("weibull", IMS).log_likelihood == pytest.approx(-134.634, abs=5e-4)
    assert fitted("lognormal", IMS).log_likelihood == pytest.approx(-131.958, abs=5e-4)
    assert fitted("lognormal", SIFTER).distribution.mean == pytest.approx(86745.7, abs=0.05)
    assert fitted("lognormal", SIFTER_REPAIRS).distribution.mean == pytest.approx(196.853, abs=5e-4)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("name", "fitter", "spread", "theirs_name"),
    [
        ("weibull", lifelines.WeibullFitter, "shape", "rho_"),
        ("lognormal", lifelines.LogNormalFitter, "sigma", "sigma_"),
        ("exponential", lifelines.ExponentialFitter, "mean", "lambda_"),
    ],
)
def test_agrees_with_lifelines(seed, name, fitter, spread, theirs_name):
    lives = random_lives(seed, 60, shape=0.8 + seed, scale=10, late=0.3 * seed)
    ours = fitted(name, lives)
    theirs = fitter().fit(lives.duration, lives.failed, entry=lives.entry)
    value, error = theirs.summary.loc[theirs_name, ["coef", "se(coef)"]]
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-4)
    assert ours.distribution.quantile(0.5) == pytest.approx(theirs.median_survival_time_, rel=1e-3)
    interval = value * np.exp(np.array([-1.96, 1.96]) * error / value)
    assert ours.intervals[spread] == pytest.approx(interval, rel=1e-3)


def test_scale_interval_agrees_with_lifelines():
    theirs = lifelines.WeibullFitter().fit(IMS.duration, IMS.failed)
    value, error = theirs.summary.loc["lambda_", ["coef", "se(coef)"]]
    interval = value * np.exp(np.array([-1.96, 1.96]) * error / value)
    assert fitted("weibull", IMS).intervals["scale"] == pytest.approx(interval, rel=1e-3)


def test_normal_agrees_with_a_search_of_scipys_densities():
    lives = random_lives(1, 60, shape=4)

    def loss(parameters):
        normal = stats.norm(*parameters)
        ends = np.where(lives.failed, normal.logpdf(lives.duration), normal.logsf(lives.duration))
        return normal.logsf(lives.entry[lives.entry > 0]).sum() - ends.sum()

    best = optimize.minimize(loss, [900, 300], method="Nelder-Mead")
    ours = fitted("normal", lives)
    assert list(ours.distribution.parameters.values()) == pytest.approx(best.x, rel=1e-5)
    assert ours.log_likelihood == pytest.approx(-best.fun)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_makes_no_difference(name, unit):
    lives = random_lives(2, 30)
    scaled = Lives(lives.duration * unit, lives.failed, lives.entry * unit)
    b10 = fitted(name, lives).distribution.quantile(0.1)
    assert fitted(name, scaled).distribution.quantile(0.1) == pytest.approx(b10 * unit, rel=1e-6)


def profile_shape(lives):
    """The Weibull shape from its one-dimensional likelihood equation, which has one root."""
    end, entry = (ages / lives.duration.max() for ages in (lives.duration, lives.entry))
    entry = entry[entry > 0]

    def score(k):
        weighted = (end**k * np.log(end)).sum() - (entry**k * np.log(entry)).sum()
        return (
            1 / k
            + np.log(end[lives.failed]).mean()
            - weighted / ((end**k).sum() - (entry**k).sum())
        )

    return optimize.brentq(score, 1e-2, 1e12)


@pytest.mark.parametrize(
    "lives",
    [
        Lives([10, 20] + [25] * 50_000, [1, 1] + [0] * 50_000),
        Lives([10, 11], [True, False]),
        Lives([1e9, 1e9 + 1, 1e9 + 3]),
        Lives([1e-3, 1, 1e9]),
        Lives([1, 2, 3, 1e9], [1, 1, 1, 0]),
        Lives([100, 200, 300, 301], [0, 0, 1, 1], [99, 199, 299, 299]),
        random_lives(3, 40, late=1.0),
    ],
    ids=["heavy censoring", "one failure", "tight", "wide", "outlier", "brief", "all late"],
)
def test_hard_fits_are_found(lives):
    assert fitted("weibull", lives).distribution.shape == pytest.approx(
        profile_shape(lives), rel=1e-4
    )
    assert all(math.isfinite(fitted(name, lives).aic) for name in NAMES)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal"])
@pytest.mark.parametrize(
    ("lives", "why"),
    [
        (Lives([]), NONE_FAILED),
        (Lives([5, 6], False), NONE_FAILED),
        (Lives([0, 0, 6], [1, 1, 0]), NONE_FAILED),
        (Lives([10, 10, 10]), NO_SPREAD),
        (Lives([3, 10, 10], [0, 1, 0]), NO_SPREAD),
        (Lives([10.1, 10.2, 10.3, 900], [1, 1, 1, 0], 10), ONLY_LATE),
    ],
)
def test_no_estimate(name, lives, why):
    assert fitted(name, lives) == why


def test_tied_lives_are_not_called_exponential():
    assert choice(Lives([10, 10, 10])).fit is None


def test_a_near_tie_stays_with_the_weibull_and_says_so():
    assert choice(SIFTER).fit.distribution.name == "weibull"
    assert "lognormal's AIC is lower by only 0.1" in choice(SIFTER).reason


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("weibull", stats.weibull_min(2)),
        ("lognormal", stats.lognorm(0.5)),
        ("normal", stats.norm(10, 1)),
        ("exponential", stats.expon()),
    ],
)
def test_many_lives_reveal_their_family(name, source):
    lives = Lives(source.ppf((np.arange(400) + 0.5) / 400))
    assert choice(lives).fit.distribution.name == name
