import numpy as np
import pytest
from lifelines import KaplanMeierFitter

from edged.life.kaplan_meier import kaplan_meier
from edged.life.sample import Lives
from tests.support.lives import IMS, random_lives


@pytest.mark.parametrize(
    ("time", "counts", "expected"),
    [  # Ningsih and Darwis; the log-log intervals are from lifelines
        (9730, (16, 4), (0.75, 0.108, 0.5378, 0.9622, 0.4634, 0.8980, 0.25, 0.25, 0.2877)),
        (14670, (12, 1), (0.6875, 0.116, 0.4604, 0.9146, 0.4046, 0.8563, 0.0833, 0.3333, 0.3747)),
        (17210, (9, 1), (0.5, 0.125, 0.2550, 0.7450, 0.2452, 0.7105, 0.1111, 0.6354, 0.6931)),
        (17460, (5, 1), (0.25, 0.108, 0.0378, 0.4622, 0.0775, 0.4716, 0.2, 1.2699, 1.3863)),
    ],
)
def test_published_table(time, counts, expected):
    curve = kaplan_meier(IMS)
    row = curve.time.tolist().index(time)
    survival, error, *rest = expected
    others = "plain_low plain_high low high hazard nelson_aalen cumulative_hazard"
    assert (curve.at_risk[row], curve.failures[row]) == counts
    assert curve.survival[row] == pytest.approx(survival)
    assert curve.std_error[row] == pytest.approx(error, abs=5e-4)
    assert [getattr(curve, name)[row] for name in others.split()] == pytest.approx(rest, abs=6e-5)


def test_median_and_restricted_mean():
    curve = kaplan_meier(IMS)
    assert (curve.median, curve.restricted_mean, curve.end) == (17210, pytest.approx(21970), 44470)


@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_lifelines_on_tied_censored_late_lives(seed):
    raw = random_lives(seed, 80)
    lives = Lives(np.ceil(raw.duration / 50), raw.failed, np.floor(raw.entry / 50))
    curve = kaplan_meier(lives)
    theirs = KaplanMeierFitter().fit(lives.duration, lives.failed, entry=lives.entry)
    alive = curve.survival > 0
    band = theirs.confidence_interval_.loc[curve.time[alive]].to_numpy()
    assert curve.survival == pytest.approx(theirs.predict(curve.time).to_numpy())
    assert np.column_stack([curve.low, curve.high])[alive] == pytest.approx(band)


def test_nothing_is_claimed_outside_the_ages_watched():
    curve = kaplan_meier(Lives([20, 30], [True, False], [5, 5]))
    assert [curve.survival_at(age) for age in (4, 5, 20, 30, 31)] == [None, 1, 0.5, 0.5, None]
    assert [curve.interval_at(age) is None for age in (5, 20, 31)] == [True, False, True]
    assert kaplan_meier(Lives([20, 30])).survival_at(99) == 0


def test_no_failures_gives_no_rows_and_no_median():
    curve = kaplan_meier(Lives([0, 7, 9], False, [0, 7, 0]))
    assert (len(curve.time), curve.median, curve.restricted_mean) == (0, None, 9)


def test_a_failure_on_fitting_counts():
    assert kaplan_meier(Lives([0, 5, 5, 9])).survival_at(0) == 0.75


def test_says_when_late_entry_empties_the_curve_early():
    assert kaplan_meier(Lives([2, 50, 60], True, [0, 10, 10])).ends_early
    assert not kaplan_meier(Lives([2, 50, 60])).ends_early
