"""The last steps of a site's events, which need the other sites.

A method works on one site at a time, so that the work can be spread and kept. Afterwards, slow spells along a
corridor are joined into incidents, the queue's events and lasting changes say whether other sites had them too, and
high shares of heavy vehicles are set against the other sites'.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from analytics.baseline import Network
from analytics.cache import CACHE, Key
from analytics.explain import with_network_evidence
from analytics.method import Findings
from analytics.methods.rules import with_network_shares
from analytics.methods.travel import HAMPEL
from analytics.review.incidents import join_incidents
from analytics.review.queue import QUEUE
from analytics.review.shared_changes import with_shared_changes

# Up to this many sites, one site's queue waits for the others so as to say what they saw.
_SMALL_NETWORK = 40


def join_corridors(
    method: str, findings: Mapping[str, Findings], corridors: Iterable[Sequence[str]]
) -> dict[str, Findings]:
    """Return the findings with each corridor's slow spells joined. A corridor is its segments in order of travel."""
    joined = dict(findings)
    if method == HAMPEL.name:  # its events are single odd values, fast as well as slow
        return joined
    for corridor in corridors:
        spells = {segment: findings[segment] for segment in corridor}
        joined |= CACHE.get(Key(("incidents", method), corridor[0], spells), partial(_with_incidents, spells))
    return joined


def _with_incidents(spells: Mapping[str, Findings]) -> dict[str, Findings]:
    incidents = join_incidents({segment: findings.events for segment, findings in spells.items()})
    return {segment: replace(findings, events=incidents[segment]) for segment, findings in spells.items()}


def waits_for_all_sites(asked: int, count_sites: int) -> bool:
    """In a large network, the events of a few sites are finished with the sites that have been worked out so far."""
    return count_sites <= _SMALL_NETWORK or asked > _SMALL_NETWORK


def add_other_sites(method: str, site: str, findings: Findings, network: Network, cutoff: float) -> Findings:
    """Return the findings with what other sites saw at the time of each of the queue's events.

    An event that only the other sites bring to light is added if it reaches `cutoff`.
    """
    if method != QUEUE.name:
        return findings
    events = with_network_shares(with_shared_changes(findings.events, site, network), site, network, cutoff)
    events = with_network_evidence(events, network.summaries[site], network.neighbours(site))
    return replace(findings, events=events)
