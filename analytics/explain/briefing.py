"""An event's evidence as a headline and a few short points, for the screen and the report."""

from analytics.explain.causes import cause_label
from analytics.flagging import Event, Point
from analytics.wording import duration_text


def headline(event: Event) -> str:
    """Return what happened in a few words: the gist of the main fact, or else the suggested cause."""
    if gist := next((fact.gist() for fact in event.facts[:1]), ""):
        return gist[:1].upper() + gist[1:]
    what = "Unusual traffic" if event.cause in ("", "unclear") else cause_label(event.cause)
    return f"{what} for {duration_text(event.span.duration)}"


def evidence_points(event: Event) -> list[Point]:
    """Return the facts by topic, each topic once, in the order in which they first come."""
    texts: dict[str, list[str]] = {}
    for fact in event.facts:
        for point in fact.points():
            if point.text:
                texts.setdefault(point.topic, []).append(point.text)
    return [Point(topic, " ".join(sentences)) for topic, sentences in texts.items()]
