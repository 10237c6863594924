"""The columns of each table, and which header stands for which."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from twin.base.errors import InputError
from twin.base.limits import MAX_COLORS, MAX_CONSTRAINTS, MAX_ORDERS
from twin.tables.report import listed
from twin.tables.rows.signs import STAR
from twin.tables.table import SURE, header_key


@dataclass(frozen=True)
class Field:
    name: str
    meaning: str
    spellings: str = ""
    """Other headers that mean the same, as keys."""
    hints: str = ""
    """Headers that may mean the field. They are suggested, never taken."""
    required: bool = False
    beside: str = ""
    """Fields of which one must be there for a header to be taken as this one."""

    def is_hinted_at(self, headers: Sequence[str]) -> bool:
        return any(header_key(header) in self.hints.split() for header in headers)


@dataclass(frozen=True)
class Schema:
    name: str
    fields: tuple[Field, ...]
    limit: int | None = None
    other_form: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    """The fields of the table's other form, and the required ones that they stand in for."""

    @property
    def time_fields(self) -> set[str]:
        """The names of the fields that hold dates or times."""
        names = {each.name for each in self.fields}
        return set() if self is CHANGEOVERS else names & _TIME_FIELDS

    def chosen(self, columns: Mapping[str, str]) -> dict[str, str]:
        """The part of a user's mapping that is about this table, by field name."""
        places = ((*_place_of(key), header) for key, header in columns.items())
        return {name: header for table, name, header in places if table == self.name}

    def keys(self, chosen: Mapping[str, str]) -> set[str]:
        """The keys by which a header row is recognized."""
        known = (f"{header_key(each.name)} {each.spellings} {each.hints}" for each in self.fields)
        mapped = {*map(header_key, chosen.values())} - {""}
        needed = (f"{header_key(f.name)} {f.spellings}" for f in self.fields if f.required)
        sure = {SURE + key for key in (*" ".join(needed).split(), *mapped)}
        return {*" ".join(known).split(), *mapped, *sure}

    def match(self, headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[int]]:
        """For each field that has any, the places of the headers that fit it best."""
        found = {name: places_of(header, headers) for name, header in chosen.items()}
        keys = [header_key(header) for header in headers]
        for fits in (_is_name, _is_spelling, _is_typo):
            for field in self.fields:
                taken = {place for places in found.values() for place in places}
                free = (place for place, key in enumerate(keys) if key and place not in taken)
                if field.name not in found and (
                    places := [place for place in free if fits(field, keys[place])]
                ):
                    found[field.name] = _first_spelled(field, keys, places)
        found = {name: places for name, places in found.items() if places}
        stand_ins, usual = self.other_form
        is_usual = usual and usual[-1] in found
        unwanted = {*stand_ins} if is_usual or not found.keys() >= {*stand_ins} else {*usual}
        for field in self.fields:
            is_alone = field.beside and found.keys().isdisjoint(field.beside.split())
            if (is_alone or field.name in unwanted) and field.name not in chosen:
                found.pop(field.name, None)
        return found

    def required(self, found: Collection[str]) -> list[str]:
        """The fields that the table needs, in the form that those `found` show."""
        stand_ins, usual = self.other_form
        names = [field.name for field in self.fields if field.required]
        if any(name in found for name in stand_ins):
            return [*stand_ins, *(name for name in names if name not in usual)]
        return names

    def absent(self, found: Collection[str]) -> list[str]:
        """The fields that were not found, and that would be of use."""
        unneeded = {*self.other_form[0], *self.other_form[1]} - {*self.required(found)}
        names = (each.name for each in self.fields if not each.beside)
        return [name for name in names if name not in found and name not in unneeded]


def places_of(header: str, headers: Sequence[str]) -> list[int]:
    """Where a header that a user named stands: as written, or else by its key."""
    exact = [place for place, each in enumerate(headers) if each == header]
    key = header_key(header)
    return exact or [place for place, each in enumerate(headers) if key and header_key(each) == key]


