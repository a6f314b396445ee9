"""Reads agencies' files into counts and travel times. Start at `reader.read_files`.

A file passes through the modules in this order:

1. `containers` unpacks it and `kinds` tells what it is. `text`, `workbooks`, `parquet`, `markup` or `marksman` makes
   a `Grid` of text cells, or `unread` names the format.
2. `header` finds the `Table` in the grid, and its agency's format if `profiles` lists it. `reports` makes plain tables
   of what is laid out for reading.
3. `layout` works out which column is what, from the header words in `vocabulary` and from the cells.
4. `extract` makes a row for each count, with `stamps` and `numbers` to parse the cells; or `vehicles` sums a row for
   each vehicle.
5. `assemble` joins the rows of all files into each site's series, with `local_time` and `spacing` to settle the times.

Travel times and GPS fixes go to `travel` after step 2.
Decisions, factors, logs and site details are in `small_tables`.
"""

from data.readers.agencies.tmg import TMG_DEVICE_PROBLEM, TMG_DIRECTIONS, TMG_INCREMENTS, RecordKey
from data.readers.assemble.checks import extent_problem, mixes_totals_and_parts
from data.readers.formulas import guarded
from data.readers.grid import clean
from data.readers.layout.account import grouped_uses
from data.readers.limits import FILE_BYTES
from data.readers.names import one_direction_spelling, one_spelling, tidy_lane
from data.readers.notes import Choice, NoCounts, Note, Question, ReadError, said_once
from data.readers.options import CHOICES, ROLES, ReadOptions
from data.readers.reader import Reading, Recall, read_files
from data.readers.small_tables.decisions import read_decisions
from data.readers.small_tables.factors import checked_factor, read_factor_table
from data.readers.small_tables.logbook import read_logbook
from data.readers.small_tables.site_details import checked_details, read_factor_groups, read_site_details
from data.readers.small_tables.table import MissingColumns
from data.readers.vocabulary import compass_point, direction_spelling, key

__all__ = [
    "CHOICES",
    "FILE_BYTES",
    "ROLES",
    "TMG_DEVICE_PROBLEM",
    "TMG_DIRECTIONS",
    "TMG_INCREMENTS",
    "Choice",
    "MissingColumns",
    "NoCounts",
    "Note",
    "Question",
    "ReadError",
    "ReadOptions",
    "Reading",
    "Recall",
    "RecordKey",
    "checked_details",
    "checked_factor",
    "clean",
    "compass_point",
    "direction_spelling",
    "extent_problem",
    "grouped_uses",
    "guarded",
    "key",
    "mixes_totals_and_parts",
    "one_direction_spelling",
    "one_spelling",
    "read_decisions",
    "read_factor_groups",
    "read_factor_table",
    "read_files",
    "read_logbook",
    "read_site_details",
    "said_once",
    "tidy_lane",
]
