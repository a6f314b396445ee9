"""An event's evidence as a headline and a few short points, for the screen and the report."""

from analytics.counts import DAY
from analytics.explain.causes import cause_label
from analytics.flagging import Event, Point
from analytics.wording import duration_text

# From this length on, how long it lasted is part of the news.
_LONG = 3 * DAY


def headline(event: Event) -> str:
    """Return what happened in a few words: the gist of the main fact, or else the suggested cause."""
    duration = event.span.duration
    if gist := next((fact.gist() for fact in event.facts[:1]), ""):
        gist = gist.replace("the road read", "the counter read")
        how_long = f", for {duration_text(duration)}" if duration >= _LONG else ""
        return f"{gist[:1].upper()}{gist[1:]}{how_long}"
    what = "Unusual traffic" if event.cause in ("", "unclear") else cause_label(event.cause)
    return f"{what} for {duration_text(duration)}"


def evidence_points(event: Event) -> list[Point]:
    """Return the facts by topic, each topic once, in the order in which they first come."""
    texts: dict[str, list[str]] = {}
    for fact in event.facts:
        for point in fact.points():
            if point.text:
                texts.setdefault(point.topic, []).append(point.text)
    return [Point(topic, " ".join(sentences)) for topic, sentences in texts.items()]
