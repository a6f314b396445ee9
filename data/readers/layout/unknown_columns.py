"""Weighing the columns of numbers whose headers do not show whether they are counts."""

import re
from collections import defaultdict

import numpy as np

from data.readers.layout.columns import Layout, not_counts
from data.readers.layout.labels import Labels
from data.readers.layout.sample import Sample
from data.readers.notes import Choice, Note, Question, ReadError, all_quoted, quoted
from data.readers.options import ReadOptions
from data.readers.sums import adds_up, find_sums
from data.readers.table import Table
from data.readers.vocabulary import key

# Headers that mean the count only if no other does.
VAGUE_COUNT_NAMES = ("q", "value", "total")
# Among more columns than this, one with no daily pattern may be a night-time place, if it varies as counts do.
_FEW_COLUMNS = 2
_MOST_CHOICES = 3
# A detector's number with a letter for what is measured, as in D11Z and D11B.
_NUMBER_AND_SUFFIX = re.compile(r"(?P<detector>\w*\d)_?(?P<suffix>[A-Za-z]{1,3})")


def unknown_left_out(
    table: Table, sample: Sample, labels: Labels, named: int | None, options: ReadOptions, notes: list[Note]
) -> dict[int, str]:
    """Return the columns that are not to be read as counts, with the reason. `named` is one called simply 'Count'."""
    unknown = [at for at, label in labels.items() if not (label.is_known or table.headers[at].isdecimal())]
    # 'valid_counts' says that it counts something, but not that that is traffic.
    vague = [at for at, label in labels.items() if label.names_count and label.place and at != named]
    if not (unknown or len(vague) > 1):
        return {}
    totals = [position for position, label in labels.items() if label.is_total or label.names_count]
    sums = find_sums({position: sample.numbers(position) for position in labels}, totals)
    in_sums = {*sums, *(part for parts in sums.values() for part in parts)}
    left_out = _without_daily_pattern(table, sample, labels, [at for at in (*unknown, *vague) if at not in in_sums])
    unknown = [position for position in unknown if position not in left_out]
    known = [position for position in labels if position not in unknown and position not in left_out]
    if options.count_columns or not unknown:
        return left_out
    if not known:
        _ask_about_suffixes(table, unknown)
        _confirm_traffic(table, sample, labels, unknown, notes)
        return left_out
    if any(labels[at].is_place for at in known) and any(labels[at].is_place for at in unknown):
        return left_out  # they are all sites

    # A column among the classes is one of them, whatever it is called.
    classes = [position for position in known if labels[position].vehicle_class]
    among_classes = range(min(classes) - 1, max(classes) + 2) if len(classes) > 1 else ()
    strangers = [position for position in unknown if position not in in_sums and position not in among_classes]
    has_total = named is not None or any(position in known for position in sums)
    if not table.profile:
        _doubt_strangers(table, sample, labels, strangers, known, has_total, notes)
    return left_out | dict.fromkeys(strangers, "not named like a count, and another column is")


def _without_daily_pattern(table: Table, sample: Sample, labels: Labels, doubtful: list[int]) -> dict[int, str]:
    """Return those of the doubtful columns that are not lower at night, if other columns are."""
    patterns = {position: sample.has_daily_pattern(sample.numbers(position)) for position in labels}
    with_pattern = sum(map(bool, patterns.values()))
    left_out = {}
    for position in doubtful:
        if not with_pattern or patterns[position] is not False or labels[position].is_place:
            continue
        if (sample.numbers(position) > 0).any():
            if sample.is_steady(position) or len(doubtful) <= _FEW_COLUMNS or labels[position].names_count:
                left_out[position] = "not lower at night, as the counts are"
        # A dead counter with a proper name, among others, is kept to be reviewed.
        elif with_pattern == 1 or not table.headers[position][0].isupper():
            left_out[position] = "all zero"
    return left_out


def _ask_about_suffixes(table: Table, columns: list[int]) -> None:
    """Each detector may have a count and an occupancy, with letters that only its agency knows."""
    by_suffix = defaultdict(list)
    for position in columns:
        if not (match := _NUMBER_AND_SUFFIX.fullmatch(table.headers[position])):
            return
        by_suffix[match["suffix"]].append(table.headers[position])
    if len(by_suffix) > 1 and min(map(len, by_suffix.values())) > 1:
        choices = [
            Choice.of(f"only those that end in {suffix}", columns={"count": tuple(headers)})
            for suffix, headers in by_suffix.items()
        ]
        choices.append(Choice.of("them all as lanes", count_columns="lanes"))
        problem = f"the columns end in {all_quoted(by_suffix)}, and nothing says which of those are counts."
        raise Question(table.source, problem, choices)


