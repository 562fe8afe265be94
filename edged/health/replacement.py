"""Decides when a bearing that has not failed should be replaced."""

from edged.core.events import Evidence
from edged.core.settings import DAY_S
from edged.core.states import State
from edged.health.fleet import Fit
from edged.health.memory import Bearing
from edged.prognosis.remaining import NoEstimate, RemainingLife

# Unless it is configured, the notice is a week, or a tenth of the life where that is less.
_LONGEST_LEAD_S, _LEAD_SHARE = 7 * DAY_S, 0.1


def replacement_reason(
    bearing: Bearing, remaining: RemainingLife | NoEstimate, fit: Fit
) -> Evidence | None:
    """Return the case for replacing now: its condition or, failing that, its age."""
    policy, best_age_s = fit.settings.policy, fit.outlook.replacement.age
    if bearing.condition is State.DEGRADING and isinstance(remaining, RemainingLife):
        lead_s = policy.lead_time or _usual_lead_s(bearing.age_s + remaining.p50_s)
        if (risk := remaining.risk_within(lead_s)) > policy.risk:
            return {
                "reason": "condition",
                "risk": risk,
                "limit": policy.risk,
                "lead_time_s": lead_s,
            }
    if best_age_s is not None:
        lead_s = policy.lead_time or _usual_lead_s(best_age_s)
        if bearing.age_s >= best_age_s - lead_s:
            return {
                "reason": "age",
                "replacement_age_s": best_age_s,
                "lead_time_s": lead_s,
                "criterion": policy.criterion,
                "mostly_prior": fit.outlook.mostly_prior,
            }
    return None


def _usual_lead_s(life_s: float) -> float:
    return min(_LONGEST_LEAD_S, _LEAD_SHARE * life_s)
