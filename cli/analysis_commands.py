"""The commands that analyse counts and print the result."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any

import click
import pandas as pd

from analytics.counts import DAY
from analytics.errors import InputError
from analytics.method import Findings
from analytics.registry import DEFAULT_METHOD, METHODS
from analytics.settings import SETTINGS, Settings
from cli.inputs import CommandInput, open_input, open_study
from cli.options import (
    METHOD_NAMES,
    Given,
    flag_of,
    given_workspace,
    input_options,
    method_options,
    output_option,
    workspace_option,
)
from cli.printing import print_tables, read_and_warn, warn
from data import overview, tables
from data.readers import read_logbook
from data.runner import Workers
from data.workspace import replaced_counts, replacing
from data.writers import format_of, write_clean, write_tmg_2022


def _input_and_settings(given: Given) -> tuple[CommandInput, Settings]:
    method = given["method"]
    flags = {name: given[name] for name in SETTINGS if given[name] is not None}
    # A mistyped setting is refused before the files are read, which can take long.
    Settings.parse(flags)
    for name in flags.keys() - METHODS[method].settings:
        warn(f"{flag_of(name)} has no effect on {method}.")
    inputs = open_input(given)
    return inputs, inputs.settings(method, flags)


def _sites_that_ran(method: str, results: Iterable[tuple[str, Findings]]) -> Iterator[tuple[str, Findings]]:
    """Print each site's remarks, and yield the sites where the method ran. It is an error if there are none."""
    ran_anywhere = False
    for site, findings in results:
        for remark in findings.remarks:
            warn(f"{site}: {remark}" if findings.ran else f"{site}: {method} cannot run. {remark}")
        if findings.ran:
            ran_anywhere = True
            yield site, findings
    if not ran_anywhere:
        raise InputError(f"{method} could run on no site. It needs {METHODS[method].needs}.")


@click.command()
@input_options
@click.option("--replaced", is_flag=True, help="Print instead the stored counts that later imports replaced.")
@click.option("--fixes", is_flag=True, help="Print instead the GPS fixes, with those that were removed marked.")
def read(replaced: bool, fixes: bool, **given: Any) -> None:
    """Print the counts as understood."""
    if replaced and given["files"]:
        raise InputError("--replaced is about the workspace. Leave out the files.")
    inputs = open_input(given)
    if fixes:
        if not inputs.fixes:
            raise InputError("--fixes needs a file of GPS fixes.")
        print_tables(tables.fixes_table(name, corridor_fixes) for name, corridor_fixes in inputs.fixes.items())
    elif replaced and inputs.study:
        print_tables(replaced_counts(inputs.study.workspace, name) for name in inputs.names)
    else:
        sites = inputs.sites
        measures = sites.measures(inputs.names)
        print_tables(
            tables.counts_table(sites.load(name), measures, sites.sources()[name].site.counted) for name in inputs.names
        )


@click.command()
@method_options
@input_options
def score(**given: Any) -> None:
    """Print a score and a flag for every interval, or day; higher is stranger."""
    method = given["method"]
    inputs, settings = _input_and_settings(given)
    results = zip(inputs.names, inputs.runner.all_scored(inputs.names, method, settings), strict=True)
    print_tables(tables.scores_table(site, findings) for site, findings in _sites_that_ran(method, results))


@click.command()
@method_options
@input_options
@output_option
@click.option("--log", type=Path, metavar="FILE", help="A log of incidents, works or weather to match events with.")
def events(output: Path | None, log: Path | None, **given: Any) -> None:
    """Print the events in chronological order; with no method, the review queue."""
    method = given["method"]
    log_entries = read_and_warn(read_logbook, log, given["dates"]) if log else []
    inputs, settings = _input_and_settings(given)
    decisions = inputs.study.workspace.log.by_site() if inputs.study else {}
    results = inputs.runner.events(inputs.names, method, settings, decisions)
    by_site = dict(_sites_that_ran(method, results.items()))
    marks = {site: inputs.marks(site, findings.events, log_entries) for site, findings in by_site.items()}
    all_events = [event for findings in by_site.values() for event in findings.events]
    print_tables([tables.events_table(all_events, marks)], output)
    if (study := inputs.whole_study) and method == DEFAULT_METHOD and settings == study.settings(method):
        # All is at hand now, and the Sites page then opens at once.
        overview.site_queues(study)
        overview.part_time_lanes(study)


@click.command()
@input_options
def fill(**given: Any) -> None:
    """Print every interval in which a lane is in service, with estimates where there is no count."""
    inputs = open_input(given)
    cleaned_sites = inputs.cleaner().clean(inputs.names)
    print_tables(tables.export_table(cleaned)[tables.FILL_COLUMNS] for cleaned in cleaned_sites)


@click.command()
@input_options
@output_option
@click.option(
    "--tmg", type=click.Choice(["2022"]), help="Write the TMG records that FHWA's TMAS takes: measured counts only."
)
def export(output: Path | None, tmg: str | None, **given: Any) -> None:
    """Write clean counts with the measured value beside each: .csv, .xlsx, .parquet, or .vol for TMG records."""
    format = format_of(output.name) if output else "csv"
    if tmg and output and format != "tmg":
        raise InputError(f"--tmg writes TMG records, so give a name that ends in .vol, not '{output.name}'.")
    inputs = open_input(given)
    cleaned_sites = inputs.cleaner().clean(inputs.names)
    with replacing(output) if output else nullcontext(sys.stdout.buffer) as file:
        if tmg:
            sources = inputs.sites.count_sites()
            sites = [sources[name].site for name in inputs.names if name in sources]
            remarks = write_tmg_2022(sites, cleaned_sites, file)
        else:
            remarks = write_clean(cleaned_sites, file, format, inputs.sites.measures(inputs.names))
    for remark in remarks:
        warn(remark)


@click.command()
@workspace_option
@click.option("-o", "--output", type=Path, metavar="FILE", required=True, help="The HTML file to write.")
@click.option("--site", "names", multiple=True, help="A site to cover; by default all.")
@click.option("--from", "first_day", type=click.DateTime(["%Y-%m-%d"]), help="The first day.")
@click.option("--to", "last_day", type=click.DateTime(["%Y-%m-%d"]), help="The last day.")
@click.option(
    "--method", type=METHOD_NAMES, default=DEFAULT_METHOD, metavar="NAME", help="The method whose events are listed."
)
@click.option("--title", default="", help="The report's title.")
def report(
    output: Path,
    names: Sequence[str],
    first_day: datetime | None,
    last_day: datetime | None,
    method: str,
    title: str,
    **given: Any,
) -> None:
    """Write the findings as one HTML file."""
    # Imported late: it loads Dash, which the other commands start faster without.
    from components.report.build import report_html

    workspace = given_workspace(given)
    study = open_study(workspace, Workers(0))
    sites = [site for name in names for site in workspace.sites_named(name)] or workspace.sites()
    start = pd.Timestamp(first_day) if first_day else min(site.start for site in sites)
    end = pd.Timestamp(last_day) + DAY if last_day else max(site.end for site in sites)
    if start >= end:
        raise InputError("The period ends before it starts. Check --from and --to.")
    with replacing(output) as file:
        file.write(report_html(study, sites, method, (start, end), title=title).encode())
    warn(f"The report is in {output}. Open it in a browser to read, print or present it.")


COMMANDS = (read, score, events, fill, export, report)
