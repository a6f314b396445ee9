"""The words that agencies use in headers for sites, lanes, times and counts. Add an unknown header here."""

import re
import unicodedata
from functools import lru_cache

# Stands for the direction or lane of a total until it is known whether its parts are there too.
TOTAL = "∑"

# By role, its usual headers as `key` writes them. Where a table has several, the earliest here is taken.
_NAMES = {
    "site": "site siteid sitenumber siteno sitecode station stationid stationnumber stationno countpointid rcid"
    " rcstation rcsta scatsnumber nbscatssite intid intersectionid cosit zst zaehlstelle zahlstelle messstelle"
    " standort vds sitename stationname siteref counter counterid countername countsite countlocation locationid"
    " stationkey sitekey locid location locationname intersection junction segment segmentid linkid link estacion"
    " stazione meetpunt road roadname street name",
    "direction": "direction dir traveldir traveldirection directionoftravel federaldirection directioncode richtung"
    " fahrtrichtung approach arm leg bound heading sens sentido direccion retning richting carriageway dr suunta"
    " riktning senso ri direzione",
    "lane": "lane laneid lanenumber laneno lanenum travellane lanecode lanename spur fahrspur fahrstreifen voie"
    " carril corsia felt rijstrook channel chan movement turn kaista kanal canal",
    "detector": "detector detectorid nbdetector detid det sensor sensorid sensorname loop loopid detektor",
    "stamp": "datetime timestamp datetimelocal localdatetime startdatetime intervalstart periodstart timestart"
    " measurementtstamp zeitstempel zeitpunkt datumzeit datumuhrzeit dateheure fechahora start from begin datetimeutc"
    " timestamputc ts dt enddatetime intervalend periodend end",
    "date": "date countdate localdate startdate surveydate reportdate qtintervalcount datum dato fecha data jour"
    " yymmdd jjmmtt tag day",
    "time": "time starttime localtime timeofday begintime timeutc zeit uhrzeit tid tijd heure hora ora timeperiod"
    " period interval 5minutes 15minutes endtime timeending timeperiodending timegap timeslot slot",
    "hour": "hour hr hh uur hourofday hourbeginning hourstarting hourstart starthour stunde hourending endhour"
    " hourend he",
    "minute": "minute min minuto minuut mm",
    "year": "year yearrecord yr yyyy yy jahr annee an ano anio anno jaar vuosi aar",
    "month": "month monthrecord mo mth mnth monat mois mes mese maand",
    "monthday": "dayrecord dayofmonth dd dy dom dia dag giorno",
    "count": "count counts volume vol flow trafficvolume trafficcount vehiclecount vehicles veh totalvolume"
    " totalflow totalcount totalvehicles allmotorvehicles allvehicles hourlyvolume hourlycount hourlycounts dailytotal"
    " dailyvolume vph traffic anzahl kfz verkehrsstaerke verkehrsstarke intensity intensidad intensiteit debit"
    " trafikkmengde aantal comptage conteggio fahrzeuge anzfahrzeuge nvehicles noofvehicles numberofvehicles"
    " numvehicles countofvehicles volumen flusso total q value",
    "class": "class vehicleclass vehclass classification classcode classid classname classno vehicletype vehtype"
    " mode travelmode transportmode vehiclecategory category cat cl cls fhwaclass fahrzeugart fahrzeugklasse klasse"
    " vehicule typevehicule categorie classe tipovehiculo usertype",
    "estimated": "estimated isestimated imputed isimputed source",
}
NAMES = {role: names.split() for role, names in _NAMES.items()}
# These head either the name of a site or the counts of all its lanes.
WHOLE_ROAD_NAMES = ("road", "street", "counter", "intersection", "junction", "approach", "carriageway")
_ROLE_OF_NAME = {name: role for role, names in NAMES.items() for name in names}


def word_set(text: str) -> set[str]:
    return set(text.split())


