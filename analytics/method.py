"""What every method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from analytics.calendar import Calendar
from analytics.counts import SiteCounts
from analytics.events import Event
from analytics.network.pulse import Pulse
from analytics.settings import Settings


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

    def run(
        self, counts: SiteCounts, settings: Settings | None = None, surroundings: Surroundings | None = None
    ) -> Findings:
        return self.find(counts, settings or Settings(), surroundings or Surroundings())
