"""Lasting changes that other sites had too.

Such a change may be the season, which the queue can only tell once it knows the other sites. So it runs again on
that site, with their `SeasonalTraffic`. The shared changes that then remain say so, and their sites take one decision.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytics.baseline import Network, SeasonalTraffic, Step
from analytics.explain import SUGGESTIONS
from analytics.flagging import Event, Fact
from analytics.review.merging import even_changes


@dataclass(frozen=True)
class SharedChange(Fact):
    topic = "Other sites"

    def sentence(self) -> str:
        return "Sites with seasons like this one's changed with it, so it is likely to be real traffic."


def shared_seasons(events: Sequence[Event], site: str, network: Network) -> SeasonalTraffic | None:
    """Return what the queue needs to run again with, if other sites show that a lasting change is the season."""
    steps = _even_steps(events)
    if not steps or site not in network.summaries:
        return None
    seasons = _seasons_of(site, network)
    return seasons if any(map(seasons.is_usual, steps)) else None


def with_shared_changes(events: Sequence[Event], site: str, network: Network) -> Sequence[Event]:
    if not _even_steps(events):
        return events
    seasons = _seasons_of(site, network)
    return [_marked_if_shared(event, seasons) for event in events]


def _even_steps(events: Sequence[Event]) -> list[Step]:
    return [change.step for event in events for change in even_changes(event)]


def _seasons_of(site: str, network: Network) -> SeasonalTraffic:
    return SeasonalTraffic.of(network.summaries[site].lane_days, network.lenders(site))


def _marked_if_shared(event: Event, seasons: SeasonalTraffic) -> Event:
    steps = _even_steps([event])
    if not steps or not all(map(seasons.is_shared, steps)):
        return event
    way = "high" if steps[0].size > 0 else "low"
    return replace(event.with_facts(SharedChange()), network=way, suggestion=SUGGESTIONS["lasting_change"])
