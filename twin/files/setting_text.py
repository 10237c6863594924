"""Plant settings as people type them into a cell, a form or a link."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import groupby
from typing import Any

from twin.base.errors import InputError, Problem
from twin.tables.values.typed import is_number, linked_number, refuse_marked, typed_number

LISTS = ("lanes", "shifts")
_TEXTS = ("lane_names", "currency")


def setting_value(key: str, text: str) -> Any:
    """A setting as it is typed into a cell or a form: `12, 12, 11`, `5x12 8x11`, `0,1`, `10%`."""
    if key.endswith("lane_names"):
        return [name.strip(" \"'") for name in text.strip("[]").split(",")]
    if key.rpartition(".")[2] in LISTS:
        items = re.findall(r"""[^\s,;|\[\]"']+""", re.sub(r"\s*[x×*]\s*", "x", text))
        runs = [re.fullmatch(r"(?:(\d{1,4})x)?(.*)", item) for item in items]
        return [run[2] for run in runs if run for _ in range(int(run[1] or 1))]
    if re.fullmatch(r"\d+,(\d\d?|\d{4,})\s*%?|0,\d+", text):
        text = text.replace(",", ".")
    if percent := re.fullmatch(r"(\d+(?:\.\d+)?)\s*%", text):
        return float(percent[1]) / 100
    return text.strip('"')


def typed_setting(key: str, text: str) -> str:
    """A form's text, with a decimal point and no grouping if it is one number.

    Raises InputError for a number such as 1.200, with the `key` as the problem's column.
    """
    if key.rpartition(".")[2] in (*LISTS, *_TEXTS) or not is_number(text):
        return text
    try:
        return typed_number(text)
    except InputError as error:
        raise InputError(Problem(str(error), column=key)) from None


def nested_settings(texts: Mapping[str, str]) -> dict[str, Any]:
    """Texts by dotted key, as the sections of plant.toml."""
    settings: dict[str, Any] = {}
    for key, text in texts.items():
        section, _, name = key.rpartition(".")
        (settings.setdefault(section, {}) if section else settings)[name] = setting_value(key, text)
    return settings


def setting_text(value: Any) -> str:
    """The reverse of `setting_value`."""
    if isinstance(value, list):
        runs = [(each, len(list(run))) for each, run in groupby(value)]
        return ", ".join(f"{n}x{each}" if n > 2 else ", ".join([str(each)] * n) for each, n in runs)
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def variant_value(name: str, text: str) -> Any:
    """A setting's value as it is written in a study or a link: a number where it is one.

    For lanes, `10` is their number, and `5x12 8x11` their slots.
    """
    refuse_marked(text)
    if name.endswith("lanes") and not text.strip().isdecimal():
        lanes = setting_value("lanes", text.replace("+", " "))
        if len(lanes) == 0 or not all(each.isdecimal() and len(each) < 9 for each in lanes):
            raise InputError(f"{name} must be a number, or such as 5x12 8x11, not {text!r}")
        return [int(each) for each in lanes]
    value = setting_value("", linked_number(text) if is_number(text) else text.strip())
    for kind in (int, float):
        with suppress(ValueError):
            return kind(value) if isinstance(value, str) else value
    return value
