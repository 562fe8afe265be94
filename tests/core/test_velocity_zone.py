import math

import pytest

from edged.core.diagnosis import velocity_zone

LIMITS = (1.4, 2.8, 4.5)


def test_a_limit_belongs_to_the_zone_below():
    zones = [velocity_zone(value, LIMITS) for value in (0, 1.4, 1.41, 2.8, 4.5, 4.51)]
    assert zones == list("AABBCD")


def test_an_unknown_velocity_is_not_zone_a():
    with pytest.raises(ValueError, match="unknown"):
        velocity_zone(math.nan, LIMITS)
