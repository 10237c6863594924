"""The addresses to which the operator's pages lead, and how they word a time."""

from urllib.parse import urlencode

from twin.base import clock
from twin.live.protocol.places import BODY, SEQUENCE
from twin.server.live_plants import REAL, SIMULATED
from twin.server.run_request import Query, one_of


def source_of(query: Query) -> str:
    return SIMULATED if one_of(query, "feed") == "simulated" else REAL


def live_link(source: str, page: str = "", **values: object) -> str:
    query = urlencode(({"feed": "simulated"} if source == SIMULATED else {}) | values, safe=":")
    return f"/live{page}?{query}".removesuffix("?")


def moment_link(source: str, step: int, place: str = BODY) -> str | None:
    """The twin, rewound to a step of a buffer. Before the first there is nothing to show.

    The Paint Shop goes by the Body Buffer's steps.
    """
    view = {} if place == BODY else {"view": place}
    moment = {"sequence_event" if place == SEQUENCE else "event": step}
    query = urlencode({"scenario": source, "strategy": "recorded", **view, **moment})
    return f"/?{query}" if step else None


def day_and_minute(time: int) -> str:
    moment = clock.to_datetime(time)
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}"
