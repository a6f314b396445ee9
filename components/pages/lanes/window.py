"""Which period the timelines show, and how buttons and clicks move it."""

from collections.abc import Mapping
from dataclasses import dataclass

from analytics.counts import DAY
from components.charts.timelines import Period, within_data
from components.server.stamps import parse_time, stamp
from components.shared.address import View
from data.workspace import StoredSite

# The days that each button shows. 'All' shows the period in the bar.
RANGE_DAYS = {"Day": 1, "Week": 7, "Month": 30}
# The page opens with this many days around an event that was picked on another page.
_OPENING_DAYS = 7
# A click zooms to this many days, unless it was on a timeline short enough to show the picked time well.
_PICKED_DAYS = 3
_LONGEST_KEPT_WINDOW = 31 * DAY
# A window of at least this many days stretches to this multiple of a long event, so that both its ends show.
_STRETCHED_FROM_DAYS = 3
_STRETCH = 1.5


@dataclass(frozen=True)
class Window:
    """The period that is shown, and the time or event that was picked, if any."""

    period: Period
    focus: Period | None

    @classmethod
    def opening(cls, view: View) -> "Window":
        site = view.site
        # The address may still name an event of another site, at a time when this one has no counts.
        if not view.focus or view.focus[1] <= site.start or site.end <= view.focus[0]:
            return cls(view.period, None).over(site)
        return cls(_centred_on(view.focus, _OPENING_DAYS), view.focus).over(site)

    def over(self, site: StoredSite) -> "Window":
        """Return the window moved onto the site's counts, if part of it lies outside them."""
        return Window(within_data(self.period, (site.start, site.end)), self.focus)

    @classmethod
    def from_json(cls, state: Mapping, view: View) -> "Window":
        return cls(_parse_period(state["window"]) or view.period, _parse_period(state["focus"]))

    def to_json(self) -> dict:
        focus = [stamp(time) for time in self.focus] if self.focus else None
        return {"window": [stamp(time) for time in self.period], "focus": focus}

    def after_button(self, name: str, whole_period: Period) -> "Window":
        """`name` is 'All', one of RANGE_DAYS, or 'back' or 'on' to move by the window's length."""
        start, end = self.period
        if name == "All":
            return Window(whole_period, self.focus)
        if name in RANGE_DAYS:
            middle = start + (end - start) / 2
            centre = self.focus if self.focus and start <= self.focus[0] < end else (middle, middle)
            return Window(_centred_on(centre, RANGE_DAYS[name]), self.focus)
        step = end - start if name == "on" else start - end
        return Window((start + step, end + step), self.focus)

    def after_pick(self, focus: Period, on_timeline: bool) -> "Window":
        start, end = self.period
        if on_timeline and end - start <= _LONGEST_KEPT_WINDOW:
            return Window(self.period, focus)
        return Window(_centred_on(focus, _PICKED_DAYS), focus)


def _centred_on(period: Period, days: int) -> Period:
    start, end = period
    length = days * DAY
    if days >= _STRETCHED_FROM_DAYS:
        length = max(length, (end - start) * _STRETCH)
    middle = start + (end - start) / 2
    return (middle - length / 2).floor("min"), (middle + length / 2).ceil("min")


def _parse_period(stamps: list[str] | None) -> Period | None:
    if not stamps:
        return None
    start, end = map(parse_time, stamps)
    return (start, end) if start and end and start < end else None
