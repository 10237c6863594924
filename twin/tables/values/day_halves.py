"""AM and PM in other languages, from Babel's locale data."""

import re
from functools import cache

_WORDED = re.compile(
    r"(\D{0,24}?)\s*(\d\d?)([:.]\d\d(?:[:.,]\d+){0,2})\s*(\D{0,24}?)\s*(Z|[+-][\d:]+)?"
)
_LONGEST_TIME = 60


def with_am_or_pm(text: str) -> str:
    """A time of day with AM or PM for its own word: `오후 3:05` is `3:05 PM`. Other text stays."""
    match = _WORDED.fullmatch(text) if len(text) <= _LONGEST_TIME else None
    if not match:
        return text
    before, hour, rest, after, offset = match.groups("")
    word = _key(before + after)
    if not word or (before and after) or int(hour) > 12:
        return text
    half = word if word in ("am", "pm") else _halves().get(word)
    return f"{hour}{rest} {half.upper()}{offset}" if half else text


def _key(word: str) -> str:
    return "".join(word.casefold().replace(".", "").split())


@cache
def _halves() -> dict[str, str]:
    """Whether each word means "am" or "pm". A word on which languages differ is left out."""
    from babel import Locale, localedata
    from babel.core import get_global

    official = {
        language
        for languages in get_global("territory_languages").values()
        for language, use in languages.items()
        if use["official_status"] in ("official", "de_facto_official")
    }
    meanings: dict[str, set[str]] = {}
    for language in filter(localedata.exists, official):
        for widths in Locale.parse(language).day_periods.values():
            for names in (widths.get("abbreviated", {}), widths.get("wide", {})):
                for half in {"am", "pm"}.intersection(names):
                    meanings.setdefault(_key(names[half]), set()).add(half)
    return {word: halves.pop() for word, halves in meanings.items() if len(halves) == 1}
