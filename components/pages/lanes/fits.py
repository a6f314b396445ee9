"""The Mahalanobis fits that the tabs show, under the settings saved for the `volume` and `share` methods."""

from collections.abc import Sequence

from analytics.errors import CannotRun
from analytics.methods.lanes import DEFAULT_THRESHOLD, LaneFit, fit_lanes, flow_measures
from analytics.wording import listed
from components.shared.address import View
from components.shared.method_controls import address_choice, direction_choice, setting_control, setting_error
from components.shared.widgets import Component

MEASURES = {"volume": "Volumes", "share": "Shares"}
ADDED_HINT = "Also judge each lane's speed, occupancy or density. This holds on this page only."


def measure_of(view: View) -> str:
    return "share" if view.query.get("measure") == "share" else "volume"


def added_choices(view: View) -> dict[str, str]:
    """Return the choices of measures to add to the volumes' d_m, if the site has any, by their value in the URL."""
    names = flow_measures(view.site.measures)
    if not names:
        return {}
    choices = [*([name] for name in names), names]
    return {"counts": "Counts alone", **{" ".join(added): listed(["Counts", *added]) for added in choices}}


def added_measures(view: View, choice: str | None) -> tuple[str, ...]:
    """Return the measures that one of `added_choices` stands for."""
    return tuple(flow_measures(choice.split())) if choice and choice in added_choices(view) else ()


def added_to(view: View, measure: str) -> tuple[str, ...]:
    """Return the measures that the URL adds to the distances of volumes. It adds none to those of shares."""
    return added_measures(view, view.query.get("with")) if measure == "volume" else ()


def fit_controls(view: View) -> list[Component]:
    choices = added_choices(view) if measure_of(view) == "volume" else {}
    settings = (setting_control(view, measure_of(view), name) for name in ("estimator", "fit_period"))
    return [
        direction_choice(view),
        address_choice(view, "measure", "Judge", MEASURES),
        address_choice(view, "with", "From", choices, hint=ADDED_HINT) if choices else None,
        *settings,
        setting_error(),
    ]


def lane_fit(view: View, direction: str, measure: str, added: Sequence[str] = ()) -> LaneFit:
    """Return the fit that the method itself uses for its events, or that fit with some measures `added`."""
    counts = view.study.counts(view.site.name)
    return fit_lanes(counts, direction, measure == "share", view.study.settings(measure), added)


def lane_fits(view: View, measure: str, added: Sequence[str] = ()) -> dict[str, LaneFit]:
    """Return the fit of each direction that can be fitted. An unnamed direction is called 'All'."""
    fits = {}
    for direction in dict.fromkeys(lane.direction for lane in view.site.lanes):
        try:
            fits[direction or "All"] = lane_fit(view, direction, measure, added)
        except CannotRun:
            continue
    return fits


def distance_cutoff(view: View, fit: LaneFit, measure: str) -> float:
    """Return the d_m from which the saved threshold flags an interval."""
    threshold = view.study.settings(measure).threshold_or(DEFAULT_THRESHOLD)
    return threshold.cutoff(fit.distances, fit.ellipsoid.freedom)
