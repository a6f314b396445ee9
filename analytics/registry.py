"""Every method, by name. The command line and the pages offer what is here."""

from analytics.context.method import CONTEXT
from analytics.daily.methods import DAILY_METHODS
from analytics.errors import InputError
from analytics.lanes import warren
from analytics.method import Method
from analytics.network.neighbours import NEIGHBOURS
from analytics.profiles.days import PROFILE_METHODS
from analytics.profiles.regression import REGRESSION
from analytics.queue.method import QUEUE
from analytics.rules.method import RULES
from analytics.travel.hampel import HAMPEL
from analytics.travel.probes import PROBE_METHODS

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        QUEUE,
        CONTEXT,
        RULES,
        NEIGHBOURS,
        warren.VOLUME,
        warren.SHARE,
        warren.ALL_LANES,
        *DAILY_METHODS,
        *PROFILE_METHODS,
        REGRESSION,
        *PROBE_METHODS,
        HAMPEL,
    )
}
DEFAULT_METHOD = QUEUE.name


def method_named(name: str | None) -> Method:
    try:
        return METHODS[(name or DEFAULT_METHOD).lower()]
    except KeyError:
        raise InputError(f"There is no method '{name}'. Choose from {', '.join(METHODS)}.") from None


def methods_for(travel: bool) -> list[str]:
    return [name for name, method in METHODS.items() if method.suits(travel)]
