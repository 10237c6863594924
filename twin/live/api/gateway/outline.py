"""As much as can be made out of a message that has been refused."""

from contextlib import suppress
from typing import Any

from twin.base.errors import InputError
from twin.live.api.gateway import values
from twin.live.api.gateway.bodies import readable
from twin.live.api.gateway.messages import content_of
from twin.live.protocol.places import BODY, BUFFERS, PAINT
from twin.live.recording.refusals import IDS_KEPT, RefusedEvent

_ABOUT_NO_BUFFER = ("paint", "orders", "announce")
_ABOUT_BOTH_BUFFERS = ("change", "rules")
_LONGEST_ID = 200


def events_in(body: bytes) -> list[RefusedEvent]:
    """The id of each event in JSON that may be faulty, and the buffers that it may be about."""
    try:
        content = content_of(readable(body))  # its fault may be a charset that was not named
    except InputError:
        content = None
    is_list = isinstance(content, list) and len(content) <= IDS_KEPT
    return [_event(item) for item in (content if is_list else [content])]


def buffer_in(body: bytes) -> str | None:
    """The buffer that a question is about, or None if that cannot be made out."""
    with suppress(InputError):
        if isinstance(content := content_of(body), dict):
            buffer = _text(content.get("buffer") or BODY).lower()
            return buffer if buffer in BUFFERS else None
    return None


def _event(content: Any) -> RefusedEvent:
    if not isinstance(content, dict):
        return RefusedEvent(None, BUFFERS)
    event_id, kind = _text(content.get("id")) or None, _text(content.get("event")).lower()
    buffer = _text(content.get("buffer") or BODY).lower()
    if kind in _ABOUT_NO_BUFFER or (kind, buffer) == ("remove", PAINT):
        return RefusedEvent(event_id, ())
    is_about_one = buffer in BUFFERS and kind not in _ABOUT_BOTH_BUFFERS
    lacks_order = kind == "enter" and not content.get("order")
    return RefusedEvent(event_id, (buffer,) if is_about_one else BUFFERS, lacks_order)


def _text(value: Any) -> str:
    """A name as the protocol would take it, or else no text."""
    with suppress(ValueError):
        if type(name := values.as_name(value)) in (str, int):
            text = str(name).strip("\0 ").strip()
            return text if len(text) <= _LONGEST_ID else ""
    return ""
