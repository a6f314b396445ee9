"""The commands for annual figures, and for the factors that expand short counts."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import pandas as pd

from analytics.annual import PROVISIONAL_GRADE
from analytics.annual.short import NO_COUNTERS, TABLE, WAYS, error_summary
from analytics.errors import InputError
from analytics.wording import listed
from cli.inputs import CommandInput, open_input
from cli.options import Given, given_workspace, input_options, output_option
from cli.printing import print_tables, read_and_warn, warn
from data import measure_tables, overview, signing, tables
from data.readers import checked_details, read_factor_groups, read_factor_table
from data.workspace import save_factor_table, stored_expansion

_groups_option = click.option(
    "--groups", "groups_file", type=Path, metavar="FILE", help="Sites' factor groups, for this command only."
)


def _input_with_details(given: Given) -> CommandInput:
    """Open the input, with the axle factor and the groups that the flags give."""
    axle_factor = checked_details({"axle_factor": given.get("axle_factor")})
    groups = read_and_warn(read_factor_groups, given["groups_file"]) if given["groups_file"] else {}
    inputs = open_input(given)
    if axle_factor["axle_factor"]:
        outlines = inputs.sites.outlines(inputs.sites.count_sites())
        inputs.add_details({name: axle_factor for name, outline in outlines.items() if outline.short_counts})
    inputs.add_details(groups)
    return inputs


@click.command()
@input_options
@output_option
@click.option("--expand", "way", type=click.Choice(list(WAYS)), help="How to expand short counts.")
@click.option("--factors", "table_file", type=Path, metavar="FILE", help="An agency's factors, for this command only.")
@_groups_option
@click.option("--axle-factor", metavar="VALUE", help="Multiplies every short count; `group` takes it from the table.")
@click.option("--grow-to", type=int, metavar="YEAR", help="Also give each site's last short count grown to this year.")
def aadt(output: Path | None, way: str | None, table_file: Path | None, grow_to: int | None, **given: Any) -> None:
    """Print one AADT for each site, direction and year, with its 90% range, grade and reason."""
    changes: dict[str, Any] = (
        {"table": read_and_warn(read_factor_table, table_file), "way": TABLE} if table_file else {}
    )
    changes |= {name: value for name, value in (("way", way), ("grow_to", grow_to)) if value is not None}
    inputs = _input_with_details(given)
    cleaner = inputs.cleaner(replace(inputs.expansion(), **changes))
    by_site = cleaner.aadt(inputs.names)
    table = signing.signed_aadt_table(inputs.study, by_site)
    print_tables([table], output)
    if provisional := table.site[(table.grade == PROVISIONAL_GRADE) & (table.direction == "")].unique().tolist():
        warn(f"Provisional until more is decided in the dashboard: {listed(provisional)}.")
    for row in table[(table.signed_change != "") & (table.direction == "")].itertuples():
        warn(f"{row.site} was signed as {row.signed_aadt:,.10g} for {row.year}. {row.signed_change}")
    if inputs.study:
        figures = [figure for of_site in by_site.values() for figure in of_site]
        for line in signing.signed_without_counts(inputs.study, None if inputs.whole_study else inputs.names, figures):
            warn(line)
    if (study := inputs.whole_study) and not changes:
        # All is at hand now, and the Sites page then opens at once.
        overview.whole_site_figures(study)


@click.command()
@input_options
@output_option
def classes(output: Path | None, **given: Any) -> None:
    """Print the AADT by vehicle class and the heavy share, for each site, direction and year."""
    inputs = open_input(given)
    table = measure_tables.classes_table(inputs.cleaner().annual_measures(inputs.names).values())
    _print_measures(table, inputs.names, "vehicle classes", output)


@click.command()
@input_options
@output_option
def speeds(output: Path | None, **given: Any) -> None:
    """Print the mean speed and the 85th percentile in km/h, for each site, direction and year."""
    inputs = open_input(given)
    table = measure_tables.speeds_table(inputs.cleaner().annual_measures(inputs.names).values())
    _print_measures(table, inputs.names, "speeds", output)


def _print_measures(table: pd.DataFrame, names: Sequence[str], what: str, output: Path | None) -> None:
    with_figures = set(table.site)
    if without := [name for name in names if name not in with_figures]:
        warn(f"There are no {what} at {listed(without)}.")
    print_tables([table], output)


@click.command()
@input_options
@output_option
def stats(output: Path | None, **given: Any) -> None:
    """Print the three AADT formulas and the design hour, from measured counts alone and with estimates."""
    inputs = open_input(given)
    statistics = inputs.cleaner().statistics(inputs.names)
    print_tables([tables.statistics_table(statistics)], output)


@click.command()
@input_options
@output_option
@_groups_option
@click.option("--members", is_flag=True, help="Print instead each permanent counter's group.")
@click.option("--accuracy", is_flag=True, help="Print instead the error by length of count, month and way.")
@click.option("--load", type=Path, metavar="FILE", help="Store an agency's table, and expand with it.")
@click.option("--load-groups", type=Path, metavar="FILE", help="Store sites' factor groups.")
@click.option("--clear", is_flag=True, help="Remove the stored table.")
def factors(
    output: Path | None,
    members: bool,
    accuracy: bool,
    load: Path | None,
    load_groups: Path | None,
    clear: bool,
    **given: Any,
) -> None:
    """Print the factors that expand short counts: the agency's table if that is in use, or else the groups'."""
    if load or load_groups or clear:
        _store(load, load_groups, clear, given)
        return
    if not given["files"] and not members and not accuracy:
        settings = stored_expansion(given_workspace(given))
        if settings.table and settings.way == TABLE:
            print_tables([tables.factors_table(settings.table.rows)], output)
            return
    cleaner = _input_with_details(given).cleaner()
    expander = cleaner.short_counts.expander
    if accuracy:
        table = error_summary(cleaner.short_counts.trials(), ["length", "month", "way"]).reset_index().round(4)
    elif not expander.groups.of_site:
        raise InputError(NO_COUNTERS)
    else:
        table = tables.members_table(expander.groups) if members else tables.factors_table(expander.groups.rows())
        for summary in expander.groups.summaries():
            if not summary.is_precise:
                warn(f"{summary.group}, {summary.year}: {summary.verdict()}")
    print_tables([table], output)


def _store(table_file: Path | None, groups_file: Path | None, clear: bool, given: Given) -> None:
    if given["files"] or (table_file and clear):
        raise InputError(
            "--load, --load-groups and --clear change the workspace. Give no counts, and not both --load and --clear."
        )
    # Both are read before either is stored, so that a bad file changes nothing.
    table = read_and_warn(read_factor_table, table_file) if table_file else None
    groups = read_and_warn(read_factor_groups, groups_file) if groups_file else {}
    workspace = given_workspace(given)
    workspace.set_details(groups)
    if table or clear:
        save_factor_table(workspace, table)


COMMANDS = (aadt, classes, speeds, stats, factors)
