"""From the bytes that came to JSON in UTF-8: packing, character sets and padding."""

import codecs
import gzip
import io
import re
import zlib
from contextlib import suppress
from typing import NamedTuple

from twin.base.errors import InputError
from twin.live.protocol.messages import MAX_REQUEST_BYTES

_GZIP = b"\x1f\x8b"
_JSON_START = re.compile(rb"\s*[\[{](?!\0)")
_PADDING = re.compile(rb'(?<!\0)\0++(?=[ "]|\Z)|\A\0++')
_WESTERN = ("iso8859-1", "iso8859-15", "cp1252", "ascii")
_NO_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class TooLargeError(ValueError):
    def __init__(self) -> None:
        super().__init__(f"a request may have {MAX_REQUEST_BYTES:,} bytes at most, packed or not")


class Headers(NamedTuple):
    """What HTTP says about a body. A message over MQTT has no such thing."""

    charset: str | None = None
    content_encoding: str | None = None


def plain_json(body: bytes, headers: Headers | None, warnings: list[str]) -> bytes:
    """The body unpacked, in UTF-8 and without padding. Raises InputError or TooLargeError."""
    if len(body) > MAX_REQUEST_BYTES:
        raise TooLargeError
    body = _unpacked(body, (headers and headers.content_encoding) or "")
    body = _in_utf8(body, headers, warnings)
    return _PADDING.sub(b"", body) if b"\0" in body else body


def readable(body: bytes) -> bytes:
    """The body as plain JSON if it can be made that, and otherwise as it came."""
    with suppress(InputError, TooLargeError):
        return plain_json(body, None, [])
    return body


def _unpacked(body: bytes, declared: str) -> bytes:
    """Goes by the first bytes, since MQTT has no header and some programs set a wrong one."""
    declared = declared.strip().lower()
    try:
        if body.startswith(_GZIP):
            with gzip.GzipFile(fileobj=io.BytesIO(body)) as packed:
                return _within_limit(packed.read(MAX_REQUEST_BYTES + 1))
        if body[:1] == b"x" and int.from_bytes(body[:2]) % 31 == 0:  # zlib's header
            return _inflated(body, zlib.MAX_WBITS)
        if declared == "deflate":  # some leave that header out
            return _inflated(body, -zlib.MAX_WBITS)
    except (OSError, EOFError, zlib.error) as error:
        if not _JSON_START.match(body):
            raise InputError(f"the packed body is damaged or cut short ({error})") from None
    if declared in ("br", "zstd", "compress") and not _JSON_START.match(body):
        raise InputError(f"a body cannot be packed with {declared}: use gzip or deflate")
    return body


def _inflated(body: bytes, window: int) -> bytes:
    inflater = zlib.decompressobj(window)
    unpacked = _within_limit(inflater.decompress(body, MAX_REQUEST_BYTES + 1))
    if not inflater.eof or inflater.unused_data.strip(b"\0"):
        raise EOFError("it does not end where its packing does")
    return unpacked


def _within_limit(unpacked: bytes) -> bytes:
    if len(unpacked) > MAX_REQUEST_BYTES:
        raise TooLargeError
    return unpacked


def _in_utf8(body: bytes, headers: Headers | None, warnings: list[str]) -> bytes:
    marked = next((name for mark, name in _MARKS.items() if body.startswith(mark)), None)
    if not marked and body.isascii() and _JSON_START.match(body):
        return body
    named = marked or (headers and headers.charset)
    charset = _charset(named) if named else None
    # Some servers name Latin-1 whatever they send, and real Latin-1 is hardly ever valid UTF-8.
    if charset in (None, "utf-8", *_WESTERN):
        with suppress(UnicodeError):
            return body.decode().encode()
    if named and not charset:
        raise InputError(f"there is no charset {named[:40]!r}: send the JSON in UTF-8")
    if headers and not charset:
        raise InputError(
            "the JSON is not in UTF-8: name its charset, as in "
            "Content-Type: application/json; charset=iso-8859-1"
        )
    if not charset:
        warnings.append("the message is not in UTF-8, and was read as Windows-1252")
    try:
        # Browsers too read Latin-1 as Windows-1252, which has letters for its control codes.
        return body.decode("cp1252" if charset in (None, "iso8859-1") else charset).encode()
    except (UnicodeError, LookupError):
        raise InputError(f"the JSON is not in {charset or 'UTF-8'}") from None


def _charset(name: str) -> str | None:
    """Python's name for a character set, or None if there is no such set."""
    with suppress(LookupError, ValueError):
        if (found := codecs.lookup(name).name) not in _NO_CHARSETS:
            return found
    return None
