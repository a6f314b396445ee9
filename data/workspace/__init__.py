"""The folder that holds a user's counts, decisions and settings. docs/workspace.md gives its format.

`store` is the way in. Under it are the database with its migrations, the count files with their `versions`, the
decision log and the `history` with its `authors`. The other modules work on a `Workspace`:

- An import: `recalling` reads with the `remembered` options, `matching` finds each site, `import_plan` and `count_plan`
  work out its `changes`, and `importing` stores them.
- A rename or merge: `merge_plan` works it out, `merging` stores it, and `carrying` moves the decisions. Later files
  follow it through `former_names`, and another workspace through `replaying`.
- `deciding` writes a reviewer's verdicts to the log, and `undoing` takes back an entry of the history.
- `verifying` finds damage, and `backup` copies what is sound.
- `accounts`, `signoffs`, `logbook`, `links` and `report_items` each keep one table of the database.
"""

from data.workspace.accounts import (
    LEAD,
    REVIEWER,
    ROLES,
    VIEWER,
    Account,
    add_account,
    change_account,
    find_account,
    remove_account,
    stored_accounts,
)
from data.workspace.authors import changes_by, login_name
from data.workspace.backup import back_up
from data.workspace.database import ReadOnly, read_only, refuse_if_read_only
from data.workspace.deciding import OUTSIDE_NOTE, Overruling, Target, decide, decisions_in_force, load_decisions
from data.workspace.decision_log import now
from data.workspace.edits import MERGE_LANES, OVERLAP_CHOICES
from data.workspace.expansion import EXPANSION, save_expansion, save_factor_table, stored_expansion
from data.workspace.files import replacing
from data.workspace.history import IMPORT, Change, past_change, past_changes
from data.workspace.import_preview import Preview, preview
from data.workspace.importing import import_reading, run_import
from data.workspace.lane_names import lane_changes, spelt_changes, typed_lanes
from data.workspace.links import linked_count_site, linked_segments, set_link
from data.workspace.logbook import store_logbook, stored_logbook
from data.workspace.merge_plan import MergePlan, plan_lane_edit, plan_site_merge
from data.workspace.merging import apply_merge, merge_notices
from data.workspace.notices import Notice
from data.workspace.other_readings import result_text
from data.workspace.past_counts import imported_counts, replaced_counts
from data.workspace.recalling import read_for
from data.workspace.remembered import flags_text
from data.workspace.report_items import add_report_item, forget_report_items, stored_report_items
from data.workspace.settings_file import load_settings, settings_json
from data.workspace.signoffs import SignedFigure, SignOff, add_signoffs, signoff_record, signoffs_in_force
from data.workspace.similar_names import site_most_like
from data.workspace.store import DATABASE_NAME, Workspace, default_folder
from data.workspace.stored_site import StoredSite
from data.workspace.undoing import undo_change, undo_notices
from data.workspace.verifying import Damage, check_files, database_faults

__all__ = [
    "DATABASE_NAME",
    "EXPANSION",
    "IMPORT",
    "LEAD",
    "MERGE_LANES",
    "OUTSIDE_NOTE",
    "OVERLAP_CHOICES",
    "REVIEWER",
    "ROLES",
    "VIEWER",
    "Account",
    "Change",
    "Damage",
    "MergePlan",
    "Notice",
    "Overruling",
    "Preview",
    "ReadOnly",
    "SignOff",
    "SignedFigure",
    "StoredSite",
    "Target",
    "Workspace",
    "add_account",
    "add_report_item",
    "add_signoffs",
    "apply_merge",
    "back_up",
    "change_account",
    "changes_by",
    "check_files",
    "database_faults",
    "decide",
    "decisions_in_force",
    "default_folder",
    "find_account",
    "flags_text",
    "forget_report_items",
    "import_reading",
    "imported_counts",
    "lane_changes",
    "linked_count_site",
    "linked_segments",
    "load_decisions",
    "load_settings",
    "login_name",
    "merge_notices",
    "now",
    "past_change",
    "past_changes",
    "plan_lane_edit",
    "plan_site_merge",
    "preview",
    "read_for",
    "read_only",
    "refuse_if_read_only",
    "remove_account",
    "replaced_counts",
    "replacing",
    "result_text",
    "run_import",
    "save_expansion",
    "save_factor_table",
    "set_link",
    "settings_json",
    "signoff_record",
    "signoffs_in_force",
    "site_most_like",
    "spelt_changes",
    "store_logbook",
    "stored_accounts",
    "stored_expansion",
    "stored_logbook",
    "stored_report_items",
    "typed_lanes",
    "undo_change",
    "undo_notices",
]
