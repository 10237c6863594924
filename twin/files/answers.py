"""The set-up's questions, as typed, and the plant settings that they tell.

An empty answer is "I don't know": its settings stay assumed.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_ANNOUNCED, MAX_LANES, MAX_ORDERS, MAX_SLOTS
from twin.control.strategies import RECORDED
from twin.control.today import AS_THEY_COME, BY_COLOR
from twin.files.setting_text import nested_settings, setting_text, setting_value, typed_setting
from twin.plant.settings.calendar import WEEKDAYS, days_in_words
from twin.plant.settings.plant import MAX_PAINT_LANES, MAX_REPAINT_RATE, PaintShopSettings, Plant
from twin.tables.values.numbers import whole_number

Texts = dict[str, str]

TODAY = "today.strategy"
_TODAY_AFTER_PAINT, _TODAY_SOURCE = "today.sequence_strategy", "promise.today_source"

_PRIMER_LANES, _PRIMER_SLOTS, _PRIMER_FILL = _PRIMER_KEYS = tuple(
    f"paint_shop.primer_{name}" for name in ("lanes", "lane_slots", "fill")
)
_MOST_PRIMER_SLOTS = 100
_USUAL_PRIMER_FILL = str(PaintShopSettings().primer.fill)
_REPAINT, _CARS, _PAINT_LANES = (
    "paint_shop.repaint_rate",
    "rates.cars_a_day",
    "paint_shop.paint_lanes",
)
_DAYS = "calendar.days"
ANNOUNCED = "body_buffer.announced"
_NO_BUFFER = "If there is no such buffer, choose “Nothing”."
_NOT_KNOWN = "Leave it empty if you don't know."


class _Topic(NamedTuple):
    """Questions whose answers give their settings together."""

    settings: tuple[str, ...]
    answers: Callable[[Texts], Texts]
    """Takes the settings, and gives the answers that they stand for."""
    told: Callable[[Texts], Texts]
    """Takes the answers, and gives the settings that they state. Raises InputError."""


def answers_of(settings: Texts) -> Texts:
    """The answers that the questions show for these settings, which are texts by dotted key."""
    answers = {key: text for topic in _TOPICS for key, text in topic.answers(settings).items()}
    return answers | {TODAY: _today_answer(settings)}


def with_answers(settings: Texts, answers: Texts) -> tuple[Texts, list[Problem]]:
    """The settings as the answers leave them. A problem's `column` is the answer at fault.

    What the questions show unchanged stays exactly as it was told, or assumed.
    """
    result, problems = dict(settings), list[Problem]()
    for topic in _TOPICS:
        shown = topic.answers(settings)
        given = {key: answers.get(key, text).strip() for key, text in shown.items()}
        if given == shown and _are_sound({k: settings[k] for k in topic.settings if k in settings}):
            continue
        try:
            told = topic.told(given)
        except InputError as error:
            problems += error.problems
            told = {key: text for key, text in given.items() if key.endswith(".kind")}
        result = {key: text for key, text in result.items() if key not in topic.settings}
        result |= {key: text for key, text in told.items() if text}
    return result, problems


def with_today(settings: Texts, answer: str | None, in_files: Texts) -> Texts:
    """The settings with [today] as the `answer` gives it: a strategy's name, or empty if unknown.

    Today's Sequence Buffer follows the other answers, so this comes after `with_answers`.
    `in_files` are the settings before any edit.
    """
    shown = _today_answer(settings)
    has_promise = any(key.startswith("promise.") for key in settings)
    if answer is None or answer == shown:
        is_as_derived = in_files.get(_TODAY_AFTER_PAINT, "") == _after_paint(in_files)
        was_answered = shown in (AS_THEY_COME, BY_COLOR) and is_as_derived
        is_outdated = _after_paint(settings) != _after_paint(in_files)
        if was_answered and is_outdated and not has_promise:
            settings = settings | {_TODAY_AFTER_PAINT: _after_paint(settings)}
        return {key: text for key, text in settings.items() if text}
    result = {key: text for key, text in settings.items() if not key.startswith("today.")}
    result.pop(_TODAY_SOURCE, None)
    if not answer and has_promise:  # without [today], the kept control would count as today
        answer, result[_TODAY_SOURCE] = AS_THEY_COME, "assumed"
    if answer:
        result[TODAY] = answer
        if after_paint := settings.get(_TODAY_AFTER_PAINT) or _after_paint(settings):
            result[_TODAY_AFTER_PAINT] = after_paint
    return result


def _today_answer(settings: Texts) -> str:
    strategy = settings.get(TODAY, "")
    is_assumed = settings.get(_TODAY_SOURCE) == "assumed" and strategy == AS_THEY_COME
    return "" if is_assumed or strategy == RECORDED else strategy


def _after_paint(settings: Texts) -> str:
    """What [today] says of the Sequence Buffer: nothing if it has a told strategy, or is absent."""
    is_settled = "sequence_buffer.strategy" in settings
    return "" if is_settled or settings.get("sequence_buffer.kind") == "none" else "plan"


def _are_sound(settings: Texts) -> bool:
    try:
        Plant.parse(nested_settings(settings))
    except InputError:
        return False
    return True


def _fault(key: str, cause: str) -> InputError:
    return InputError(Problem(cause, column=key))


def _count(key: str, text: str, what: str, most: int, if_none: str, if_more: str = "") -> int:
    if not text:
        raise _fault(key, f"Say {what} too.")
    try:
        number = whole_number(text)
    except ValueError:
        number = 0
    if 1 <= number <= most:
        return number
    advice = if_more if number > most else "Write it in digits alone."
    if not any(digit in text for digit in "123456789"):
        advice = if_none
    raise _fault(key, f"Say {what}: a whole number from 1 to {most:,}. {advice}".strip())


def _optional(answers: Texts, key: str, what: str, most: int, if_none: str = _NOT_KNOWN) -> str:
    return answers[key] and str(_count(key, answers[key], what, most, if_none))


def _buffer_answers(section: str, settings: Texts) -> Texts:
    kind, lanes, places, fill = (
        settings.get(f"{section}.{name}", "") for name in ("kind", "lanes", "places", "fill")
    )
    sizes = setting_value("lanes", lanes)
    answers = {
        "kind": kind or ("lanes" if lanes or fill else ""),
        "lane_count": str(len(sizes) or ""),
        "lane_slots": sizes[0] if len(set(sizes)) == 1 else lanes,
        "places": places,
        "fill": fill,
    }
    return {f"{section}.{name}": text for name, text in answers.items()}


def _buffer_told(section: str, answers: Texts) -> Texts:
    kind, places, fill = (f"{section}.{name}" for name in ("kind", "places", "fill"))
    told = {kind: answers[kind]}
    if answers[kind] == "lanes":
        told[f"{section}.lanes"] = setting_text(_lanes(section, answers))
    elif answers[kind] == "store":
        told[places] = _optional(answers, places, "how many places it has", MAX_SLOTS, _NO_BUFFER)
    else:
        return told
    return told | {fill: _optional(answers, fill, "how many cars it usually holds", MAX_SLOTS)}


def _lanes(section: str, answers: Texts) -> list[int]:
    """The length of each lane. Lanes of several lengths are listed in place of the one length."""
    count, slots = f"{section}.lane_count", f"{section}.lane_slots"
    if not (answers[count] or answers[slots]):
        return []
    texts = setting_value("lanes", answers[slots]) or [answers[slots]]
    typed = answers[count] or (str(len(texts)) if len(texts) > 1 else "")
    rack = "If any car can leave at any time, choose “A rack”."
    number = _count(count, typed, "how many lanes there are", MAX_LANES, _NO_BUFFER, rack)
    if len(texts) not in (1, number):
        raise _fault(count, f"You have listed the lengths of {len(texts)} lanes, not of {number}.")
    what = "how many cars a lane holds"
    sizes = [_count(slots, text, what, MAX_SLOTS, _NO_BUFFER) for text in texts]
    return sizes if len(sizes) > 1 else sizes * number


def _usual_primer_fill(slots: int) -> str:
    """The default's share of these slots, or an empty text for the default's own size."""
    usual = PaintShopSettings().primer
    usual_slots = usual.lanes * usual.lane_slots
    return "" if slots == usual_slots else str(max(1, round(slots * usual.fill / usual_slots)))


def _primer_answers(settings: Texts) -> Texts:
    lanes, slots, fill = (settings.get(key, "") for key in _PRIMER_KEYS)
    if lanes == "0":
        return {"paint_shop.primer": "no"} | dict.fromkeys(_PRIMER_KEYS, "")
    is_sized = all(text.isdecimal() and len(text) < 4 for text in (lanes, slots))
    is_usual = is_sized and fill == _usual_primer_fill(int(lanes) * int(slots))
    is_usual |= (lanes, slots, fill) == ("", "", _USUAL_PRIMER_FILL)
    return {
        "paint_shop.primer": "yes" if lanes or slots or fill else "",
        _PRIMER_LANES: lanes,
        _PRIMER_SLOTS: slots,
        _PRIMER_FILL: "" if is_usual else fill,
    }


def _primer_told(answers: Texts) -> Texts:
    if answers["paint_shop.primer"] == "no":
        return {_PRIMER_LANES: "0"}
    if answers["paint_shop.primer"] != "yes":
        return {}
    fill = _optional(
        answers, _PRIMER_FILL, "how many cars it usually holds", MAX_LANES * _MOST_PRIMER_SLOTS
    )
    if not (answers[_PRIMER_LANES] or answers[_PRIMER_SLOTS]):
        return {_PRIMER_FILL: fill or _USUAL_PRIMER_FILL}  # a told fill says that there is one
    lanes, slots = (
        _count(key, answers[key], what, most, "If there is no Primer Buffer, choose “No”.")
        for key, what, most in (
            (_PRIMER_LANES, "how many lanes there are", MAX_LANES),
            (_PRIMER_SLOTS, "how many cars a lane holds", _MOST_PRIMER_SLOTS),
        )
    )
    fill = fill or _usual_primer_fill(lanes * slots)
    return {_PRIMER_LANES: str(lanes), _PRIMER_SLOTS: str(slots), _PRIMER_FILL: fill}


def _repaint_answers(settings: Texts) -> Texts:
    text = settings.get(_REPAINT, "")
    try:
        return {_REPAINT: f"{float(setting_value(_REPAINT, text)) * 100:.10g}"}
    except ValueError:
        return {_REPAINT: text}


def _repaint_told(answers: Texts) -> Texts:
    """The repaint rate as a setting, from an answer in percent."""
    if not answers[_REPAINT]:
        return {}
    told = {_REPAINT: f"{typed_setting(_REPAINT, answers[_REPAINT].rstrip('% '))}%"}
    if not _are_sound(told):
        most = f"{MAX_REPAINT_RATE * 100:g}"
        raise _fault(_REPAINT, f"Say how many of 100 cars are painted again, from 0 to {most}.")
    return told


def _announced_told(answers: Texts) -> Texts:
    if answers[ANNOUNCED] in ("", "0"):
        return answers
    what, if_none = "how many cars are known ahead", "If none is, write 0."
    return {ANNOUNCED: _optional(answers, ANNOUNCED, what, MAX_ANNOUNCED, if_none)}


def _days_answer(settings: Texts) -> Texts:
    """The working days in short, such as "Mon-Fri"."""
    names = settings.get(_DAYS, "").split(", ")
    return {_DAYS: days_in_words(names) if set(names) <= set(WEEKDAYS) else ", ".join(names)}


def _buffer(section: str) -> _Topic:
    keys = tuple(f"{section}.{name}" for name in ("kind", "lanes", "places", "fill"))
    return _Topic(keys, partial(_buffer_answers, section), partial(_buffer_told, section))


def _single(key: str, told: Callable[[Texts], Texts] = dict) -> _Topic:
    return _Topic((key,), lambda settings: {key: settings.get(key, "")}, told)


def _number(key: str, what: str, most: int) -> _Topic:
    return _single(key, lambda answers: {key: _optional(answers, key, what, most)})


_TOPICS = (
    _buffer("body_buffer"),
    _number(_PAINT_LANES, "how many paint lanes there are", MAX_PAINT_LANES),
    _Topic(_PRIMER_KEYS, _primer_answers, _primer_told),
    _single(ANNOUNCED, _announced_told),
    _Topic((_REPAINT,), _repaint_answers, _repaint_told),
    _buffer("sequence_buffer"),
    _single("body_buffer.swaps"),
    _number(_CARS, "how many cars a day has", MAX_ORDERS),
    _Topic((_DAYS,), _days_answer, dict),
    _single("calendar.hours"),
)