COUNT_WORDS = word_set(
    "count counts volume volumes vol flow vehicles veh vph traffic anzahl kfz fahrzeuge debit comptage trafic aantal"
    " intensidad intensiteit vehicules vehiculos veic veicoli volumen flusso"
)
TOTAL_WORDS = word_set("total totals totalt totaal totale tot sum summe somme gesamt all alle both combined subtotal")
ID_WORDS = word_set("id ident identifiant identifier name nom nombre naam navn cod code no nr number key ref fk")
_LINKING_WORDS = word_set("de du del la of comptage")
_LANE_WORDS = word_set("lane ln l spur fs fahrstreifen voie carril felt channel ch det detector loop sensor")
_DIRECTION_WORDS = {"dir", "direction", "richtung", "ri", "r"}
_MOVEMENTS = {"left", "thru", "through", "right", "uturn", "straight"}
_MOVEMENT_LETTERS = {"l", "t", "r", "u"}
# A header with one of these words is not a count.
_OTHER_MEASURES = word_set(
    "speed occupancy occ mph kmh kph length headway gap density quality percent pct observed samples points status"
    " flag code type id class latitude lat longitude lon lng temp temperature rain snow wind humidity pressure price"
    " label timestamp weekday week date time year month hour number index limit geschwindigkeit avg average mean peak"
    " factor seconds travel aadt adt sales revenue amount no nr num key ref seq easting northing holiday hol day dow"
    " minute percentile median error coverage uptime battery voltage duration delay distance weight precipitation"
)
_COMPASS_LETTERS = {"n", "s", "e", "w", "ne", "nw", "se", "sw", "nb", "sb", "eb", "wb", "neb", "nwb", "seb", "swb"}
_COMPASS_WORDS = re.compile(
    r"((north|south)(east|west)?|east|west|in|out)bound|(north|south)(east|west)?|east|west"
    r"|nord|sud|ost|est|ouest|ovest|norte|sur|este|oeste|noord|zuid|oost"
)
_FOREIGN_POINTS = {
    **dict.fromkeys(("nord", "norte", "noord"), "n"),
    **dict.fromkeys(("sud", "sued", "sur", "zuid"), "s"),
    **dict.fromkeys(("ost", "est", "este", "oost"), "e"),
    **dict.fromkeys(("ouest", "ovest", "oeste"), "w"),
}
_ESTIMATED = re.compile(r"imput(ed|iert|e|ado)|estim(ated?|e|ado)|interpol(ated|iert|e)|geschatzt|patched|infilled")
_UNIT_IN_BRACKETS = re.compile(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]\s*$")
_CAMEL_CASE_JOIN = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|[0-9]+")
# Room for all the headers of the widest table that is allowed.
_CACHED_HEADERS = 8192


@lru_cache(maxsize=_CACHED_HEADERS)
def words(header: str) -> tuple[str, ...]:
    """Return a header's words and numbers in lower case, without accents or a unit in brackets."""
    text = _UNIT_IN_BRACKETS.sub("", header)
    text = _CAMEL_CASE_JOIN.sub(" ", text)
    text = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(char for char in text if not unicodedata.combining(char))
    return tuple(_WORD_OR_NUMBER.findall(text))


def key(header: str) -> str:
    """Return the form in which headers are compared: 'Site ID' and 'site_id' are both 'siteid'."""
    return "".join(words(header))


def role_of(header: str) -> str | None:
    return _ROLE_OF_NAME.get(key(header))


def role_among_words(header: str) -> str | None:
    """Return the role of a header such as 'id_carril' or 'Identifiant du site de comptage'."""
    parts = [word for word in words(header) if word not in ID_WORDS and word not in _LINKING_WORDS]
    return _ROLE_OF_NAME.get("".join(parts)) if len(parts) < len(words(header)) else None


def is_compass(word: str) -> bool:
    """Return whether a word is a direction such as N, SB, Southwest or Inbound."""
    word = key(word)
    return word in _COMPASS_LETTERS or bool(_COMPASS_WORDS.fullmatch(word))


