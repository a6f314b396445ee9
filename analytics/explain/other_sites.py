"""Whether other sites saw an event too. One that they share is real traffic, not a faulty counter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.baseline import SiteSummary
from analytics.counts import DAY, HOUR
from analytics.flagging import Event, Fact
from analytics.wording import counted

# A site's traffic must be off by this share to be low or high.
_LEAST_CHANGE = 0.08
# Another site moved too if it did this share of what this one did,
_SHARE_OF_CHANGE = 0.35
# counting this one's change only up to here, since a closure is felt far less on other roads,
_LARGEST_CHANGE = 0.5
# and if it moved by this many standard deviations of a Poisson count.
_NOISE_SDS = 2
# Expected traffic follows a longer change, so the other sites would not show it.
_LONGEST_EVENT = 14 * DAY


@dataclass(frozen=True)
class OtherSites(Fact):
    """Which of the sites that were counting at the time were 'low' or 'high' with this one, and which were not."""

    change: str
    alike: tuple[str, ...]
    unlike: tuple[str, ...]

    topic = "Other sites"

    def sentence(self) -> str:
        if self.alike:
            all_others = counted(len(self.alike) + len(self.unlike), "other site")
            verb = "was" if len(self.alike) == 1 else "were"
            return f"{len(self.alike)} of {all_others} {verb} {self.change} too."
        verb = "was" if len(self.unlike) == 1 else "were"
        return f"Only this site was {self.change}; {counted(len(self.unlike), 'other')} {verb} not."


@dataclass(frozen=True, eq=False)
class _HourlyTraffic:
    """The other sites' vehicles by (site, hour), over the hours that are compared."""

    names: np.ndarray
    observed: np.ndarray
    expected: np.ndarray


def with_network_evidence(
    events: Sequence[Event], site: SiteSummary, others: Sequence[SiteSummary]
) -> tuple[Event, ...]:
    """Return one site's events, adding what the other sites saw to each in which its traffic was low or high."""
    if not others:
        return tuple(events)
    traffic = _hourly_traffic(others, site.start, len(site.hourly_observed))
    return tuple(_with_other_sites(event, site, traffic) for event in events)


def sites_that_saw(event: Event, others: Sequence[SiteSummary]) -> OtherSites | None:
    """Return which of any sites shared an event, by the rule that its evidence uses for the nearest ones.

    None if its traffic was neither low nor high, or if it is of a kind that other sites could not show.
    """
    change = _comparable_change(event)
    if not change or not others:
        return None
    start = event.span.start.floor("h")
    hours = (event.span.end.ceil("h") - start) // HOUR
    return _compare(change, _hourly_traffic(others, start, hours), slice(0, hours))


def _hourly_traffic(sites: Sequence[SiteSummary], start: pd.Timestamp, hours: int) -> _HourlyTraffic:
    return _HourlyTraffic(
        names=np.array([site.site for site in sites], dtype=object),
        observed=np.array([site.observed(start, hours) for site in sites]),
        expected=np.array([site.expected(start, hours) for site in sites]),
    )


def _comparable_change(event: Event) -> float:
    """Return the site's change in traffic, as a share; 0 if there is none that other sites could be compared with."""
    if event.measure or event.span.duration > _LONGEST_EVENT or event.cause in ("lasting_change", "clock_shift"):
        return 0
    return event.change if abs(event.change) >= _LEAST_CHANGE else 0


def _with_other_sites(event: Event, site: SiteSummary, traffic: _HourlyTraffic) -> Event:
    change = _comparable_change(event)
    if not change:
        return event
    fact = _compare(change, traffic, site.hours_between(event.span.start, event.span.end))
    if fact is None:
        return event
    is_widespread = len(fact.alike) >= len(fact.unlike) and event.cause != "counter_fault"
    return replace(event, facts=(*event.facts, fact), network=fact.change if is_widespread else "")


def _compare(change: float, traffic: _HourlyTraffic, hours: slice) -> OtherSites | None:
    """Return which sites shared a `change` (-0.3 for 30% fewer), or None if none counted for half of the hours."""
    by_hour = traffic.observed[:, hours]
    observed = np.nansum(by_hour, axis=1)
    expected = np.nansum(traffic.expected[:, hours], axis=1)
    hours_counted = (~np.isnan(by_hour)).sum(axis=1)
    counting = (hours_counted >= by_hour.shape[1] / 2) & (expected > 0)
    if not counting.any():
        return None

    change_the_same_way = (observed[counting] / expected[counting] - 1) * np.sign(change)
    least_change = max(_LEAST_CHANGE, _SHARE_OF_CHANGE * min(abs(change), _LARGEST_CHANGE))
    noise = _NOISE_SDS / np.sqrt(expected[counting])
    is_alike = change_the_same_way >= np.maximum(least_change, noise)
    names = traffic.names[counting]
    return OtherSites("high" if change > 0 else "low", tuple(names[is_alike]), tuple(names[~is_alike]))
