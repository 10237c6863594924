"""A fit in words, for the command line and the data page alike."""

from typing import Any

import pandas as pd

from twin.analysis.fit.fitting import GOOD, SETTINGS, Fit
from twin.base.wording import counted

_TRUST = {
    "good": "Its paint batches can be trusted to about that.",
    "fair": "Use it to rank strategies, and take its batches as rough.",
    "poor": "This shop does not work like ours: do not take the twin's batches as a forecast.",
}


def verdict(fit: Fit) -> str:
    later = int(fit.days["held_out"].sum())
    unit = "part" if fit.days["day"][0].startswith("part") else "day"
    held_out = counted(later, f"later {unit}")
    sentences = [
        f"The fit is {fit.grade}. On {held_out} that it has not seen, it misses the cars per "
        f"paint batch by {fit.error('after'):.1%}, against {fit.error('before'):.1%} before."
    ]
    if fit.alike and fit.grade != "poor":
        sentences.append(
            f"Daily totals cannot tell apart: {', '.join(fit.alike)}. So it may miss by more under "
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


def settings_frame(fit: Fit) -> pd.DataFrame:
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
            return f"cannot be told: {_choices(fit.alike[key])} do as well"
        unseen = key == "rework_turns" or (key == "rework_limit" and fit.pattern_error is None)
        return "cannot be told, so kept" if unseen else "searched"

    shops = (fit.scenario.plant.paint_shop, fit.shop)
    rows = [(key, *(_text(getattr(shop, key)) for shop in shops), source(key)) for key in SETTINGS]
    return pd.DataFrame(rows, columns=["Setting", "Before", "Fitted", "How"])


def _text(value: Any) -> str:
    return "none" if value is None else str(value)


def _choices(values: list[Any]) -> str:
    first, last = _text(values[0]), _text(values[-1])
    return f"{first} {'and' if len(values) == 2 else 'to'} {last}"
