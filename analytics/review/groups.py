"""Groups: events that are one matter to a person, and take one decision.

Across sites, a group is a holiday, a time when most sites were low or high together, as in a storm, or a lasting
change that several began together. At one site, it is one of these:

- the faults that one rule found again and again, such as a counter's outages;
- the queues in one direction, which the speeds show to be real;
- surges, or closures, at the same hours and in the same lanes, such as a venue's evenings or a tunnel's nights;
- a series: the same lanes and hours on nearby days, such as night works.

Lesser drops are not grouped merely because they look alike, since an undercount looks like any of them.

Each member is compared with the group's most typical event, never only with its neighbour, so a group cannot drift
away from what it shows. An event that is like no other stays alone.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytics.counts import HOUR
from analytics.explain import SpeedComparison, cause_label, holidays_of
from analytics.flagging import Event, chronological
from analytics.review.merging import InDirection
from analytics.wording import counted, listed

# What the whole network may share. A blocked lane during a storm is still that site's own matter.
_SHARED_CAUSES = ("holiday", "all_lanes_low", "surge", "congestion", "unclear", "lasting_change")
# Events at two sites are at the same time if they share this much of the shorter one,
_LEAST_SHARED = 0.5
# and the longer lasts at most this many times as long, with an hour added to each.
_MOST_TIMES_LONGER = 5
# Lasting changes overlap for months, so they must also begin within this many hours of each other.
_STEPS_HOURS_APART = 7 * 24
# Two surges or queues in a year may be chance. This many are a pattern.
_FEWEST_OCCURRENCES = 3
# A road that lost this share of its traffic was closed.
_CLOSED_FROM = 0.75
# Surges or closures are at the same hours if their middles are at most this far apart on the clock.
_MOST_HOURS_APART = 3
# They are alike if their lengths, with an hour added, are within this factor, and their lanes agree by this cosine.
_ALIKE_LENGTH = 3
_ALIKE_PATTERN = 0.6
# A longer surge or queue is a matter of its own.
_LONGEST_OCCURRENCE = 18 * HOUR
# Bounds the work, which grows as the square of the events compared, when a low cut-off gives thousands.
_MOST_COMPARED = 2000
_MOST_HOLIDAY_NAMES = 2


def with_site_groups(events: Sequence[Event]) -> tuple[Event, ...]:
    """Return one site's events, with the same `group` on those that recur there."""
    # A queue that other sites echo is still one of this site's queues, unless a group across sites takes it.
    candidates = [event for event in events if not _is_shared(event) or (event.cause != "holiday" and _matter(event))]
    by_matter: dict[Hashable, list[Event]] = defaultdict(list)
    for event in candidates:
        if matter := _matter(event):
            by_matter[matter].append(event)
    groups = [members for members in by_matter.values() if len(members) >= _fewest_members(members[0])]

    grouped = {id(event) for members in groups for event in members}
    occurrences = [event for event in candidates if id(event) not in grouped and _is_surge_or_closure(event)]
    groups += _gathered(occurrences, _alike_at_one_site(occurrences), _FEWEST_OCCURRENCES)

    grouped = {id(event) for members in groups for event in members}
    by_series: dict[str, list[Event]] = defaultdict(list)
    for event in candidates:
        if event.series and id(event) not in grouped:
            by_series[f"{event.series} {event.cause == 'counter_fault'}"].append(event)
    groups += [members for members in by_series.values() if len(members) > 1]
    return _named(events, _names(groups))


def with_network_groups(events_by_site: Mapping[str, Sequence[Event]]) -> dict[str, tuple[Event, ...]]:
    """Return each site's events, with the same `group` on those that several of the sites had together."""
    groups: list[list[Event]] = []
    shared = [event for events in events_by_site.values() for event in events if _is_shared(event)]
    for at_one_time in _overlapping(shared):
        groups += _gathered(at_one_time, _alike_across_sites(at_one_time), fewest=2)
    names = _names([members for members in groups if _is_across_sites(members)])
    regrouped = {site: _named(events, names) for site, events in events_by_site.items()}
    # These groups may have taken all but one of the events in a site's own group.
    sizes = Counter(event.group for events in regrouped.values() for event in events)
    return {
        site: tuple(replace(event, group="") if event.group and sizes[event.group] == 1 else event for event in events)
        for site, events in regrouped.items()
    }


def _is_across_sites(members: Sequence[Event]) -> bool:
    return len({event.span.site for event in members}) > 1


def group_title(members: Sequence[Event]) -> str:
    """Return what a group is in a few words, such as 'Easter Monday at 8 sites' or 'Surge, 23 times'."""
    causes = [event.cause for event in members]
    what = cause_label(max(causes, key=causes.count))
    if measure := members[0].measure:
        what = f"Fault in the {measure}"
    if not _is_across_sites(members):
        return f"{what}, {counted(len(members), 'time')}"
    holidays = dict.fromkeys(name for event in members for name in holidays_of(event).names)
    sites = counted(len({event.span.site for event in members}), "site")
    return f"{listed(holidays, _MOST_HOLIDAY_NAMES) or what} at {sites}"


# What is alike


def _is_shared(event: Event) -> bool:
    return event.cause == "holiday" or (bool(event.network) and event.cause in _SHARED_CAUSES)


