"""From scores to events: cut-offs, runs of flagged intervals, and the event itself."""

from analytics.flagging.clusters import runs
from analytics.flagging.event import Event, Fact, Point, chronological
from analytics.flagging.flags import flag_and_cluster, scores_of_events
from analytics.flagging.scores import Scores

__all__ = ["Event", "Fact", "Point", "Scores", "chronological", "flag_and_cluster", "runs", "scores_of_events"]
