"""What agencies call things."""

import re
import unicodedata
from functools import lru_cache

# Stands for the direction or lane of a total until it is known whether its parts are there too.
TOTAL = "∑"

# Headers with spaces and punctuation removed, best first.
_NAMES = {
    "site": "site siteid sitenumber siteno sitecode station stationid stationnumber stationno countpointid rcid"
    " rcstation rcsta scatsnumber nbscatssite intid intersectionid cosit zst zaehlstelle zahlstelle messstelle"
    " standort vds sitename stationname siteref counter counterid countername countsite countlocation locationid"
    " locid location locationname intersection junction segment segmentid linkid link estacion stazione meetpunt"
    " road roadname street name id",
    "direction": "direction dir traveldir traveldirection directionoftravel federaldirection directioncode richtung"
    " fahrtrichtung approach arm leg bound heading sens sentido direccion retning richting carriageway",
    "lane": "lane laneid lanenumber laneno lanenum travellane lanecode lanename spur fahrspur fahrstreifen voie"
    " carril corsia felt rijstrook channel movement turn",
    "detector": "detector detectorid nbdetector detid det sensor sensorid sensorname loop loopid detektor",
    "stamp": "datetime timestamp datetimelocal localdatetime startdatetime intervalstart periodstart timestart"
    " measurementtstamp zeitstempel zeitpunkt datumzeit datumuhrzeit dateheure fechahora start from begin"
    " datetimeutc timestamputc ts dt enddatetime intervalend periodend end",
    "date": "date countdate localdate startdate surveydate reportdate qtintervalcount datum dato fecha data jour tag"
    " day",
    "time": "time starttime localtime timeofday begintime timeutc zeit uhrzeit tid tijd heure hora ora timeperiod"
    " period interval 5minutes 15minutes endtime timeending timeperiodending",
    "hour": "hour hr hourofday hourbeginning hourstarting hourstart starthour stunde hourending endhour hourend he",
    "minute": "minute min mm",
    "year": "year yearrecord yr yyyy jahr",
    "month": "month monthrecord monat",
    "monthday": "dayrecord dayofmonth",
    "count": "count counts volume vol flow trafficvolume trafficcount vehiclecount vehicles veh totalvolume totalflow"
    " totalcount totalvehicles allmotorvehicles allvehicles hourlyvolume hourlycount hourlycounts dailytotal"
    " dailyvolume vph traffic anzahl kfz verkehrsstaerke verkehrsstarke intensity intensidad intensiteit debit"
    " trafikkmengde aantal total q value",
    "estimated": "estimated isestimated imputed isimputed source",
}
NAMES = {role: names.split() for role, names in _NAMES.items()}
_ROLE_OF_NAME = {name: role for role, names in NAMES.items() for name in names}

_COUNT_WORDS = {"count", "counts", "volume", "vol", "flow", "vehicles", "veh", "vph", "traffic", "anzahl", "kfz"}
_TOTAL_WORDS = {"total", "totals", "totalt", "totaal", "sum", "summe", "gesamt", "all", "both", "combined", "subtotal"}
_LANE_WORDS = {"lane", "ln", "l", "spur", "fs", "fahrstreifen", "voie", "carril", "felt", "channel", "ch", "det"}
_LANE_WORDS |= {"detector", "loop", "sensor"}
_MOVEMENTS = {"left", "thru", "through", "right", "uturn", "straight"}
_OTHER_MEASURES = {
    *("speed", "occupancy", "occ", "mph", "kmh", "kph", "length", "headway", "gap", "density", "quality", "percent"),
    *("pct", "observed", "samples", "points", "status", "flag", "code", "type", "id", "class", "latitude", "lat"),
    *("longitude", "lon", "lng", "temp", "temperature", "rain", "snow", "wind", "humidity", "pressure", "price"),
    *(
        "label",
        "timestamp",
        "weekday",
        "week",
        "date",
        "time",
        "year",
        "month",
        "hour",
        "number",
        "index",
        "limit",
        "geschwindigkeit",
    ),
    *("avg", "average", "mean", "peak", "factor", "seconds", "travel", "aadt", "adt", "sales", "revenue", "amount"),
}
_COMPASS_LETTERS = {"n", "s", "e", "w", "ne", "nw", "se", "sw", "nb", "sb", "eb", "wb", "neb", "nwb", "seb", "swb"}
_COMPASS_WORDS = re.compile(
    r"((north|south)(east|west)?|east|west|in|out)bound|(north|south)(east|west)?|east|west|nord|sud|ost"
)


