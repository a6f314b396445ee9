"""Deciding whether count columns with names of their own are sites, or the lanes or classes of one site."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from analytics.counts import MOTOR, mode_of
from data.readers.layout.columns import Layout
from data.readers.layout.labels import Label, Labels, label_of, shared_words
from data.readers.layout.sample import Sample
from data.readers.notes import Choice, Note, Question, all_quoted
from data.readers.options import ReadOptions
from data.readers.sums import find_sums
from data.readers.table import Table
from data.readers.vehicle_classes import class_measure
from data.readers.vocabulary import word_set, words

# Columns named with these words are versions of one count.
_VERSION_WORDS = word_set(
    "raw adjusted adj corrected clean cleaned estimated est imputed validated forecast predicted expected observed"
    " measured modelled modeled original previous last factored smoothed"
)
# A 'total' that is below this share of the classes together is a class, as in 'Car Total' and 'Night Total'.
_MOST_CLASS_SHARE = 0.8
# A longer number is a site's id and not a lane's.
_LANE_DIGITS = 3


def labels_by_site(
    table: Table, layout: Layout, sample: Sample, labels: Labels, options: ReadOptions, notes: list[Note]
) -> dict[str, Labels]:
    """Return each site's columns, with labels that have no place. The site '' is that of the rows or the file."""
    named = [position for position, label in labels.items() if label.place or label.vehicle_class]
    ignored = shared_words([table.headers[position] for position in named])
    written = labels
    labels = {
        position: label if label.is_speed_bin else label_of(table.headers[position], ignored)
        for position, label in written.items()
    }
    labels = _with_unknown_classes(sample, labels, options)
    labels = _with_plain_totals(labels)
    bare_totals = {position: label for position, label in labels.items() if _is_bare_total(label)}
    parts = {position: label for position, label in labels.items() if position not in bare_totals}
    if len({label.place for label in parts.values()}) <= 1 and options.count_columns != "sites":
        return {"": {position: replace(label, place=()) for position, label in labels.items()}}

    plain = {position: sample.numbers(position) for position in labels if not labels[position].vehicle_class}
    sums = find_sums(plain, [position for position in plain if labels[position].is_total])
    leaves = {position: label for position, label in parts.items() if position not in sums}
    _ask_about_versions(table, leaves, options)
    parents = _parents(table, written, labels, sums)
    kind = options.count_columns or ("lanes" if _are_lanes(layout, written, leaves, parents) else "sites")
    are_named = all(label.lane or label.is_bound or label.vehicle_class for label in leaves.values())
    if not (options.count_columns or table.profile or (are_named and kind == "lanes")):
        _note_kind(table, leaves, kind, notes)
    if kind == "lanes":
        return {"": _as_lanes(table, labels, leaves)}

    by_site: dict[str, Labels] = {}
    shared_places = {label.place for label in leaves.values() if label.is_bound or label.lane or label.vehicle_class}
    for position, label in labels.items():
        if position in parents:
            site, label = table.headers[parents[position]], Label(lane=table.headers[position])
        elif position in bare_totals or (position in sums and label.place not in shared_places):
            layout.left_out[position] = "a total of other columns"
            continue
        elif label.place in shared_places:
            site = _place_name(table.headers[position], written[position])
        else:
            site, label = table.headers[position], Label()
        by_site.setdefault(site, {})[position] = replace(label, place=())
    layout.row_totals += [position for position in bare_totals if position not in sums]
    return by_site


def _is_bare_total(label: Label) -> bool:
    return (label.is_total or label.names_count) and not (label.place or label.vehicle_class or label.lane)


def _with_unknown_classes(sample: Sample, labels: Labels, options: ReadOptions) -> Labels:
    """Beside classes, a name that is no place and no total is one more class."""
    classes = [position for position, label in labels.items() if label.vehicle_class and not label.is_speed_bin]
    if options.count_columns != "classes" and (len(classes) < 2 or options.count_columns):
        return labels
    class_places = {labels[position].place for position in classes}
    changed = dict(labels)
    for position, label in labels.items():
        if label.vehicle_class or not label.place or label.place in class_places:
            continue
        siblings = [other for other in classes if labels[other].direction == label.direction]
        siblings_sum = sum(np.nansum(sample.numbers(other)) for other in siblings)
        is_large = np.nansum(sample.numbers(position)) > _MOST_CLASS_SHARE * siblings_sum
        is_total = (label.is_total or label.names_count) and is_large
        if options.count_columns or not (is_total or label.is_place):
            changed[position] = replace(label, place=(), vehicle_class=class_measure(" ".join(label.place)))
    return changed


