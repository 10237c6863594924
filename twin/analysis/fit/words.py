"""A fit in words, for the command line and the data page alike."""

from typing import Any

import pandas as pd

from twin.analysis.fit.fitting import GOOD, MOST_DROPPED, SETTINGS, PaintShopFit
from twin.base.wording import counted

_DROPPED_NAMED = 0.1  # of the log
_TRUST = {
    "good": "Its paint batches can be trusted to about that.",
    "fair": "Use it to rank strategies, and take its batches as rough.",
    "poor": "This shop does not work like ours: do not take the twin's batches as a forecast.",
}


def verdict(fit: PaintShopFit) -> str:
    later = int(fit.days["held_out"].sum())
    unit = "part" if fit.days["day"][0].startswith("part") else "day"
    held_out = counted(later, f"later {unit}")
    sentences = [
        f"The fit is {fit.grade}. On {held_out} that it has not seen, it misses the cars per "
        f"paint batch by {fit.error('after'):.1%}, against {fit.error('before'):.1%} before."
    ]
    if fit.dropped >= _DROPPED_NAMED:
        sentences.append(_what_was_dropped(fit))
    if fit.dropped >= MOST_DROPPED:
        sentences.append("Do not take the twin's batches as a forecast.")
    elif fit.alike and fit.grade != "poor":
        sentences.append(
            f"Daily totals cannot settle: {', '.join(fit.alike)}. So it may miss by more under "
            "another strategy. Enter the settings that you know, or bring a log of passes."
        )
    else:
        sentences.append(_TRUST[fit.grade])
    if (fit.pattern_error or 0) > 2 * GOOD:
        sentences.append(
            f"It re-sorts the cars otherwise than the log shows, in {fit.pattern_error:.0%} of the "
            "passes."
        )
    return " ".join(sentences)


def _what_was_dropped(fit: PaintShopFit) -> str:
    words = f"It had to leave out {fit.dropped:.0%} of the log, whose days do not match the cars'."
    if fit.scenario.is_scheduled:
        words += (
            " The orders have no times: tell the cars a day and the working days, and fit again."
        )
    return words


def settings_frame(fit: PaintShopFit) -> pd.DataFrame:
    def source(key: str) -> str:
        if (
            key == "batch_limit"
            and key in fit.read_off
            and shops[0].batch_limit == fit.shop.batch_limit
        ):
            return "no other shows in the log; if you have one, enter it and fit again"
        if key.startswith("primer_") and not fit.shop.has_primer_buffer:
            return "the shop has no Primer Buffer"
        if key in fit.read_off:
            return "read off the log"
        if key in fit.alike:
            return f"cannot be determined: {_choices(fit.alike[key])} do as well"
        unseen = key == "rework_turns" or (key == "rework_limit" and fit.pattern_error is None)
        return "cannot be determined, so kept" if unseen else "searched"

    shops = (fit.scenario.plant.paint_shop, fit.shop)
    rows = [(key, *(_text(getattr(shop, key)) for shop in shops), source(key)) for key in SETTINGS]
    return pd.DataFrame(rows, columns=["Setting", "Before", "Fitted", "How"])


def _text(value: Any) -> str:
    return "none" if value is None else str(value)


def _choices(values: list[Any]) -> str:
    first, last = _text(values[0]), _text(values[-1])
    return f"{first} {'and' if len(values) == 2 else 'to'} {last}"
