"""The review queue, from what the methods saw to the rows that a person decides.

To learn why a row is there, read in this order:

- `queue`: which methods run on a site, and the cut-off that an event must pass.
- `merging`: how sightings of the same thing become one event; `long_faults` drops those that a fault only causes.
- `finishing`: what is added once other sites are known; `incidents` joins a corridor's slow spells.
- `shared_changes`: lasting changes that other sites had too, which may be only the season.
- `groups`: which events are one matter, and take one decision.
- `decisions`: the verdicts, which of them stand, and the cause that each records.
- `rows`: events set against decisions; `row_groups` does the same for groups.
- `remaining`: how far the open rows could still move an AADT.
"""

from analytics.review.decisions import (
    FAULT_CAUSES,
    Decision,
    cause_to_record,
    measure_faults,
    outside_longer_faults,
    standing,
)
from analytics.review.finishing import add_other_sites, join_corridors, waits_for_all_sites
from analytics.review.groups import group_title, with_network_groups, with_site_groups
from analytics.review.merging import even_changes
from analytics.review.queue import QUEUE, plain_cutoff
from analytics.review.remaining import largest_move, open_count_rows
from analytics.review.row_groups import MIXED, RowGroup, row_groups, with_other_years
from analytics.review.rows import OPEN, ReviewRow, review_rows
from analytics.review.shared_changes import shared_seasons

__all__ = [
    "FAULT_CAUSES",
    "MIXED",
    "OPEN",
    "QUEUE",
    "Decision",
    "ReviewRow",
    "RowGroup",
    "add_other_sites",
    "cause_to_record",
    "even_changes",
    "group_title",
    "join_corridors",
    "largest_move",
    "measure_faults",
    "open_count_rows",
    "outside_longer_faults",
    "plain_cutoff",
    "review_rows",
    "row_groups",
    "shared_seasons",
    "standing",
    "waits_for_all_sites",
    "with_network_groups",
    "with_other_years",
    "with_site_groups",
]
