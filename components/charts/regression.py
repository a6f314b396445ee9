"""The regression of peak periods: its fit, and each period's influence on it."""

import numpy as np

from analytics.methods.regression import RESIDUAL_LIMIT, PeriodFit
from components.shared.theme import INK, MUTED, PALETTE, STATUS_COLOURS, Figure, Trace, axis, escaped, figure, numbers

# Enough points for the fitted curve to look smooth.
_CURVE_POINTS = 60


def regression_scatter(fit: PeriodFit, times: list[str], flagged: np.ndarray) -> Figure:
    """Return the periods on their first two components, with the fit. `times` and `flagged` have an item a period."""
    x, y = fit.points.T
    curve_x = np.linspace(x.min(), x.max(), _CURVE_POINTS)
    highest_power_first = fit.diagnostics.coefficients[::-1]
    curve = {
        "x": numbers(curve_x),
        "y": numbers(np.polyval(highest_power_first, curve_x)),
        "mode": "lines",
        "name": "Fit",
        "line": {"color": INK, "width": 1.5},
    }
    return figure(
        [*_period_points(x, y, times, flagged), curve],
        f"Periods {escaped(fit.label)}",
        "A point is one day's period. Far from the line is unusual.",
        xaxis=axis("Main shape, vehicles"),
        yaxis=axis("Second shape, vehicles"),
        hovermode="closest",
    )


def influence_plot(fit: PeriodFit, times: list[str], flagged: np.ndarray) -> Figure:
    """Return each period's residual against its leverage, with a marker that grows with Cook's distance."""
    diagnostics = fit.diagnostics
    dashed = {"type": "line", "line": {"color": MUTED, "width": 1, "dash": "dash"}}
    leverage_limit = diagnostics.leverage_limit
    limits = [
        {**dashed, "xref": "paper", "x0": 0, "x1": 1, "y0": -RESIDUAL_LIMIT, "y1": -RESIDUAL_LIMIT},
        {**dashed, "xref": "paper", "x0": 0, "x1": 1, "y0": RESIDUAL_LIMIT, "y1": RESIDUAL_LIMIT},
        {**dashed, "yref": "paper", "y0": 0, "y1": 1, "x0": leverage_limit, "x1": leverage_limit},
    ]
    # The root makes a marker's area, and not its width, follow the distance.
    relative_cook = diagnostics.cook / diagnostics.cook_limit
    sizes = np.minimum(4 + 4 * np.sqrt(relative_cook), 26)
    return figure(
        _period_points(diagnostics.leverage, diagnostics.residuals, times, flagged, sizes),
        f"Influence {escaped(fit.label)}",
        "Past a dashed line is unusual. Large points sway the fit.",
        xaxis=axis("How extreme its main shape is (leverage)"),
        yaxis=axis("Distance from the line (residual)"),
        shapes=limits,
        hovermode="closest",
    )


def _period_points(
    x: np.ndarray, y: np.ndarray, times: list[str], flagged: np.ndarray, sizes: np.ndarray | None = None
) -> list[Trace]:
    def points(name: str, chosen: np.ndarray, point_colour: str) -> Trace:
        size = 6 if sizes is None else numbers(sizes[chosen], 1)
        return {
            "mode": "markers",
            "name": name,
            "x": numbers(x[chosen], 4),
            "y": numbers(y[chosen]),
            "customdata": np.array(times)[chosen].tolist(),
            "hovertemplate": "%{customdata|%a %-d %b %Y %H:%M}<extra></extra>",
            "marker": {"color": point_colour, "size": size, "opacity": 0.7, "line": {"width": 0}},
        }

    return [points("Ordinary", ~flagged, PALETTE[0]), points("Flagged", flagged, STATUS_COLOURS["faulty"])]
