"""A format of dates or times that a user states, in the codes of strftime."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from twin.base.errors import InputError

EXAMPLE = "%d.%m.%Y %Hh%M"
CODES = "%Y is the year, %m the month, %d the day, %H the hour, %M the minute and %S the second"

_BETWEEN_FORMATS = " or "
_PROBE = datetime(2024, 11, 23, 17, tzinfo=UTC)
_NO_DAY = datetime(1900, 1, 1).date()  # what strptime gives for a format without a date


class TimeFormat:
    """One format, or several with `or` between them. Raises InputError for one that is unusable."""

    def __init__(self, text: str) -> None:
        self._formats = [each.strip() for each in text.split(_BETWEEN_FORMATS)]
        self._probes = [_probed(each) for each in self._formats]

    def in_iso(self, text: str) -> str:
        """A date, a time of day or both in ISO form, if the text fits. Otherwise it stays."""
        for form, probe in zip(self._formats, self._probes, strict=True):
            with suppress(ValueError):
                moment = datetime.strptime(text, form)
                if probe.date() == _NO_DAY:
                    return moment.timetz().isoformat()
                return moment.isoformat(" ") if probe.hour else moment.date().isoformat()
        return text


def _probed(form: str) -> datetime:
    """What a format keeps of a known time. It must be the whole date, the hour, or both."""
    with suppress(ValueError, re.error):
        has_day_alone = re.search("%[de]", form) and not re.search("%[YyG]", form)
        kept = datetime.min if has_day_alone else datetime.strptime(_PROBE.strftime(form), form)
        has_date, has_hour = kept.date() == _PROBE.date(), kept.hour == _PROBE.hour
        if (has_date and not kept.hour) or (has_hour and (has_date or kept.date() == _NO_DAY)):
            return kept
    raise InputError(
        f"the time format {form[:60]!r} gives no whole date or time of day. Write one such as "
        f"{EXAMPLE}, where {CODES} (--time-format)"
    )