@lru_cache(maxsize=8192)
def words(header: str) -> tuple[str, ...]:
    """Lower-case words and numbers, without accents or a bracketed unit."""
    plain = re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]\s*$", "", header)
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain)
    plain = "".join(char for char in unicodedata.normalize("NFKD", plain.casefold()) if not unicodedata.combining(char))
    return tuple(re.findall(r"[^\W\d_]+|[0-9]+", plain))


def key(header: str) -> str:
    return "".join(words(header))


def role_of(header: str) -> str | None:
    return _ROLE_OF_NAME.get(key(header))


def is_compass(word: str) -> bool:
    word = key(word)
    return word in _COMPASS_LETTERS or bool(_COMPASS_WORDS.fullmatch(word))


def direction_spelling(name: str) -> str:
    """One spelling for a compass direction, whatever case it was typed in."""
    if not is_compass(name):
        return name
    return name.upper() if key(name) in _COMPASS_LETTERS else name.capitalize()


def is_total(name: str) -> bool:
    return name == TOTAL or bool(set(words(name)[:1]) & _TOTAL_WORDS) or key(name) in ("grandtotal", "twoway", "2way")


def mentions_total(header: str) -> bool:
    return bool(_TOTAL_WORDS & set(words(header)))


def is_other_measure(header: str) -> bool:
    unitless = re.sub(r"(per|/) ?(hour|day)", "", header, flags=re.IGNORECASE)
    return "%" in header or bool(_OTHER_MEASURES & set(words(unitless)))


def mentions_count(header: str) -> bool:
    return bool(_COUNT_WORDS & set(words(header))) and not is_other_measure(header)


def is_lane_word(word: str) -> bool:
    return word in _LANE_WORDS


def series_named(header: str) -> tuple[str, str] | None:
    """The direction and lane that a column's header names: S1, NBL, 'Lane 2 Flow', 'Northbound total'."""
    if is_other_measure(header):
        return None
    bracketed = re.search(r"\((\w+)\)\s*$", header)
    parts = [*words(header), *([key(bracketed[1])] if bracketed and is_compass(bracketed[1]) else [])]
    parts = [part for part in parts if part not in _COUNT_WORDS]
    if len(parts) == 1 and (movement := re.fullmatch(r"([nsew]b)([ltru])", parts[0])):
        return movement[1].upper(), movement[2].upper()
    direction = lane = ""
    rest = []
    while parts:
        part = parts.pop(0)
        number = parts[0] if parts and parts[0].isdigit() else ""
        if number and part in ("dir", "direction", "richtung", "ri", "r"):
            direction = parts.pop(0)
        elif part in _LANE_WORDS and (number or (len(parts) == 1 and len(parts[0]) == 1)):
            lane = parts.pop(0).upper()
        elif is_compass(part):
            direction = direction_spelling(part)
            lane = parts.pop(0) if number else lane
        elif part in _MOVEMENTS or (direction and part in ("l", "t", "r", "u")):
            lane = part.capitalize()
        else:
            rest.append(part)
    if not (direction or lane):
        return None
    if not lane and _TOTAL_WORDS & set(rest):
        return direction, TOTAL
    # A lone letter among other words is more likely an initial than a direction.
    return None if rest and not lane and len(direction) == 1 and not direction.isdigit() else (direction, lane)
