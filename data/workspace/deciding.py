"""From what a reviewer did to entries in the log, and back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytics.decisions import Decision, standing
from analytics.errors import InputError
from analytics.phrases import listed, period_text
from analytics.spans import Patch, subtract
from data.workspace.decision_log import now
from data.workspace.store import Workspace

OUTSIDE_NOTE = "Outside the narrowed event."


class Overruling(InputError):
    """Someone else decided the same span since this reviewer's page loaded."""


@dataclass(frozen=True)
class Target:
    """What to decide at one site. `narrowed_from` is the flag it was cut from; the rest of that is rejected."""

    site: str
    patches: tuple[Patch, ...]
    cause: str = ""
    narrowed_from: tuple[Patch, ...] = ()


def decide(
    workspace: Workspace,
    targets: Sequence[Target],
    verdict: str,
    note: str = "",
    reviewer: str = "",
    value: float | None = None,
    origin: str = "program",
    batch: str | None = None,
    since: int | None = None,
) -> int:
    """Record one verdict on all the targets, as one step to undo. Returns the log's revision.

    With `since`, refuses to overrule what others decided after that revision.
    """
    decisions, time = [], now()
    lanes = {name: workspace.site(name).lanes for name in {target.site for target in targets}}
    for target in targets:
        rest = subtract(target.narrowed_from, target.patches)
        for patches, fields in (
            (rest, ("rejected", "", OUTSIDE_NOTE, reviewer, time)),
            (target.patches, (verdict, target.cause, note, reviewer, time, value)),
        ):
            decisions += [
                Decision(span, *fields) for patch in patches for span in patch.spans(target.site, lanes[target.site])
            ]
    if not decisions:
        raise InputError("Choose at least one lane.")

    def refuse_overruling(others: list[Decision]) -> None:
        for other in others:
            site = other.span.site
            mine = (own.span.patch(lanes[site]) for own in decisions if own.span.site == site)
            if any(patch.touches(other.span.patch(lanes[site])) for patch in mine):
                when = period_text(other.span.start, other.span.end)
                raise Overruling(
                    f"{other.reviewer or 'Someone'} marked {site}, {when} as {other.verdict} at "
                    f"{other.decided_at:%H:%M}."
                )

    return workspace.log.add(decisions, origin, batch, since or 0, None if since is None else refuse_overruling)


def decisions_in_force(workspace: Workspace) -> list[Decision]:
    """Those neither undone nor wholly overruled, in the order made: where two overlap, the later holds."""
    decisions, by_site = workspace.log.decisions(), defaultdict(list)
    for decision in decisions:
        by_site[decision.span.site].append(decision)
    lanes = {site.name: site.lanes for site in workspace.sites()}
    kept = {id(decision) for site, own in by_site.items() for decision, _ in standing(own, lanes.get(site, ()))}
    return [decision for decision in decisions if id(decision) in kept]


def load_decisions(workspace: Workspace, decisions: Sequence[Decision]) -> tuple[int, list[str]]:
    """Add those that the log does not hold yet. Returns how many, and warnings."""
    lanes = {site.name.casefold(): site.lanes for site in workspace.sites()}

    def identity(decision: Decision, dated: bool) -> tuple:
        span = replace(decision.span, site=decision.span.site.casefold())
        return (
            span,
            decision.verdict,
            decision.cause,
            decision.note,
            decision.reviewer,
            decision.value,
            dated and decision.decided_at.floor("min"),
        )

    known = {identity(own, True) for own in workspace.log.decisions()}
    known |= {identity(own, False) for own in decisions_in_force(workspace)}
    new, unknown_sites, time = [], [], now()
    for decision in decisions:
        span, dated = decision.span, decision.decided_at == decision.decided_at
        if (site_lanes := lanes.get(span.site.casefold())) is None:
            unknown_sites.append(span.site)
        else:
            covered = span.patch(site_lanes).lanes
            if not covered or not set(span.lanes) <= {lane.name for lane in covered}:
                wanted = " ".join((span.direction, *span.lanes)).strip()
                raise InputError(
                    f"{span.site} has no '{wanted}'; its lanes are {listed((lane.label for lane in site_lanes), 12)}. "
                    "Nothing was loaded."
                )
        if identity(decision, dated) not in known:
            new.append(decision if dated else replace(decision, decided_at=time))
    if new:
        workspace.log.add(new)
    waiting = f"The workspace has no counts for {listed(dict.fromkeys(unknown_sites))}; those decisions wait for them."
    return len(new), [waiting] * bool(unknown_sites)
