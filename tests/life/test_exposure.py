import math

import numpy as np
import pytest

from edged.life.exposure import PowerLaw, band_rates, suggest_band
from edged.life.sample import Lives
from tests.support.lives import IMS, random_lives

# Fails at 0.5; fails at 1.25, due to leave at 1.75; enters at 0.5 and leaves at 2; enters at 1.5.
WORKED = Lives([0.5, 1.25, 2.0, 3.0], [1, 1, 0, 0], [0, 0, 0.5, 1.5])
PLANNED_EXIT = np.array([4.0, 1.75, 2.0, 3.0])


@pytest.mark.parametrize(("kind", "exposure"), [("scheduled", (2.5, 2.25)), ("exact", (2.0, 1.75))])
def test_worked_example(kind, exposure):
    bands = band_rates(WORKED, 1.0, kind, PLANNED_EXIT)
    first, second = (-math.log(1 - 1 / e) for e in exposure)
    assert bands.failures.tolist() == [1, 1]
    assert bands.exposure == pytest.approx(exposure)
    assert bands.rate == pytest.approx([first, second])
    assert bands.law.n == pytest.approx(math.log(second / first) / math.log(3))
    assert bands.law.age_at(second) == pytest.approx(1.5)


@pytest.mark.parametrize("kind", ["scheduled", "exact"])
@pytest.mark.parametrize("shape", [1.5, 3.0])
def test_recovers_the_shape_from_late_entry_lives(kind, shape):
    seen = random_lives(0, 40_000, shape, late=0.8)
    lives = Lives(
        np.minimum(seen.duration, 1000), seen.failed & (seen.duration <= 1000), seen.entry
    )
    law = band_rates(lives, 50.0, kind).law
    assert law.n == pytest.approx(shape - 1, rel=0.1)
    assert law.age_at(shape / 1000 * 0.5 ** (shape - 1)) == pytest.approx(500, rel=0.1)


def test_the_published_law_inverts():
    law = PowerLaw(-25.305, 6.411)  # Darwis, Hajarisman and Suliadi
    assert math.exp(-25.305) * law.age_at(0.1) ** 6.411 == pytest.approx(0.1)
    assert PowerLaw(-2, -0.3).age_at(0.1) is None


def test_a_failure_on_an_edge_belongs_to_the_band_below():
    assert band_rates(Lives([0.1 * 3, 1], [1, 0]), 0.1, "exact").failures.tolist() == [0, 0, 1]


@pytest.mark.parametrize("lives", [Lives([10, 10, 10]), Lives([5], False)])
def test_no_estimate_without_two_usable_bands(lives):
    assert "two bands" in band_rates(lives, 1.0, "scheduled").law.reason


def test_the_default_band_is_round():
    assert suggest_band(IMS) == 2000
