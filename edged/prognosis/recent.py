"""A mean that remembers the last tenth of a life, so that it suits lives of hours and of years."""

import math

_RECENT_SHARE = 0.1


def recent_gain(previous_age_s: float, age_s: float) -> float:
    """Return the weight that the newest value gets."""
    if age_s <= previous_age_s:
        return 0.0
    return -math.expm1((previous_age_s / age_s - 1) / _RECENT_SHARE)
