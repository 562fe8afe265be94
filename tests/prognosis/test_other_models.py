import msgspec
import numpy as np
import pytest
from scipy import stats

from edged.core.features import COLUMN, FEATURES, WINDOW_FEATURES
from edged.core.frames import Snapshot, channel_names
from edged.core.settings import RemainingLifeSettings
from edged.life.distributions import Weibull
from edged.prognosis.belief import Belief
from edged.prognosis.remaining import Prognosis

MINUTES = np.arange(1.0, 124.0)
# Least squares on XJTU-SY Bearing1_1, horizontal, against minutes (Mutiarani and Darwis).
STD = (0.89383, -0.024411, 0.00045036)
KURTOSIS_FACTOR = (25.204, -0.29066, 0.00052334)


def scattered_about(coefficients, spread):
    """Return noisy values whose least-squares parabola has exactly these coefficients."""
    design = np.vander(MINUTES, 3, increasing=True)
    noise = spread * np.random.default_rng(0).standard_normal(len(MINUTES))
    return design @ coefficients + noise - design @ np.linalg.lstsq(design, noise)[0]


def quadratic(values, feature, limit, *, at_min=None, start_s=0.0):
    """`values` has a row per minute: one number, one per channel, or one per window feature."""
    settings, prognosis = RemainingLifeSettings("quadratic", feature, limit), Prognosis()
    for minute, row in zip(MINUTES.tolist(), values, strict=False):
        features = np.full((1 if feature == "pc1" else np.size(row), len(FEATURES)), np.nan)
        features[:, slice(len(WINDOW_FEATURES)) if feature == "pc1" else COLUMN[feature]] = row
        channels = channel_names(len(features))
        snapshot = Snapshot("pump", int(minute), 0.0, start_s + 60 * minute, channels, features)
        prognosis.update(snapshot, None, None, settings)
        prognosis = msgspec.msgpack.decode(msgspec.msgpack.encode(prognosis), type=Prognosis)
    age_s = start_s + 60 * (at_min or minute)
    return prognosis.estimate(age_s, Belief(), settings, failed=False)


@pytest.mark.parametrize("start_s", [0.0, 3e8])
def test_the_reference_parabola_meets_4_g_at_114_minutes(start_s):
    life = quadratic(scattered_about(STD, 0.4), "std", 4.0, at_min=60, start_s=start_s)
    assert 60 + life.p50_s / 60 == pytest.approx(114.46, abs=0.01)


def test_a_falling_indicator_meets_a_limit_below_it():
    life = quadratic(scattered_about(KURTOSIS_FACTOR, 1.0), "kurtosis_factor", 1.0, at_min=60)
    root = np.polynomial.Polynomial(np.subtract(KURTOSIS_FACTOR, (1, 0, 0))).roots().min()
    assert 60 + life.p50_s / 60 == pytest.approx(root, abs=0.01)


def test_the_quantiles_match_draws_from_the_student_t_posterior():
    values, design = scattered_about(STD, 0.4), np.vander(MINUTES, 3, increasing=True)
    fitted, (squares,), *_ = np.linalg.lstsq(design, values)
    posterior = stats.multivariate_t(fitted, squares / 120 * np.linalg.inv(design.T @ design), 120)
    c, b, a = posterior.rvs(40_000, random_state=0).T
    remaining_s = 60 * ((np.sqrt(b * b - 4 * a * (c - 8)) - b) / (2 * a) - 123)
    life = quadratic(values, "std", 8.0)
    expected = np.quantile(remaining_s, [0.05, 0.5, 0.95])
    assert [life.p05_s, life.p50_s, life.p95_s] == pytest.approx(expected, rel=0.005)
    assert life.risk_within(life.p95_s) == pytest.approx(0.95)


def test_pc1_is_the_first_component_of_the_standard_scores():
    rng = np.random.default_rng(0)
    table = np.outer(scattered_about(STD, 0.1), rng.uniform(0.1, 9, 14)) + rng.normal(
        size=(123, 14)
    )
    scores = stats.zscore(table, ddof=1)
    component = np.linalg.svd(scores).Vh[0]
    indicator = scores @ component * np.sign(component[COLUMN["rms"]])
    expected = quadratic(indicator, "rms", 15.0)
    life = quadratic(table, "pc1", 15.0)
    assert (life.p05_s, life.p50_s) == pytest.approx((expected.p05_s, expected.p50_s))


def test_the_channel_that_gets_there_first_decides():
    values = scattered_about(STD, 0.1)
    assert quadratic(np.stack([values / 2, values], 1), "std", 8.0) == quadratic(values, "std", 8.0)


def test_a_curve_past_its_limit_leaves_no_life():
    assert quadratic(scattered_about(STD, 0.1), "std", 4.0).p95_s == 0


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.arange(4.0), "needs 5 snapshots"),
        (np.full(50, np.nan), "needs 5 snapshots"),
        (np.ones(50), "never meets"),
        (scattered_about((1, 0.02, -0.0002), 0.1), "never meets"),
        (scattered_about((1, 0, 1e-5), 0.5), "too uncertain"),
    ],
)
def test_no_estimate_says_why(values, reason):
    assert reason in quadratic(values, "std", 4.0).reason


def test_the_fleet_model_is_the_distribution_given_survival_so_far():
    def estimate(distribution):
        settings = RemainingLifeSettings("fleet")
        return Prognosis().estimate(
            600, Belief(), settings, failed=False, distribution=distribution
        )

    life, true = estimate(Weibull(2.5, 1000)), stats.weibull_min(2.5, scale=1000)
    expected = true.isf(true.sf(600) * np.array([0.95, 0.5, 0.05])) - 600
    assert [life.p05_s, life.p50_s, life.p95_s] == pytest.approx(expected)
    assert life.risk_within(100) == pytest.approx(1 - true.sf(700) / true.sf(600))
    assert "too few failures" in estimate(None).reason
