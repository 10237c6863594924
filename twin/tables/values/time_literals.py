"""Times as PLCs and programming languages write them, each turned into the plain time inside."""

import re

_LONGEST = 120
_TYPED = re.compile(r"[A-Za-z_]+#(\d[-\d:._]*)(?:\(?(Z|UTC[-+\d:]*|[-+][\d:]+)\)?)?")
"""IEC 61131-3, as in DT#2024-05-13-11:52:00 or TOD#11:52:00."""
_QUOTED = re.compile(r"""[A-Za-z{][\w. ]*\(?["']([^"']+)["'].*|["']([^"']+)["'][\w: ]*""")
"""As in Timestamp('...'), ISODate("..."), TIMESTAMP '...', {ts '...'} or '...'::timestamp."""
_ZONE_BESIDE = re.compile(
    r""".*[ T]\d\d?:[\d:.]+["'].*(?:tz\w* ?=|time ?zone) *["'](.*)""", re.IGNORECASE
)
"""A quoted time without an offset, whose zone is named after it, as in R's tz = "UTC"."""
_FENCED = re.compile(r"#(.+)#|(?:~[A-Z])?\[(.+)\]")
"""Visual Basic, Elixir, and the logs of web servers."""
_CALLED = re.compile(
    r"(?:new |\w+\.)*(?:[Dd]ate[Tt]ime|date|Timestamp|LocalDate(?:Time)?\.of)"
    r"\((\d{4}(?:, ?\d\d?){2,5})(?:, ?(\d+))?(, ?tzinfo=[\w.<]*(?:utc|UTC)>?)?\)"
)
"""As in datetime(2024, 5, 13, 11, 52). JavaScript's Date is not one: its months count from 0."""
_SINCE_1970 = re.compile(r"(?:\\?/|new )?Date\((\d{13})(?:[-+]\d{4})?\)(?:\\?/)?")
_NAMED_OFFSET = re.compile(r"(.*\d [-+]\d{4}) (?:[A-Z]{3,5}|[-+]\d\d)(?: m=[-+][\d.]+)?")
"""Go, which names the zone after its offset."""
_WITH_UNITS = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?(.*)")


def without_literal(text: str) -> str:
    """The date or time that a literal holds. Any other text is returned as it is."""
    if len(text) > _LONGEST:
        return text
    if typed := _TYPED.fullmatch(text):
        return typed[1].replace("_", "") + (typed[2] or "")
    if zone := _ZONE_BESIDE.fullmatch(text):
        quoted = _QUOTED.fullmatch(text)
        is_utc = re.fullmatch(r"(?:UTC|GMT)\W*", zone[1])
        # Any other zone cannot be dropped, so such a text stays, and is refused.
        return f"{quoted[1] or quoted[2]}Z" if quoted and is_utc else text
    for wrapper in (_QUOTED, _FENCED, _SINCE_1970, _NAMED_OFFSET):
        if wrapped := wrapper.fullmatch(text):
            return next(filter(None, wrapped.groups()))
    if called := _CALLED.fullmatch(text):
        return _called_time(called)
    if with_units := _WITH_UNITS.fullmatch(text):
        return "{}-{}-{} {}".format(*with_units.groups()).strip()
    return text


def _called_time(call: re.Match[str]) -> str:
    year, month, day, hour, minute, second, *_ = [*map(int, call[1].split(",")), 0, 0, 0]
    # The seventh number counts nanoseconds in Java, milliseconds in C#, and else microseconds.
    digits = 9 if "Local" in call[0] else 3 if "DateTime" in call[0] else 6
    fraction, zone = (call[2] or "").zfill(digits), "Z" if call[3] else ""
    return f"{year}-{month}-{day} {hour}:{minute:02}:{second:02}.{fraction}{zone}"
