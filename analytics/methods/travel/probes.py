"""The methods `probe-time` and `probe-space`, and the review queue's events for travel times.

A reading is flagged when it lies outside the ellipse of normal traffic, as in the note "Bivariate Analysis Model for
Incident Detection" (after Li and McDonald 2005). The score is d_m, the root of the note's k, so its limit of 9.21 is
3.03 here. `ellipses` has the fit.

Notes
-----
- The logarithm of travel time is used, not the time itself, because it is far nearer to normal.
- The note prints the covariance's off-diagonal without the correlation, which would make it singular. The sample
  covariance is used, with a spread of 4% added so that a very steady feed does not flag trifles.
- The note's model is of incident-free traffic. Incidents are not marked here, so the fit is robust instead. There is
  one for each half-hour of working days and of weekends, so that the rush hour is not an incident.
- The note's ellipse is as large as the covariance makes it. Here one so wide that a doubled travel time would hide in
  it is narrowed, and a very tight one widened, so far as 2 to 3% of the segment's readings are flagged (`sizing`).
- The note flags everything outside the ellipse. Here only the slow side is, since fast traffic and a clearing queue
  are not incidents.
- The note differences adjacent intervals. Probes leave gaps, so the difference is from the last reading unless that
  was long before; the reading is then scored on its time alone.
- `probe-space` compares pace where the lengths are known, because real segments are not equally long as in the note.
- Flagged readings close together are one event. The queue also marks down those that are brief or cost little time,
  unless the delay is very long.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.counts import MINUTE, TRAVEL, Span, TravelTimes
from analytics.errors import CannotRun
from analytics.flagging import Event, Fact, Scores
from analytics.method import Findings, Method, SiteContext
from analytics.methods.travel.ellipses import ProbeFit, fit_probe
from analytics.methods.travel.sizing import COVERAGE
from analytics.numerics import chi_distance
from analytics.settings import Settings
from analytics.wording import duration_text

# A reading is a travel time and its difference, so d_m has two degrees of freedom.
_FREEDOM = 2
THRESHOLD = f"chi2:{COVERAGE}"
# This many ordinary readings between flagged ones do not end a spell: one vehicle may slip through a queue.
_BRIDGED_READINGS = 1

# In the queue, a spell keeps its whole score only if it delays traffic this long,
_MATERIAL_DELAY_SECONDS = 120
# and if enough readings bear it out,
_CONFIRMING_READINGS = 3
# and if it lasts either this long or for this many readings.
_LASTING = 30 * MINUTE
_LASTING_READINGS = 8
# A spell that takes this many times as long as usual is worth a look however brief, if the delay is long enough.
_STANDSTILL_FACTOR = 3
# It scores this times the root of the delay in minutes, so that 20 minutes reach the queue's normal cut-off.
_STANDSTILL_SCORE = 1.4
# Readings outside the queue's events are capped at this share of the cut-off, so that they are never flagged.
_UNLISTED_SHARE_OF_CUTOFF = 0.5


@dataclass(frozen=True)
class SlowTravel(Fact):
    """The reading with the longest delay in a slow spell, and how long the spell lasted."""

    time: pd.Timestamp
    seconds: float
    usual_seconds: float
    duration: pd.Timedelta

    def gist(self) -> str:
        if not self.usual_seconds:
            return ""
        return f"travel took {self.seconds / self.usual_seconds:.1f} times as long as usual"

    def sentence(self) -> str:
        return (
            f"Travel time reached {self.seconds:,.0f} s where {self.usual_seconds:,.0f} s is usual, over "
            f"{duration_text(self.duration)}."
        )


class _Spell(NamedTuple):
    """A run of flagged readings, as an event and as the readings' scores."""

    event: Event
    scores: np.ndarray
    worst: SlowTravel


def _slow_spells(segment: TravelTimes, probe: ProbeFit, cutoff: float, method: str) -> list[_Spell]:
    flagged = np.flatnonzero(probe.scores >= cutoff)
    if not len(flagged):
        return []
    times = segment.times[probe.rows]
    flagged_times = times[flagged]
    readings_between = np.diff(flagged) - 1
    time_between = flagged_times[1:] - flagged_times[:-1]
    ends_spell = (readings_between > _BRIDGED_READINGS) | (time_between > probe.reach)

    all_usual_seconds = probe.usual_seconds
    spells = []
    for readings in np.split(flagged, np.flatnonzero(ends_spell) + 1):
        span = Span.of(segment.site, "", (), times[readings[0]], times[readings[-1]] + segment.interval)
        seconds = np.exp(probe.points[readings, 0])
        usual_seconds = all_usual_seconds[readings]
        worst = int((seconds - usual_seconds).argmax())
        fact = SlowTravel(times[readings[worst]], float(seconds[worst]), float(usual_seconds[worst]), span.duration)
        scores = probe.scores[readings]
        spells.append(_Spell(_incident(span, method, float(scores.max()), fact), scores, fact))
    return spells


