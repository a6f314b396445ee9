"""The method `neighbours`: what is left of a departure once the neighbouring sites' departure is allowed for."""

from dataclasses import dataclass

import numpy as np

from analytics.baseline import baseline_of, changes_around, departures, summarise_site
from analytics.counts import SiteCounts
from analytics.errors import CannotRun
from analytics.explain import explained, link_series, with_network_evidence
from analytics.flagging import Fact, flag_and_cluster
from analytics.method import Findings, Method, SiteContext
from analytics.methods.context import require_history
from analytics.numerics import robust
from analytics.settings import Settings
from analytics.wording import listed

THRESHOLD = "5"
# The sites compared with, unless the user names them. Their median passes over trouble at two of them.
_NEAREST = 5
# How strongly a direction follows its neighbours shows only when they move, so it is taken above this quantile.
_MOVED_QUANTILE = 0.98
# A direction is expected to move at most this many times as far as its neighbours, and never against them.
_STEEPEST_SLOPE = 1.5
# Scores are pooled over this many hours, each cut back to this limit so that one wild interval is not an event.
_POOLED_HOURS = 3
_LIMIT_IN_POOL = 8


@dataclass(frozen=True)
class UnlikeNeighbours(Fact):
    """The departure remains after allowing for what these sites did."""

    neighbours: tuple[str, ...]

    topic = "Other sites"

    def sentence(self) -> str:
        return "Its neighbours do not account for that."


def _slope(changes: np.ndarray, shared_change: np.ndarray) -> np.ndarray:
    """Return how far the lanes move for each unit that the neighbours do: the median ratio when those move most."""
    # The added 0 gives a quantile even if the neighbours have no counts at all.
    sizes = np.abs(np.r_[shared_change.ravel(), 0])
    neighbours_moved = np.abs(shared_change) > np.nanquantile(sizes, _MOVED_QUANTILE)
    ratios = changes / np.where(neighbours_moved, shared_change, np.nan)
    return np.clip(np.nan_to_num(robust.median(ratios.ravel())), 0, _STEEPEST_SLOPE)


def _interval_scores(counts: SiteCounts, direction: str, shared_change: np.ndarray) -> np.ndarray:
    """Return, for each row, the size of the direction's total against expected x (1 + slope x shared change).

    `shared_change` is the neighbours' median change on the square-root scale, by (day, time of day, 1).
    """
    baseline = baseline_of(counts)
    columns = counts.columns(direction)
    roots = baseline.roots[..., columns]
    recent = baseline.recent[..., columns]
    expected = recent * (1 + _slope(roots / recent - 1, shared_change) * shared_change)
    width = counts.steps(_POOLED_HOURS) | 1  # an odd width centres the window
    pooled = departures(roots, expected, baseline.weeks).pooled(width, _LIMIT_IN_POOL)
    return np.abs(pooled[:, 0])


def _run(counts: SiteCounts, settings: Settings, site_context: SiteContext) -> Findings:
    neighbours = site_context.neighbours if settings.neighbours else site_context.neighbours[:_NEAREST]
    if not neighbours:
        raise CannotRun("There is no other site with counts on the same days.")
    names = tuple(neighbour.site for neighbour in neighbours)
    remarks = (*require_history(counts), f"Compared with {listed(names)}.")
    median_change = robust.median(changes_around(counts, neighbours))
    shared_change = baseline_of(counts).weeks.fold(median_change)[..., None]

    scores = []
    events = []
    for direction in counts.directions:
        by_interval = _interval_scores(counts, direction, shared_change)
        direction_scores, scored_spans = flag_and_cluster(counts, direction, by_interval, 1, settings, THRESHOLD)
        scores.append(direction_scores)
        for span, score in scored_spans:
            event = explained(counts, span, "neighbours", score, site_context.calendar)
            events.append(event.with_facts(UnlikeNeighbours(names)))
    with_other_sites = with_network_evidence(events, summarise_site(counts), neighbours)
    return Findings(tuple(scores), link_series(with_other_sites), remarks)


NEIGHBOURS = Method(
    name="neighbours",
    title="Neighbouring sites",
    description=(
        "Compares each direction with the five sites that usually move with it, so a holiday or snow day that they "
        "share is no event."
    ),
    needs="another site counted on the same days",
    threshold=THRESHOLD,
    settings=("threshold", "neighbours", "shoulder", "min_run", "bridge"),
    find=_run,
    unit="score",
    uses_network=True,
)