def _first_spelled(field: Field, keys: Sequence[str], places: list[int]) -> list[int]:
    """The places of the spelling that the field lists first, as `Lane No` before `Lane Name`."""
    best = next(
        (key for key in field.spellings.split() if key in (keys[at] for at in places)), None
    )
    return [place for place in places if best in (None, keys[place])]


def _is_name(field: Field, key: str) -> bool:
    return key == header_key(field.name)


def _is_spelling(field: Field, key: str) -> bool:
    return key in field.spellings.split()


def _is_typo(field: Field, key: str) -> bool:
    """Whether a key is the field's name with a letter dropped, doubled or swapped.

    A changed letter does not count, since it makes other words, such as "ordered".
    """
    name = header_key(field.name)
    if field.required or len(name) < 6 or abs(len(key) - len(name)) > 1 or key[0] != name[0]:
        return False
    slips = (
        name[:at] + slip + name[at + 2 :]
        for at in range(1, len(name) - 1)
        for slip in (name[at + 1], name[at] + name[at : at + 2], name[at + 1] + name[at])
    )
    return key in slips


_TIME_FIELDS = {
    *("due_date", "arrival", "arrival_date", "start", "from", "until"),
    *("time", "date", "day", "entry_time", "exit_time", "exit_date"),
}
_ORDER_ID = "order orderno ordernr ordernumber", "id auftrag auftragsnummer auftragsnr commande"
_CAR_ID = "car carno carnumber", "vin carrier skid bodyid vehicle vehicleid karosse fahrzeug"

