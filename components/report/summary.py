"""The report's first page, for a reader who will read no other."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from analytics.annual import NO_GRADE, READINESS_WORDS, Aadt, latest_year, readiness
from analytics.counts import COUNTS
from analytics.explain import cause_label, holidays_of
from analytics.review import OPEN, ReviewRow, row_groups
from analytics.wording import counted, day_text, listed, sentence
from components.charts.timelines import Period
from components.report.aadt_tables import vehicles_text, wide_ranges_sentence
from components.report.events import Entry, main_events
from components.report.statistics import years_of
from data.signing import signed_tally
from data.study import Study
from data.workspace import StoredSite

# So much fits on one sheet of Letter, the shorter paper.
MOST_FIGURES = 44
_MOST_CHANGES = 4
_MOST_EVENTS = 5
_MOST_REVIEWERS = 4


class FigureLine(NamedTuple):
    site: str
    aadt: str
    range: str
    change: str
    grade: str


def summary_page(
    study: Study,
    sites: Sequence[StoredSite],
    rows: Mapping[str, Sequence[ReviewRow]],
    entries: Sequence[Entry],
    period: Period,
) -> dict[str, Any]:
    """`entries` are the accepted ones that the author kept in."""
    names = [site.name for site in sites if site.kind == COUNTS]
    by_site = study.cleaner().aadt(names) if names else {}
    whole_sites = {
        (each.site, each.year): each for figures in by_site.values() for each in figures if not each.direction
    }
    in_period = [figure for figure in whole_sites.values() if figure.year in years_of(period)]
    year = latest_year(in_period) if in_period else None
    figures = [figure for figure in in_period if figure.year == year]
    all_rows = [row for of_site in rows.values() for row in of_site]
    tally = Counter(map(readiness, figures))
    tiles = {state: (tally[state], words) for state, words in READINESS_WORDS.items()}
    lines = [figure_line(figure, whole_sites.get((figure.site, figure.year - 1))) for figure in figures]
    busiest = sorted(figures, key=lambda figure: 0 if figure.grade == NO_GRADE else -figure.aadt)[:MOST_FIGURES]
    on_first_page = {figure.site for figure in busiest}
    return {
        "counted": _what_was_counted(sites, len(names) - len(figures), year),
        "year": year,
        "tiles": tiles if len(figures) > 1 else {},
        "wide": wide_ranges_sentence(figures),
        "figures": [line for line in lines if line.site in on_first_page],
        "all_figures": lines if len(lines) > MOST_FIGURES else [],
        "has_changes": any(line.change for line in lines),
        "grades": {figure.grade for figure in figures},
        "only_reason": figures[0].reason if len(figures) == 1 else "",
        "set_aside": _set_aside_sentence(all_rows),
        "changes": _largest_changes(study, figures, rows),
        "events": [_event_line(matter, len(sites) > 1) for matter in main_events(entries, _MOST_EVENTS)],
        "review": review_sentence(all_rows),
        "signed": signed_tally(study, figures),
        "reviewers": _reviewers_sentence(all_rows),
    }


def figure_line(figure: Aadt, last_year: Aadt | None) -> FigureLine:
    if figure.grade == NO_GRADE:
        return FigureLine(figure.site, "none", "", "", figure.grade)
    extent = f"{vehicles_text(figure.low)}–{vehicles_text(figure.high)}" if figure.low < figure.high else "within ±1"
    change = ""
    if last_year and last_year.aadt > 0:
        change = f"{figure.aadt / last_year.aadt - 1:+.1%}"
        # The ranges overlap, so traffic may not have changed at all.
        if figure.low <= last_year.high and last_year.low <= figure.high:
            change = f"({change})"
    return FigureLine(figure.site, vehicles_text(figure.aadt), extent, change, figure.grade)


def _what_was_counted(sites: Sequence[StoredSite], not_in_year: int, year: int | None) -> str:
    count_sites = [site for site in sites if site.kind == COUNTS]
    segments = [site for site in sites if site.kind != COUNTS]
    sentences = []
    if count_sites:
        kinds = listed(dict.fromkeys(site.counted or "motor vehicles" for site in count_sites))
        lanes = sum(len(site.lanes) for site in count_sites)
        in_lanes = f", in {lanes:,} lanes or directions" if lanes > len(count_sites) else ""
        sentences.append(f"{kinds.capitalize()} were counted at {counted(len(count_sites), 'site')}{in_lanes}.")
    if year and not_in_year:
        sentences.append(f"{not_in_year:,} of the sites had no count in {year}.")
    if segments:
        corridors = counted(len({site.group_name for site in segments}), "corridor")
        sentences.append(f"Travel times were measured on {counted(len(segments), 'segment')} of {corridors}.")
    return " ".join(sentences)


def _set_aside_sentence(rows: Sequence[ReviewRow]) -> str:
    faulty = [row for row in rows if row.status == "faulty"]
    if not faulty:
        return "Nothing was decided faulty, so no measured value was set aside."
    sentences = []
    if whole := [row for row in faulty if not row.measure]:
        where = f"{counted(len(whole), 'period')} at {counted(len({row.site for row in whole}), 'site')}"
        sentences.append(f"Faulty values were set aside in {where}. Counts among them were replaced by estimates.")
    if measures := [row for row in faulty if row.measure]:
        names = listed(sorted({row.measure for row in measures}))
        sentences.append(f"In {counted(len(measures), 'period')} only the {names} went, and the counts stayed.")
    return " ".join(sentences)


def _largest_changes(study: Study, figures: Sequence[Aadt], rows: Mapping[str, Sequence[ReviewRow]]) -> list[list[str]]:
    """Return the permanent counters whose AADT the review moved most: each with its longest fault, before and after."""
    cleaner = study.cleaner()
    changes = []
    for figure in figures:
        faults = [row for row in rows[figure.site] if row.status == "faulty" and not row.measure]
        if not faults or figure.grade == NO_GRADE or figure.year in cleaner.expansions(figure.site):
            continue
        before = cleaner.derivations(figure.site)["", figure.year].as_received
        if math.isnan(before) or not before or round(before) == round(figure.aadt):
            continue
        longest = Entry(study.workspace.site(figure.site), (max(faults, key=lambda row: row.extent.duration),))
        more = f"; {len(faults) - 1:,} more" if len(faults) > 1 else ""
        share = figure.aadt / before - 1
        cells = [figure.site, longest.headline + more, f"{before:,.0f}", vehicles_text(figure.aadt), f"{share:+.1%}"]
        changes.append((abs(share), cells))
    return [cells for _, cells in sorted(changes, reverse=True)[:_MOST_CHANGES]]


def _event_line(matter: Sequence[Entry], names_sites: bool) -> list[str]:
    """Return when, where, and what happened where it was strongest."""
    strongest = matter[0]
    where = strongest.site.name if names_sites else ""
    if len(matter) > 1:
        where += f" and {len(matter) - 1:,} more"
    decision = strongest.lead.decision
    event = strongest.lead.event
    holidays = listed(holidays_of(event).names, 2) if event and strongest.cause == "holiday" else ""
    cause = cause_label(strongest.cause) if strongest.cause not in ("unclear", "all_lanes_low") else ""
    why = (decision.note if decision else "") or holidays or cause
    times = f" ({len(strongest.rows):,} times)" if len(strongest.rows) > 1 else ""
    what = f"{strongest.headline}{times}"
    return [day_text(strongest.lead.extent.start), where, f"{what}. {sentence(why.rstrip('.'))}" if why else f"{what}."]


def review_sentence(rows: Sequence[ReviewRow]) -> str:
    if not rows:
        return "Nothing unusual was flagged."
    tally = Counter(row.status for row in rows)
    words = {"real": "real traffic", "faulty": "faulty data", "rejected": "false alarms", OPEN: "undecided"}
    parts = "; ".join(f"{name}: {tally[status]:,}" for status, name in words.items() if tally[status])
    left = sum(group.status == OPEN for group in row_groups(rows))
    ending = f" That leaves {counted(left, 'decision')} to make." if left else " Every one is decided."
    return f"{counted(len(rows), 'unusual period')} came up ({parts}).{ending}"


def _reviewers_sentence(rows: Sequence[ReviewRow]) -> str:
    decisions = [row.decision for row in rows if row.decision]
    if not decisions:
        return "Nobody has reviewed these counts yet."
    tally = Counter(decision.reviewer or "an unnamed reviewer" for decision in decisions)
    names = listed((f"{name} ({number:,})" for name, number in tally.most_common()), _MOST_REVIEWERS)
    first, last = (day_text(pick(decision.decided_at for decision in decisions)) for pick in (min, max))
    return f"Decided by {names}, {f'on {first}' if first == last else f'from {first} to {last}'}."
