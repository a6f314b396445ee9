"""Sets a lane's usual share of heavy vehicles against the other sites'.

Each of those is represented by its highest lane, so that a kerb lane is compared with kerb lanes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.baseline import HeavyShare, Network, are_unlike, log_odds
from analytics.counts import CLASSES, Span
from analytics.flagging import Event, Fact, chronological
from analytics.methods.rules.measures.events import measure_event
from analytics.methods.rules.measures.heavy_shares import (
    HIGH_SHARE_CAVEAT,
    MOSTLY_HEAVY,
    high_share_fact,
    is_for_heavy_vehicles,
)
from analytics.wording import counted

# Main roads' kerb lanes often come near this, so a lower share is not doubted however light the other sites are.
_LEAST_DOUBTED = 0.4
# Fewer other sites than this do not show what is ordinary in the network.
_FEWEST_SITES = 2
# A share is far from the other sites' if its odds are this many times the median site's,
_FAR_ODDS = 6.0
# and no more than this part of them come near it.
_FEW_SITES = 0.2
# If this part of them come near it, even a lane of mostly heavy vehicles is ordinary here.
_MANY_SITES = 0.5
# An event is about a lane's whole record if it covers this much of it.
_NEARLY_ALL = 0.8


@dataclass(frozen=True)
class OtherSitesShares(Fact):
    """The median and the highest of the other sites' heavy shares, each in its highest lane."""

    sites: int
    median: float
    highest: float

    topic = "Other sites"

    def sentence(self) -> str:
        if self.sites == 1:
            return f"At the one other site with classes, the highest lane has {self.highest:.0%}."
        return (
            f"At {counted(self.sites, 'other site')}, the highest lane typically has {self.median:.0%}, "
            f"and at most {self.highest:.0%}."
        )


def with_network_shares(events: Sequence[Event], site: str, network: Network, cutoff: float) -> tuple[Event, ...]:
    """Return a site's events after setting each high share against the other sites'.

    A lane that stands out gains an event, if that reaches `cutoff`. One that has an event already gains the
    comparison, or loses the event if such shares are common.
    """
    shares = network.summaries[site].heavy_shares
    doubted = [each for each in shares if each.share >= _LEAST_DOUBTED and not is_for_heavy_vehicles(each.lane)]
    elsewhere = _highest_shares_elsewhere(site, network) if doubted else []
    if not elsewhere:
        return tuple(events)
    comparison = OtherSitesShares(len(elsewhere), float(np.median(elsewhere)), max(elsewhere))

    result = []
    for event in events:
        share = max((each.share for each in doubted if _is_about(event, each)), default=0)
        if share < MOSTLY_HEAVY:
            result.append(event)
        elif len(elsewhere) < _FEWEST_SITES or _part_near(share, elsewhere) < _MANY_SITES:
            result.append(event.with_facts(comparison))

    for lane_share in doubted:
        other_shares = {each.lane: each.share for each in shares if each.lane != lane_share.lane}
        is_listed = any(_is_about(event, lane_share) for event in events)
        if is_listed or not _stands_out(lane_share.share, list(other_shares.values()), elsewhere):
            continue
        span = Span(site, frozenset([lane_share.lane]), lane_share.start, lane_share.end)
        fact = high_share_fact(lane_share.lane, lane_share.share, other_shares)
        # The kind of an event in the queue is its cause.
        event = measure_event(span, "counter_fault", CLASSES, fact, HIGH_SHARE_CAVEAT).with_facts(comparison)
        if event.score >= cutoff:
            result = [other for other in result if (other.measure, other.span.members) != (CLASSES, span.members)]
            result.append(event)
    return tuple(sorted(result, key=chronological))


def _highest_shares_elsewhere(site: str, network: Network) -> list[float]:
    others = (summary.heavy_shares for name, summary in network.summaries.items() if name != site)
    return [max(each.share for each in shares) for shares in others if shares]


def _is_about(event: Event, lane_share: HeavyShare) -> bool:
    lasts = event.span.duration >= _NEARLY_ALL * (lane_share.end - lane_share.start)
    return event.measure == CLASSES and event.span.covers(lane_share.lane) and lasts


def _part_near(share: float, other_shares: Sequence[float]) -> float:
    """Return the part of the other shares that are as high as this one, or not much lower."""
    near = [other for other in other_shares if other >= share or not are_unlike(share, other)]
    return len(near) / max(1, len(other_shares))


def _stands_out(share: float, at_this_site: Sequence[float], elsewhere: Sequence[float]) -> bool:
    """A second lane like it at the same site, such as the opposite kerb lane, bears a share out."""
    if len(elsewhere) < _FEWEST_SITES or _part_near(share, at_this_site):
        return False
    odds_apart = log_odds(share) - log_odds(float(np.median(elsewhere)))
    return bool(odds_apart >= np.log(_FAR_ODDS)) and _part_near(share, elsewhere) <= _FEW_SITES