def _incident(span: Span, method: str, score: float, fact: SlowTravel) -> Event:
    return Event(
        span=span,
        methods=(method,),
        kind="incident",
        score=score,
        facts=(fact,),
        cause="incident",
        suggestion="This may be an incident.",
        size=round(fact.seconds - fact.usual_seconds),
        segments=(span.site,),
    )


def _scores_by_interval(segment: TravelTimes, rows: np.ndarray, scores: np.ndarray, cutoff: float) -> Scores:
    """Lay the readings' scores on the segment's whole table, with NaN where there is no reading."""
    score = pd.Series(np.nan, segment.times)
    score.iloc[rows] = scores
    return Scores("", score, score >= cutoff, cutoff)


def _run(name: str, segment: TravelTimes, settings: Settings, site_context: SiteContext) -> Findings:
    upstream = None
    if name == "probe-space":
        upstream = site_context.upstream
        if not upstream:
            raise CannotRun("No segment is known to come before this one.")
    probe = fit_probe(segment, settings, upstream)
    cutoff = settings.threshold_or(THRESHOLD).cutoff(probe.scores, _FREEDOM)
    scores = _scores_by_interval(segment, probe.rows, probe.scores, cutoff)
    events = tuple(spell.event for spell in _slow_spells(segment, probe, cutoff, name))
    return Findings((scores,), events)


def _queue_score(spell: _Spell) -> float:
    """Return the spell's second highest score, marked down if its delay is small or it is brief.

    The highest is passed over where there are others, because one slow vehicle does not make an incident.
    """
    readings = len(spell.scores)
    second_highest = np.sort(spell.scores)[-min(2, readings)]
    delay_weight = min(1, (spell.event.size or 0) / _MATERIAL_DELAY_SECONDS) ** 0.5
    lasting = max(readings / _LASTING_READINGS, spell.event.span.duration / _LASTING)
    length_weight = min(1, readings / _CONFIRMING_READINGS, lasting)
    weight = delay_weight * length_weight
    return float(second_highest * weight)


def _standstill_score(worst: SlowTravel) -> float:
    """Return a score for the delay alone. Few probes get through a standstill, so one reading may be all there is."""
    if worst.seconds < _STANDSTILL_FACTOR * worst.usual_seconds:
        return 0
    delay_minutes = (worst.seconds - worst.usual_seconds) / 60
    return _STANDSTILL_SCORE * delay_minutes**0.5


def queue_findings(segment: TravelTimes, cutoff: float) -> Findings:
    """Return the spells of `probe-time` that last and cost real time, or are a standstill, for the review queue."""
    probe = fit_probe(segment, Settings())
    reading_scores = np.minimum(probe.scores, cutoff * _UNLISTED_SHARE_OF_CUTOFF)
    events = []
    for spell in _slow_spells(segment, probe, chi_distance(COVERAGE, _FREEDOM), "probe-time"):
        score = max(_queue_score(spell), _standstill_score(spell.worst))
        if score >= cutoff:
            events.append(replace(spell.event, score=score))
            rows = segment.between(spell.event.span.start, spell.event.span.end)
            reading_scores[(probe.rows >= rows.start) & (probe.rows < rows.stop)] = score
    scores = _scores_by_interval(segment, probe.rows, reading_scores, cutoff)
    return Findings((scores,), tuple(events))


def _method(name: str, title: str, description: str, needs: str) -> Method:
    settings = ("threshold", "fit_period")
    return Method(name, title, description, needs, THRESHOLD, settings, partial(_run, name), takes=TRAVEL)


PROBE_METHODS = (
    _method(
        "probe-time",
        "Travel time, over time",
        "Flags slow readings outside the normal ellipse of travel time and its change from the reading before.",
        "twenty travel times",
    ),
    _method(
        "probe-space",
        "Travel time, along the road",
        "Flags slow readings outside the normal ellipse of travel time and its difference from the segment before.",
        "travel times for segments in a known order",
    ),
)