ORDERS = Schema("orders", (
    Field("color", "The paint", "colour paintcolor paintcolour",
          "paint colors colours colorcode colourcode colorname farbe farbcode lack couleur colore",
          required=True),
    Field("body", "The body type: an order fits only a car of its type", "bodytype",
          "type model variant bodystyle karosserie karosserietyp modell typ carrosserie"),
    Field("sequence", "The order's place in the plan", "seq seqno sequenceno sequencenumber",
          "rank sequenz reihenfolge folgenummer"),
    Field("due_date", "The day on which the order is due", "due dueday",
          "date day deadline deliverydate datum termin liefertermin fällig"),
    Field("features", "Options, separated by |", "feature", "options merkmale ausstattung"),
    Field("order_id", "The order's id", *_ORDER_ID),
    Field("car_id", "The id of the car that enters with the order", *_CAR_ID),
    Field("arrival", "When the car reaches the buffer", "arrivaltime arrived arrivedat",
          "time timestamp ankunft zeit zeitstempel uhrzeit"),
    Field("arrival_date", "Its day, if the arrival is only a time of day", "arrivalday",
          beside="arrival"),
), MAX_ORDERS)  # fmt: skip
CONSTRAINTS = Schema("constraints", (
    Field("name", "The rule's name", "constraint", "rule regel"),
    Field("when", "The formula of the orders that it applies to", "formula condition",
          "feature bedingung", required=True),
    Field("max", "How many such orders a window may hold", "maximum", "m limit", required=True),
    Field("window", "A number of cars, or a duration", "", "n fenster", required=True),
    Field("start", "When a time window starts", "starttime", "beginn"),
    Field("weight", "What breaking it costs", "", "priority penalty gewicht"),
    Field("at", "Who needs it: assembly, or paint for one that ends at the Paint Shop"),
    Field("hard", "yes if it must not be broken while any other order can leave"),
    Field("from", "When it begins to hold"),
    Field("until", "When it no longer holds"),
    Field("among", "The formula of the only orders that it sees, such as one assembly line's"),
), MAX_CONSTRAINTS)  # fmt: skip
EVENTS = Schema("events", (
    Field("time", "When it happened", "timestamp datetime eventtime eventtimestamp",
          "date zeit zeitstempel uhrzeit datum", required=True),
    Field("event", "enter, leave, lock, unlock, block, unblock or remove", "eventtype",
          "type action direction movement ereignis richtung bewegung", required=True),
    Field("car_id", "The car", *_CAR_ID, required=True),
    Field("lane", "The lane: its number from 1, or its name", "laneno lanenumber laneid lanename",
          "line bahn spur", required=True),
    Field("order_id", "The order that the car entered or left with", *_ORDER_ID),
    Field("buffer", "body or sequence; paint for a car that is scrapped between the two"),
    Field("entry_time", "With one row a car, in place of time and event: when it entered",
          "entry enter entered in timein intime entertime enteredat entryat entrytimestamp entryts "
          "tsin tin datetimein entrydatetime arrival arrivaltime arrived arrivedat inbound "
          "einlauf einlaufzeit eingang eingangszeit einfahrt einfahrtzeit eintritt ein"),
    Field("exit_time", "And when it left; empty if it is still inside",
          "exit leave left exited out timeout outtime leavetime leftat exitedat exitat "
          "exittimestamp exitts tsout tout datetimeout exitdatetime departure departuretime "
          "departed departedat outbound auslauf auslaufzeit ausgang ausgangszeit ausfahrt "
          "ausfahrtzeit austritt aus"),
    Field("date", "The day, if the time or entry is only a time of day",
          "day datum eventdate entrydate datein indate", beside="time entry_time"),
    Field("exit_date", "The exit's day, if it has a column of its own", "dateout outdate leavedate",
          beside="exit_time"),
), other_form=(("entry_time", "exit_time"), ("time", "event")))  # fmt: skip
EVENTS_WITHOUT_LANES = replace(
    EVENTS,
    fields=tuple(
        replace(each, required=False, spellings=f"{each.spellings} place placeno slot")
        if each.name == "lane"
        else each
        for each in EVENTS.fields
    ),
)
"""The events of a rack, or of a line without a Body Buffer."""
CHANGEOVERS = Schema("changeovers", (
    Field("from", "The color before, or *", "fromcolor fromcolour", f"before von {STAR}",
          required=True),
    Field("to", "The color after, or *", "tocolor tocolour", "after nach", required=True),
    Field("cost", "What the change costs", "costs", "price kosten", required=True),
), (MAX_COLORS + 1) ** 2)  # fmt: skip
PAINT = Schema("paint", (
    Field("time", "When a car was painted", "timestamp datetime", "zeit zeitstempel"),
    Field("paint_lane", "Its paint lane, from 1", "lane paintline", "line booth kabine"),
    Field("order_id", "Its order", *_ORDER_ID),
    Field("car_id", "Or its car", *_CAR_ID),
    Field("day", "For totals: the production day", "date", "datum tag"),
    Field("passes", "For totals: cars painted, with repaints", "", "cars painted"),
    Field("changeovers", "For totals: runs of one color", "", "changes runs farbwechsel"),
), 3 * MAX_ORDERS)  # fmt: skip
STOPS = Schema("stops", (
    Field("start", "When it begins", "starttime", "time from beginn", required=True),
    Field("minutes", "How long it lasts", "", "duration dauer minuten", required=True),
    Field("date", "Its day, if the start is only a time of day", "day datum startdate",
          beside="start"),
    Field("where", "body_shop, paint_shop, or a lane", "shop", "area bereich", required=True),
), 100_000)  # fmt: skip
SCHEMAS = {
    schema.name: schema for schema in (ORDERS, EVENTS, CONSTRAINTS, CHANGEOVERS, PAINT, STOPS)
}
PAINT_INPUT = Schema("paint_input", (
    Field("time", "When it went into the Paint Shop", required=True),
    Field("order_id", "The order", required=True),
), MAX_ORDERS)  # fmt: skip


def _place_of(key: str) -> tuple[str, str]:
    """The table and field of a mapping's key. A bare name is that of the first table to have it."""
    table, _, name = key.strip().casefold().rpartition(".")
    if not table and name == "from":  # it meant this before the rules had such a column too
        table = CHANGEOVERS.name
    for schema in SCHEMAS.values():
        for field in schema.fields:
            if table in ("", schema.name) and _is_name(field, header_key(name)):
                return schema.name, field.name
    raise InputError(
        f"there is no column {key!r} to map: choose {listed(each.name for each in ORDERS.fields)},"
        " or one such as events.time or constraints.when"
    )
