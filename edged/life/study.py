"""Everything that a set of lives says, gathered for a person to read."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from edged.core.settings import DistributionName, Policy, Prior
from edged.life.fitting import NAMES, Fit, fit, gather
from edged.life.fleet import FleetOutlook, assess_fleet, choose_fit, replacement_age_interval
from edged.life.goodness import FitTest, goodness_of_fit, index_of_fit
from edged.life.replacement import DOWNTIME_CRITERIA, reliability_with_replacement
from edged.life.sample import Lives, NoEstimate


@dataclass(frozen=True)
class Candidate:
    fit: Fit
    index_of_fit: float | None
    test: FitTest | NoEstimate


Candidates = dict[DistributionName, Candidate | NoEstimate]


@dataclass(frozen=True)
class Repairs:
    count: int
    candidates: Candidates
    chosen: DistributionName | None
    mttr: float  # the chosen distribution's mean, or the plain mean if there is none


@dataclass(frozen=True)
class ComponentRank:
    component: str
    failures: int
    share: float | None  # of all failures
    downtime: float | None


@dataclass(frozen=True)
class Study:
    lives: Lives
    policy: Policy
    candidates: Candidates  # fitted to the lives alone, whatever the prior
    outlook: FleetOutlook
    age_interval: tuple[float, float | None] | None
    repairs: Repairs | None

    @property
    def availability(self) -> float | None:
        """The share of time in service, when parts run to failure."""
        distribution = self.outlook.distribution
        if distribution is None or self.repairs is None or distribution.mean <= 0:
            return None
        return 1 - self.repairs.mttr / (distribution.mean + self.repairs.mttr)

    @property
    def planned_availability(self) -> float | None:
        """The same under the advised policy, where that knows the downtimes."""
        rate = self.outlook.replacement.rate
        return 1 - rate if rate is not None and self.policy.criterion in DOWNTIME_CRITERIA else None

    def reliability_at(self, time: float) -> tuple[float, float] | None:
        """The chance of no failure by `time`, with the advised replacement and without it."""
        distribution, age = self.outlook.distribution, self.outlook.replacement.age
        if distribution is None:
            return None
        without = distribution.survival(time)
        return reliability_with_replacement(distribution, age, time) if age else without, without


def study_lives(
    lives: Lives, policy: Policy, prior: Prior | None, repairs: Repairs | None
) -> Study:
    outlook = assess_fleet(lives, policy, prior)
    interval = replacement_age_interval(lives, policy, prior)
    return Study(lives, policy, _candidates(lives), outlook, interval, repairs)


def study_repairs(times: list[float], distribution: DistributionName | None) -> Repairs:
    repairs = Lives(times)
    chosen = choose_fit(repairs, Policy(distribution=distribution), None).fit
    # No fit takes in a repair of zero length, so its mean would be too long.
    if chosen is None or not repairs.duration.all():
        return Repairs(len(times), _candidates(repairs), None, float(repairs.duration.mean()))
    found = chosen.distribution
    return Repairs(len(times), _candidates(repairs), found.name, found.mean)


def _candidates(lives: Lives) -> Candidates:
    evidence = gather(lives)
    return {
        name: Candidate(found, index_of_fit(name, lives), goodness_of_fit(name, lives))
        if isinstance(found := fit(name, evidence), Fit)
        else found
        for name in NAMES
    }


def rank_components(lives: Iterable[tuple[str, bool, float | None]]) -> list[ComponentRank]:
    """From each life's component, whether it failed and its repair time. Most failures first."""
    failures, repairs = defaultdict[str, int](int), defaultdict[str, list[float]](list)
    for component, failed, repair in lives:
        failures[component] += failed
        if failed and repair is not None:
            repairs[component].append(repair)
    total = sum(failures.values())
    ranks = [
        ComponentRank(
            name,
            count,
            count / total if total else None,
            sum(repairs[name]) if repairs[name] else None,
        )
        for name, count in failures.items()
    ]
    return sorted(ranks, key=lambda rank: (-rank.failures, rank.component))