def _matter(event: Event) -> Hashable | None:
    """Return what a rule's faults, or a direction's queues, have in common; None for other events."""
    if not event.facts:
        return None
    fact = event.facts[0]
    if isinstance(fact, InDirection):
        fact = fact.facts[0]
    if event.cause == "counter_fault" and event.methods[0] == "rules":
        # A site's outages take any of its lanes. Wrong classes or speeds are one detector's trouble.
        return type(fact), event.measure, event.span.members if event.measure else None
    if isinstance(fact, SpeedComparison) and fact.slowed and event.span.duration <= _LONGEST_OCCURRENCE:
        # Where only some lanes slowed, their speeds may be what is wrong.
        return "queue", fact.lanes[0].direction, fact.is_whole_direction or fact.lanes
    return None


def _fewest_members(event: Event) -> int:
    return 2 if event.cause == "counter_fault" else _FEWEST_OCCURRENCES


def _is_surge_or_closure(event: Event) -> bool:
    if not event.pattern or event.span.duration > _LONGEST_OCCURRENCE:
        return False
    return event.cause == "surge" or (event.cause == "all_lanes_low" and event.change <= -_CLOSED_FROM)


def _alike_at_one_site(events: Sequence[Event]) -> np.ndarray:
    """Return, for each pair, whether they were at the same hours, about as long, and in the same lanes."""
    if not _FEWEST_OCCURRENCES <= len(events) <= _MOST_COMPARED:
        return np.eye(len(events), dtype=bool)
    starts, ends = _hours(events)
    middles = (starts + ends) / 2
    hours_apart = np.abs((middles[:, None] - middles + 12) % 24 - 12)
    patterns = np.array([event.pattern for event in events])
    patterns /= np.maximum(np.linalg.norm(patterns, axis=1, keepdims=True), np.finfo(float).tiny)
    same_lanes = patterns @ patterns.T >= _ALIKE_PATTERN
    return (hours_apart <= _MOST_HOURS_APART) & _about_as_long(ends - starts, _ALIKE_LENGTH) & same_lanes


def _alike_across_sites(events: Sequence[Event]) -> np.ndarray:
    """Return, for each pair, whether they were at the same time and moved the same way."""
    starts, ends = _hours(events)
    lengths = ends - starts
    shared = np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)
    same_time = shared >= _LEAST_SHARED * np.minimum.outer(lengths, lengths)
    is_holiday = np.array([event.cause == "holiday" for event in events])
    is_high = np.array([event.network == "high" for event in events])
    # A holiday empties one road and fills another, and a site may feel only one of its days.
    both_holidays = np.logical_and.outer(is_holiday, is_holiday)
    same_way = np.equal.outer(is_high, is_high) & _about_as_long(lengths, _MOST_TIMES_LONGER)
    is_lasting = np.array([event.cause == "lasting_change" for event in events])
    began_together = np.abs(np.subtract.outer(starts, starts)) <= _STEPS_HOURS_APART
    same_way &= began_together | ~np.logical_or.outer(is_lasting, is_lasting)
    return same_time & (both_holidays | same_way)


def _hours(events: Sequence[Event]) -> tuple[np.ndarray, np.ndarray]:
    """Return the starts and the ends, in hours since a midnight."""
    edges = np.array([(event.span.start.value, event.span.end.value) for event in events]) / HOUR.value
    return edges[:, 0], edges[:, 1]


def _about_as_long(hours: np.ndarray, factor: float) -> np.ndarray:
    return np.maximum.outer(hours, hours) + 1 <= factor * (np.minimum.outer(hours, hours) + 1)


# Making the groups


def _overlapping(events: Sequence[Event]) -> Iterator[list[Event]]:
    """Yield the events in sets between which there is a break, so that only those within a set need comparing."""
    together: list[Event] = []
    end = None
    for event in sorted(events, key=chronological):
        if end is not None and event.span.start >= end:
            yield together
            together = []
        together.append(event)
        end = event.span.end if end is None else max(end, event.span.end)
    if together:
        yield together


def _gathered(events: Sequence[Event], alike: np.ndarray, fewest: int) -> list[list[Event]]:
    """Take the event that is like most others, with those; then do the same with the rest."""
    groups = []
    is_left = np.ones(len(events), bool)
    number_alike = alike.sum(axis=1)
    while is_left.any():
        typical = int((number_alike * is_left).argmax())
        members = np.flatnonzero(alike[typical] & is_left)
        if len(members) < fewest:
            break
        groups.append([events[position] for position in members.tolist()])
        is_left[members] = False
        number_alike -= alike[:, members].sum(axis=1)
    return groups


def _names(groups: Sequence[Sequence[Event]]) -> dict[int, str]:
    """Return each member's group by its `id`. A group is named for its first event, so later ones do not rename it."""
    names: dict[int, str] = {}
    taken: set[str] = set()
    for members in groups:
        first = min(members, key=chronological)
        place = "network" if _is_across_sites(members) else first.span.site
        name = f"{place} {first.measure or first.cause} {first.span.start:%Y-%m-%dT%H:%M}"
        while name in taken:
            name += "+"
        taken.add(name)
        names.update(dict.fromkeys(map(id, members), name))
    return names


def _named(events: Sequence[Event], names: Mapping[int, str]) -> tuple[Event, ...]:
    return tuple(replace(event, group=names[id(event)]) if id(event) in names else event for event in events)
