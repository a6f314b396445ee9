"""What every method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from analytics.calendar import Calendar
from analytics.counts import SiteCounts
from analytics.errors import CannotRun
from analytics.events import Event
from analytics.network.pulse import Pulse
from analytics.settings import Settings

COUNTS, TRAVEL, ANY = "counts", "travel times", "any series"


@dataclass(frozen=True, eq=False)
class Scores:
    """One direction's scores (higher is stranger, NaN is not scored), the flags, and the cut-off behind them."""

    direction: str
    score: pd.Series
    flag: pd.Series
    cutoff: float
    lane: str = ""


@dataclass(frozen=True, eq=False)
class Findings:
    """`remarks` say what was left out or assumed."""

    scores: tuple[Scores, ...] = ()
    events: tuple[Event, ...] = ()
    remarks: tuple[str, ...] = ()
    ran: bool = True


@dataclass(frozen=True)
class Surroundings:
    """What a method may know beyond the site's own counts."""

    calendar: Calendar = Calendar()
    # For methods that use the network: the sites that move most like this one, the closest first.
    neighbours: tuple[Pulse, ...] = ()
    # For `probe-space`: the segment before this one.
    upstream: SiteCounts | None = None


@dataclass(frozen=True)
class Method:
    """`settings` names the fields of Settings that the method reads. `run` raises CannotRun if it cannot."""

    name: str
    title: str
    description: str
    needs: str
    threshold: str
    settings: tuple[str, ...]
    find: Callable[[SiteCounts, Settings, Surroundings], Findings]
    unit: str = "d_m"
    uses_network: bool = False
    # Takes seconds a site-year, so pages run it only when asked.
    slow: bool = False
    takes: str = COUNTS

    def suits(self, travel: bool) -> bool:
        return self.takes in (ANY, TRAVEL if travel else COUNTS)

    def run(
        self, counts: SiteCounts, settings: Settings | None = None, surroundings: Surroundings | None = None
    ) -> Findings:
        if not self.suits(travel=bool(counts.segment)):
            raise CannotRun(f"It works on {self.takes}, and this site has {TRAVEL if counts.segment else COUNTS}.")
        return self.find(counts, settings or Settings(), surroundings or Surroundings())
