"""The method `context`: departures from what is expected at this time of the week and year.

`scores` says how far each interval departs, alone and added up with those around it. `episodes` finds the stretches
that these mark, with `cores`, and `weighing` scores them. `lasting` reports the changes that the expected traffic has
come to follow, less those that `steps` puts down to the season. `method` puts these together. The review queue uses
the same episodes and scores.
"""

from analytics.methods.context.episodes import episodes_of, interval_scores
from analytics.methods.context.lasting import LastingChange, lasting_changes
from analytics.methods.context.method import CONTEXT, require_history

__all__ = ["CONTEXT", "LastingChange", "episodes_of", "interval_scores", "lasting_changes", "require_history"]