def _confirm_traffic(table: Table, sample: Sample, labels: Labels, columns: list[int], notes: list[Note]) -> None:
    """Refuse columns whose names say nothing, unless they are far lower at night or are named like places."""
    headers = [table.headers[position] for position in columns]
    pattern = sample.has_daily_pattern(np.nansum([sample.numbers(position) for position in columns], axis=0))
    are_places = any(labels[position].is_place for position in columns)
    are_proper_names = len(columns) > 1 and all(header[0].isupper() for header in headers)
    if pattern:
        evidence = "their daily pattern"
    elif are_places or (are_proper_names and pattern is None):
        evidence = "their names, which are like those of places"
    else:
        as_sites = str(Choice.of("each column of numbers as a site", count_columns="sites")) if len(columns) > 1 else ""
        raise not_counts(table, "no column is named like a count", "count", as_sites)
    text = f"Took {all_quoted(headers, most=4)} as counts, from {evidence}. If not, give --column count=NAME."
    notes.append(Note(table.source, text))


def _doubt_strangers(
    table: Table,
    sample: Sample,
    labels: Labels,
    strangers: list[int],
    known: list[int],
    has_total: bool,
    notes: list[Note],
) -> None:
    """A column that behaves like the counts may be one more lane. Without a total to check by, only the user knows."""
    like_traffic = [
        position
        for position in strangers
        if sample.has_daily_pattern(sample.numbers(position)) or sample.moves_with(position, known)
    ]
    if not like_traffic:
        return
    lanes = [position for position in known if labels[position].lane or labels[position].direction]
    names = all_quoted(table.headers[position] for position in like_traffic)
    with_them = tuple(table.headers[position] for position in sorted([*lanes, *like_traffic]))
    choice = Choice.of(f"{names} {'too' if lanes else 'instead'}", columns={"count": with_them})
    doubt = f"{names} rise and fall" if len(like_traffic) > 1 else f"{names} rises and falls"
    if lanes and not has_total:
        without = Choice.of("only the others", columns={"count": tuple(table.headers[position] for position in lanes)})
        raise Question(table.source, f"{doubt} like the lanes beside, but under no lane's name.", [choice, without])
    notes.append(Note(table.source, f"{doubt} like traffic, but under no count's name. Left out.", choices=(choice,)))


def rivals_of_count(
    table: Table, layout: Layout, sample: Sample, labels: Labels, named: int, notes: list[Note]
) -> dict[int, str]:
    """Where a column is called simply 'Count', return the others that are neither its lanes nor its classes."""
    header = table.headers[named]
    if sum(other.casefold() == header.casefold() for other in table.headers) > 1 and not labels[named].is_total:
        raise ReadError(table.source, f"two columns are called {quoted(header)}. Rename one of them.")
    rivals = [position for position in labels if position != named and not labels[position].vehicle_class]
    has_lanes = any(label.lane or label.direction for label in labels.values())
    are_numbers = all(table.headers[position].isdecimal() for position in rivals)
    are_places = any(labels[position].is_place for position in rivals)
    if (has_lanes and not layout.roles.get("lane")) or (
        key(header) in VAGUE_COUNT_NAMES and (are_numbers or are_places)
    ):
        return {}
    if any(label.vehicle_class for label in labels.values()):
        rivals = [position for position in rivals if labels[position].names_count and not labels[position].is_motor]

    if len(rivals) > 1 and adds_up(sample.numbers(named), np.sum([sample.numbers(at) for at in rivals], axis=0)):
        text = f"{all_quoted(table.headers[at] for at in rivals)} add up to {quoted(header)}, which is read alone."
        choices = [Choice.of(f"them as {kind}", count_columns=kind) for kind in ("lanes", "classes", "sites")]
        reason = f"a part of {quoted(header)}"
    else:
        text = f"Took {quoted(header)} as the count."
        headers = [table.headers[position] for position in rivals if labels[position].names_count][:_MOST_CHOICES]
        choices = [Choice.of(f"{quoted(rival)} instead", columns={"count": (rival,)}) for rival in headers]
        reason = f"{quoted(header)} is the count"
    if choices and not table.profile:
        notes.append(Note(table.source, text, choices=tuple(choices)))
    return dict.fromkeys(rivals, reason)
