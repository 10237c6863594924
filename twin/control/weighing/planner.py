"""A weighing strategy's settings, and the memory that its decisions work in."""

from typing import Annotated, NamedTuple

from twin.base.compiled import Array
from twin.base.limits import MAX_BODIES, MAX_COLORS, MAX_LANES, MAX_SLOTS
from twin.base.records import Record, Records
from twin.control.weighing.amounts import Amounts
from twin.control.weighing.offers import Offers
from twin.control.weighing.prices import Prices
from twin.control.weighing.settings import Settings
from twin.control.weighing.tuning import LONGEST_HORIZON, LONGEST_SHORTLIST
from twin.plant.rules.history import Tally


class Candidate(Record):
    place: int
    slot: int
    rules: float
    paint: float
    lateness: float
    ahead: float  # what its car uncovers, and the exits that follow
    total: float
    steps: int
    plan: Annotated[Array, "i4", LONGEST_HORIZON]  # the pool places of its look-ahead


class LaneCost(Record):
    fit: float  # by body or by color
    options: float
    in_the_way: float
    length: float
    parking: float
    total: float


class Scratch(Record):
    prices: Annotated[Records[Prices], 1]
    shortlisted: int
    shortlist: Annotated[Records[Candidate], LONGEST_SHORTLIST]
    # The buffer in thought.
    offers: Annotated[Records[Offers], 1]
    tallies: Annotated[Records[Tally], 1]
    heads: Annotated[Array, "i4", MAX_SLOTS]
    # For an entry.
    lanes: Annotated[Records[LaneCost], MAX_LANES]
    bodies: Annotated[Array, "i4", MAX_BODIES]  # how many orders have each
    runs: Annotated[Array, "i4", MAX_LANES]  # of one color, in each lane
    colors: Annotated[Array, "i4", MAX_COLORS]  # how many cars have each
    open_ends: Annotated[Array, "i4", MAX_COLORS]  # how many lanes with room end in each
    leads_to_entering: Annotated[Array, "u1", MAX_COLORS]
    option_worth: Annotated[Records[Amounts], 1]


class Weigher(NamedTuple):
    settings: Settings
    scratch: Scratch
