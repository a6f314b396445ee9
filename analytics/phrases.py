"""Numbers, times and lists as they are written in sentences."""

from collections.abc import Iterable, Sequence

import pandas as pd

from analytics.counts import DAY, HOUR, MINUTE, Lane


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{number:,.0f} {noun if round(number) == 1 else plural or noun + 's'}"


def listed(items: Iterable[str], most: int = 6) -> str:
    """'1, 2 and 3'."""
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def duration_text(duration: pd.Timedelta) -> str:
    if duration >= 3 * DAY or not duration % DAY:
        return counted(duration / DAY, "day")
    if duration >= HOUR:
        return f"{round(duration / HOUR, 2):g} h"
    return f"{duration / MINUTE:g} min" if duration >= MINUTE else f"{duration.total_seconds():g} s"


def day_text(time: pd.Timestamp) -> str:
    return f"{time:%a} {time.day} {time:%b %Y}"


def period_text(start: pd.Timestamp, end: pd.Timestamp) -> str:
    if start == start.normalize() and end == end.normalize():
        return day_text(start) if end - start == DAY else f"{day_text(start)} – {day_text(end - DAY)}"
    if end <= start.normalize() + DAY:
        return f"{day_text(start)}, {start:%H:%M}–{'24:00' if end == end.normalize() else f'{end:%H:%M}'}"
    return f"{day_text(start)} {start:%H:%M} – {day_text(end)} {end:%H:%M}"


def lanes_text(lanes: Sequence[Lane], with_direction: bool = False) -> str:
    """'lane 1', 'lanes 2 and 3', or 'lanes N 1 and S 1'."""
    if not any(lane.name for lane in lanes):
        directions = [lane.direction for lane in lanes if lane.direction]
        return f"direction{'s' * (len(directions) > 1)} {listed(directions)}" if directions else "the road"
    names = [" ".join(lane).strip() if with_direction else lane.name for lane in lanes]
    return f"lane{'s' * (len(names) > 1)} {listed(names)}"
