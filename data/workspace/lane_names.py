"""Lanes as people type them: 'N:1' or 'N 1' for one lane, and 'N' for all of a direction."""

from analytics.counts import Lane
from analytics.errors import InputError
from analytics.wording import listed
from data.readers import clean, compass_point, direction_spelling, tidy_lane
from data.workspace.stored_site import StoredSite

_LANES_NAMED = 12


def typed_lanes(site: StoredSite, text: str) -> list[Lane]:
    """Return the site's lane that the text names, or the lanes of that direction."""
    found = _lane_named(site, text) or _direction_named(site, text)
    with_name = [lane for lane in site.lanes if lane.name and lane.name.casefold() == clean(text).casefold()]
    if not found and len(with_name) != 1:
        lanes = listed((lane.qualified_name for lane in site.lanes), _LANES_NAMED)
        raise InputError(f"'{text}' is not one lane or direction of {site.name}. Its lanes are {lanes}.")
    return found or with_name


def lane_changes(site: StoredSite, old_text: str, new_text: str) -> dict[Lane, Lane]:
    """Return what each lane of `old_text` becomes. What `new_text` leaves out, direction or name, stays as it is."""
    old_lanes = typed_lanes(site, old_text)
    direction, colon, name = clean(new_text).partition(":")
    is_direction = bool(_direction_named(site, old_text)) and not colon
    if is_direction:
        pairs = {old: (direction, old.name) for old in old_lanes}
    elif len(old_lanes) > 1:
        raise InputError(f"'{old_text}' is a direction with several lanes. Give a direction for it, or name one lane.")
    elif existing := _lane_named(site, new_text):
        pairs = {old_lanes[0]: existing[0]}
    elif colon:
        pairs = {old_lanes[0]: (direction, name)}
    else:
        first_word, _, rest = direction.partition(" ")
        starts_with_direction = rest and (compass_point(first_word) or _direction_named(site, first_word))
        pairs = {old_lanes[0]: (first_word, rest) if starts_with_direction else (old_lanes[0].direction, direction)}
    return spelt_changes(site, pairs)


def spelt_changes(site: StoredSite, typed: dict[Lane, tuple[str, str]]) -> dict[Lane, Lane]:
    """Return the lanes that a typed direction and name change, spelt as the reader and the other lanes would."""
    changes = {
        old: Lane(
            old.direction if direction == old.direction else direction_spelling(clean(direction)),
            old.name if name == old.name else tidy_lane(clean(name)),
        )
        for old, (direction, name) in typed.items()
    }
    changes = {old: new for old, new in changes.items() if old != new}
    staying = [lane for lane in site.lanes if lane not in changes]
    # A site has one spelling for a direction: that of the lanes which stay, or else the first typed.
    last_wins = [*reversed(changes.values()), *staying]
    directions = {_direction_key(lane.direction): lane.direction for lane in last_wins}
    directions |= {lane.direction: lane.direction for lane in staying}
    names = {lane.name.casefold(): lane.name for lane in last_wins}
    return {
        old: Lane(
            directions.get(new.direction) or directions[_direction_key(new.direction)], names[new.name.casefold()]
        )
        for old, new in changes.items()
    }


def _direction_key(direction: str) -> str:
    # The brackets keep a key from being taken for a spelling.
    return f"[{compass_point(direction) or direction.casefold()}]"


def _lane_named(site: StoredSite, text: str) -> list[Lane]:
    wanted = clean(text).casefold()
    return [lane for lane in site.lanes if wanted in (lane.qualified_name.casefold(), lane.label.casefold())][:1]


def _direction_named(site: StoredSite, text: str) -> list[Lane]:
    wanted = clean(text).casefold()
    return [lane for lane in site.lanes if lane.direction and lane.direction.casefold() == wanted]