def _with_plain_totals(labels: Labels) -> Labels:
    """Drop the words of a total that no other column has, as in 'Grand Total' and 'Trail North of 70th Total'."""
    parts = [label for label in labels.values() if not label.is_total or label.vehicle_class]
    places = {label.place for label in parts}
    lanes = {(label.direction, lane) for label in parts for lane in ("", label.lane)}
    plain = dict(labels)
    for position, label in labels.items():
        is_of_one_site = len(places) == 1 or not label.is_place
        if parts and label.is_total and label.place not in places and is_of_one_site and not label.vehicle_class:
            names_a_lane = (label.direction, label.lane) in lanes
            plain[position] = (
                replace(label, place=()) if names_a_lane else Label(is_total=True, is_motor=label.is_motor)
            )
    return plain


def _ask_about_versions(table: Table, leaves: Labels, options: ReadOptions) -> None:
    """Raw and adjusted counts of one lane must not be added up, and only the user can say which is wanted."""
    is_version = [_VERSION_WORDS.intersection(label.place) and not label.is_place for label in leaves.values()]
    if any(is_version) and not options.count_columns:
        headers = [table.headers[position] for position in leaves]
        choices = [Choice.of(f"only '{header}'", columns={"count": (header,)}) for header in headers[:3]]
        choices.append(Choice.of("each as a site", count_columns="sites"))
        raise Question(table.source, f"{all_quoted(headers)} may be versions of the same count.", choices)


def _parents(table: Table, written: Labels, labels: Labels, sums: dict[int, list[int]]) -> dict[int, int]:
    """Return, for each column that is a part of a named counter, that counter's column."""
    parents = {}
    for total, parts in sums.items():
        if _is_bare_total(labels[total]) or all(labels[part].place == labels[total].place for part in parts):
            continue
        total_words = set(re.findall(r"[^\W\d]{4,}", table.headers[total].casefold()))
        share_name = all(total_words & set(re.findall(r"\w+", table.headers[part].casefold())) for part in parts)
        if share_name or not any(written[part].is_place for part in parts):
            parents.update({part: total for part in parts if part not in parents})
    return parents


def _are_lanes(layout: Layout, written: Labels, leaves: Labels, parents: dict[int, int]) -> bool:
    if layout.roles.get("site"):
        return True
    if len(set(parents.values())) == 1 and set(leaves) <= set(parents):
        return True
    motor = [label for label in leaves.values() if mode_of(label.vehicle_class) == MOTOR]
    names = [(label.direction, label.lane, label.vehicle_class) for label in motor]
    if motor and all(label.lane or label.is_bound for label in motor) and len(set(names)) == len(names):
        return True  # the arms of a junction, each with its street's name
    if any(written[position].is_place for position in leaves):
        return False
    short_name = rf"\d{{1,{_LANE_DIGITS}}}|\w|"
    return all(re.fullmatch(short_name, "".join(label.place)) for label in leaves.values())


def _note_kind(table: Table, leaves: Labels, kind: str, notes: list[Note]) -> None:
    headers = [table.headers[position] for position in leaves]
    if all(header.isdecimal() for header in headers) and kind == "lanes":
        return
    taken, other = ("lanes of one site", "sites") if kind == "lanes" else ("sites", "lanes")
    choice = Choice.of("them as sites" if other == "sites" else "them as lanes of one site", count_columns=other)
    notes.append(Note(table.source, f"Took {all_quoted(headers, most=4)} as {taken}.", choices=(choice,)))


def _as_lanes(table: Table, labels: Labels, leaves: Labels) -> Labels:
    """A column whose header names no lane, or the same as another's, has the header itself as its lane's name."""
    names = Counter((label.direction, label.lane, label.vehicle_class) for label in leaves.values())
    lanes = {}
    for position, label in labels.items():
        name = (label.direction, label.lane, label.vehicle_class)
        if position in leaves and label.vehicle_class and label.place and names[name] > 1:
            label = replace(label, lane=" ".join(label.place))
        elif position in leaves and (names[name] > 1 or not any(name)):
            label = Label(lane=table.headers[position])
        lanes[position] = replace(label, place=(), is_total=label.is_total or position not in leaves)
    return lanes


def _place_name(header: str, label: Label) -> str:
    """Return the part of a header that names the place, as it is written."""
    tokens = re.split(r"[ _]+", header)
    kept = [token for token in tokens if words(token) and set(words(token)) <= set(label.place)]
    return " ".join(kept) or " ".join(label.place)
