"""Plant settings as people type them into a cell, a form or a link."""

import re
from collections.abc import Mapping
from itertools import groupby
from typing import Any

LISTS = ("lanes", "shifts")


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
