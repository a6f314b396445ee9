"""Numbers, times and lists as they are written in sentences."""

from collections.abc import Iterable

import pandas as pd

_MINUTE = pd.Timedelta(minutes=1)
_HOUR = pd.Timedelta(hours=1)
_DAY = pd.Timedelta(days=1)
# From this length, a duration is easier to picture in days than in hours.
_WRITTEN_IN_DAYS_FROM = 3 * _DAY


def counted(number: float, noun: str, plural: str = "") -> str:
    """Return '1 day' or '1,200 days'. Give `plural` if it is not the noun with an s."""
    if round(number) != 1:
        noun = plural or f"{noun}s"
    return f"{number:,.0f} {noun}"


def listed(items: Iterable[str], most: int = 6) -> str:
    """Return '1, 2 and 3', or '1, 2 and 7 more' if there are over `most`."""
    names = list(items)
    if len(names) > most:
        shown = names[: most - 1]
        names = [*shown, f"{len(names) - len(shown):,} more"]
    all_but_last = ", ".join(names[:-1])
    last = names[-1] if names else ""
    if all_but_last and last:
        return f"{all_but_last} and {last}"
    return all_but_last or last


def sentence(text: str) -> str:
    """Give a clause a capital and a full stop."""
    return f"{text[:1].upper()}{text[1:]}."


def duration_text(duration: pd.Timedelta) -> str:
    """Return '2 days', '1.5 h', '15 min' or '30 s'."""
    is_whole_days = not duration % _DAY
    if is_whole_days or duration >= _WRITTEN_IN_DAYS_FROM:
        return counted(duration / _DAY, "day")
    if duration >= _HOUR:
        return f"{round(duration / _HOUR, 2):g} h"
    if duration >= _MINUTE:
        return f"{duration / _MINUTE:g} min"
    return f"{duration.total_seconds():g} s"


def day_text(time: pd.Timestamp) -> str:
    """Return 'Mon 1 Mar 2021'."""
    return f"{time:%a} {time.day} {time:%b %Y}"


def days_text(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Return a period's first and last day briefly, as '1 Mar – 9 Apr 2021'. `end` is exclusive."""
    first = start.normalize()
    last = end.ceil("D") - _DAY
    if first == last:
        return day_text(first)
    first_year = "" if first.year == last.year else f" {first.year}"
    return f"{first.day} {first:%b}{first_year} – {last.day} {last:%b %Y}"


def period_text(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Return whole days as their first and last, and any other period with its times. `end` is exclusive."""
    starts_at_midnight = start == start.normalize()
    ends_at_midnight = end == end.normalize()
    if starts_at_midnight and ends_at_midnight:
        last_day = end - _DAY
        if last_day == start:
            return day_text(start)
        return f"{day_text(start)} – {day_text(last_day)}"
    if end <= start.normalize() + _DAY:
        end_time = "24:00" if ends_at_midnight else f"{end:%H:%M}"
        return f"{day_text(start)}, {start:%H:%M}–{end_time}"
    return f"{day_text(start)} {start:%H:%M} – {day_text(end)} {end:%H:%M}"
