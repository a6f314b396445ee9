"""The menu from which a tab's event is chosen."""

from analytics.wording import period_text
from components.charts.timelines import Period
from components.pages.lanes.window import Window
from components.server.stamps import stamp
from components.shared.address import View
from components.shared.method_controls import address_choice
from components.shared.widgets import Component

# The menu of events is cut short here, to stay quick to draw.
_MOST_EVENTS = 500


def event_choice(view: View) -> tuple[Component, Period | None]:
    """Return the menu and the event that is chosen in it; or None twice, if there is no event."""
    events = _event_periods(view)
    if not events:
        return None, None
    chosen = view.query["event"] if view.query.get("event") in events else next(iter(events))
    labels = {key: period_text(*period) for key, period in events.items()}
    return address_choice(view, "event", "Event", labels, chosen), events[chosen]


def _event_periods(view: View) -> dict[str, Period]:
    """Return the event in focus and then the others in this direction and period, by their value in the URL.

    Faults in a measure come last, as they may last all year.
    """
    focus = Window.opening(view).focus
    periods = [focus] if focus else []
    view_period = view.period
    direction = view.direction
    for row in sorted(view.study.rows(view.site.name, view.method), key=lambda row: bool(row.measure)):
        if direction in row.extent.directions and row.extent.overlaps(*view_period):
            periods.append((row.extent.start, row.extent.end))
    return {f"{stamp(start)} {stamp(end)}": (start, end) for start, end in periods[:_MOST_EVENTS]}
