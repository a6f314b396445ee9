"""What a class's name says of its vehicles: their mode of travel, and whether they are heavy."""

import re
from collections.abc import Iterable

from analytics.counts.measures import CLASS_PREFIX

MOTOR = "motor vehicles"
CYCLES = "cycles"
PEDESTRIANS = "pedestrians"


def _word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


CYCLE_WORDS = _word_set(
    "bike bikes bicycle bicycles cycle cycles cyclist cyclists cycling pedal pcl velo velos cycliste cyclistes fahrrad"
    " fahrrader rad radfahrer radfahrende fiets fietsen fietsers bici bicicleta bicicletas sykkel syklister escooter"
    " escooters scooter scooters trottinette trottinettes"
)
PEDESTRIAN_WORDS = _word_set(
    "ped peds pedestrian pedestrians pieton pietons fuss fussganger fussgaenger foot walkers walking voetganger"
    " voetgangers peaton peatones fotgjengere stroller strollers jogger joggers horse horses"
)
_HEAVY_WORDS = _word_set(
    "lkw lorry lorries truck trucks bus buses busses coach coaches hgv hgvs ogv psv hv heavy heavies medium mediums"
    " articulated artic rigid semi semis pl sv lastzug sattelzug schwerverkehr pesados camion camions"
)
# With one of these words, even a truck is light.
_LIGHT_WORDS = _word_set("light lights legers pickup pickups lighttruck")
_SMALL_MOTOR_WORDS = _word_set(
    "car cars auto autos automobile pkw pw van vans lgv lgvs lv motorcycle motorcycles motorbike motorbikes mc mcl"
    " moped mopeds taxi taxis vl krad motorrad lieferwagen ligeros voiture voitures moto motos passenger minibus"
)
_ANY_SIZE_MOTOR_WORDS = _word_set(
    "motor motorized motorised trailer trailers axle axles axl tractor unclassified classed unclassed goods commercial"
)
MOTOR_WORDS = _HEAVY_WORDS | _LIGHT_WORDS | _SMALL_MOTOR_WORDS | _ANY_SIZE_MOTOR_WORDS
# These name vehicles that are never heavy. 'Other' is what a file has left beside its heavy classes.
_SMALL_WORDS = _LIGHT_WORDS | _SMALL_MOTOR_WORDS | _word_set("wheeled small short other")

# FHWA's buses and trucks.
_FHWA_HEAVY = range(4, 14)
_FHWA_NUMBER = re.compile(r"fhwa_(\d+)")
# A class by length is heavy if its shortest vehicles are this long, as in Norway's statistics.
_HEAVY_METRES = 5.5
_LEAST_LENGTH = re.compile(r"(\d+(?:\.\d+)?)(?:\+|-[\d.]+)(m|cm|ft)")
# It is light if its longest are no longer than a van or a car with a trailer.
_LIGHT_METRES = 7.0
_GREATEST_LENGTH = re.compile(r"[\d.]+-(\d+(?:\.\d+)?)(m|cm|ft)")
_METRES_IN = {"m": 1.0, "cm": 0.01, "ft": 0.3048}


def class_label(measure: str) -> str:
    """Return 'heavy goods' for 'class_heavy_goods', and 'class 5' for 'class_5'."""
    name = measure.removeprefix(CLASS_PREFIX).replace("fhwa", "FHWA class").replace("_", " ")
    return f"class {name}" if name[:1].isdigit() and " " not in name else name


def _words(measure: str) -> set[str]:
    return set(re.findall("[a-z]+", measure.removeprefix(CLASS_PREFIX).lower()))


def mode_of(measure: str) -> str:
    """Return whether a class is MOTOR vehicles, CYCLES or PEDESTRIANS. A class known only by a number is motor."""
    words = _words(measure)
    if words & MOTOR_WORDS:
        return MOTOR
    if words & CYCLE_WORDS:
        return CYCLES
    return PEDESTRIANS if words & PEDESTRIAN_WORDS else MOTOR


def counted_classes(measures: Iterable[str]) -> list[str]:
    """Return the classes that make up a site's count: its motor vehicles, or all of them if it has none."""
    classes = [name for name in measures if name.startswith(CLASS_PREFIX)]
    return [name for name in classes if mode_of(name) == MOTOR] or classes


def fhwa_number(measure: str) -> int | None:
    match = _FHWA_NUMBER.match(measure.removeprefix(CLASS_PREFIX))
    return int(match[1]) if match else None


def is_heavy(measure: str) -> bool:
    """Return whether a class is known to be buses or lorries. A bare number says nothing, as schemes differ."""
    if not measure.startswith(CLASS_PREFIX):
        return False
    if number := fhwa_number(measure):
        return number in _FHWA_HEAVY
    if length := _LEAST_LENGTH.fullmatch(measure.removeprefix(CLASS_PREFIX)):
        return float(length[1]) * _METRES_IN[length[2]] >= _HEAVY_METRES
    words = _words(measure)
    return (bool(words & _HEAVY_WORDS) or words == {"large"}) and not words & _LIGHT_WORDS


def is_light(measure: str) -> bool:
    """Return whether a class is known to hold no buses or lorries. One such as 'unclassified' is neither."""
    if not measure.startswith(CLASS_PREFIX) or is_heavy(measure):
        return False
    if number := fhwa_number(measure):
        return number < _FHWA_HEAVY.start
    if length := _GREATEST_LENGTH.fullmatch(measure.removeprefix(CLASS_PREFIX)):
        return float(length[1]) * _METRES_IN[length[2]] <= _LIGHT_METRES
    return bool(_words(measure) & _SMALL_WORDS)
