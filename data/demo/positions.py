"""Where the simulated sites lie."""

from collections.abc import Sequence

# In the open Atlantic, so that a background map cannot make them pass for real roads.
_START = (40.0, -35.0)
# In degrees, about 2 km along the corridor. Every other site lies a little off the line.
_STEP = (0.016, 0.01)
_ASIDE = 0.012


def demo_positions(names: Sequence[str]) -> dict[str, dict[str, float]]:
    """Return each site's details, with the sites in a row from south to north."""
    return {
        name: {
            "latitude": round(_START[0] + _STEP[0] * place, 4),
            "longitude": round(_START[1] + _STEP[1] * place + _ASIDE * (place % 2), 4),
        }
        for place, name in enumerate(names)
    }