def compass_point(name: str) -> str | None:
    """Return 'E' for any spelling of east, such as EB or Eastbound, and None for a name that is no compass point."""
    word = key(name).removesuffix("bound")
    word = _FOREIGN_POINTS.get(word, word)
    initials = re.sub("north|south|east|west", lambda match: match[0][0], word)
    return initials.removesuffix("b").upper() if initials in _COMPASS_LETTERS else None


def direction_spelling(name: str) -> str:
    """Return one spelling for a compass direction, whatever case it was typed in. Other names stay as they are."""
    if not is_compass(name):
        return name
    return name.upper() if key(name) in _COMPASS_LETTERS else name.capitalize()


def is_total(name: str) -> bool:
    """Return whether the name of a row, direction or lane says that it is a total."""
    first_word = next(iter(words(name)), "")
    return name == TOTAL or first_word in TOTAL_WORDS or key(name) in ("grandtotal", "twoway", "2way")


def is_summary(name: str) -> bool:
    """Return whether a row's label says that it is a total or an average of other rows."""
    return is_total(name) or key(name) in ("average", "mean")


def says_estimated(status: str) -> bool:
    return bool(_ESTIMATED.fullmatch(key(status)))


def mentions_total(header: str) -> bool:
    return bool(TOTAL_WORDS & set(words(header)))


def is_other_measure(header: str) -> bool:
    """Return whether a header names something other than a count, such as a speed or a percentage."""
    unitless = re.sub(
        r"(per|/) ?(hour|day)|\b(no|nr|num|number)\.? of\b|(?<=lane )(no|nr)\b", "", header, flags=re.IGNORECASE
    )
    return "%" in header or bool(_OTHER_MEASURES & set(words(unitless)))


def mentions_count(header: str) -> bool:
    return bool(COUNT_WORDS & set(words(header))) and not is_other_measure(header)


def is_lane_word(word: str) -> bool:
    return word in _LANE_WORDS


def series_named(header: str) -> tuple[str, str] | None:
    """Return the direction and lane that a header names, as in S1, NBL, 'Lane 2 Flow' or 'Northbound total'.

    Either may be empty. If the header names neither, return None.
    """
    if is_other_measure(header):
        return None
    parts = [word for word in words(header) if word not in COUNT_WORDS]
    # `words` drops what is in brackets, but 'Volume (NB)' has its direction there.
    bracketed = re.search(r"\((\w+)\)\s*$", header)
    if bracketed and is_compass(bracketed[1]):
        parts.append(key(bracketed[1]))
    if len(parts) == 1 and (movement := re.fullmatch(r"([nsew]b)([ltru])", parts[0])):
        return movement[1].upper(), movement[2].upper()

    direction, lane, other_words = take_direction_and_lane(parts)
    if lane:
        return direction, lane
    if not direction:
        return None
    if TOTAL_WORDS.intersection(other_words):
        return direction, TOTAL
    # A lone letter among other words is more likely an initial than a direction.
    if other_words and len(direction) == 1 and not direction.isdigit():
        return None
    return direction, ""


def take_direction_and_lane(parts: list[str]) -> tuple[str, str, list[str]]:
    """Return the direction and the lane among a header's words, and the words that are neither."""
    direction = ""
    lane = ""
    other_words = []
    remaining = list(parts)
    while remaining:
        word = remaining.pop(0)
        number_follows = bool(remaining) and remaining[0].isdigit()
        last_letter_follows = len(remaining) == 1 and len(remaining[0]) == 1
        if word in _DIRECTION_WORDS and number_follows:
            direction = remaining.pop(0)
        elif word in _LANE_WORDS and (number_follows or last_letter_follows):
            lane = remaining.pop(0).upper()
        elif is_compass(word):
            direction = direction_spelling(word)
            if number_follows:
                lane = remaining.pop(0)
        elif word in _MOVEMENTS or (direction and word in _MOVEMENT_LETTERS):
            lane = word.capitalize()
        else:
            other_words.append(word)
    return direction, lane, other_words
