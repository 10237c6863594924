"""The element in which the browser builds a player."""

import json
from collections.abc import Sequence
from typing import Any

from dash import html


def player_settings(runs: Sequence[tuple[str, str]], **options: Any) -> str:
    """A player's settings as JSON.

    `runs` are one or two (label, query) pairs, and assets/player/player.js lists the options.
    """
    return json.dumps({"runs": [{"label": label, "query": q} for label, q in runs], **options})


def player(element_id: str, settings: str | None = None) -> html.Div:
    """A player. When a callback gives its `data-player` other settings, it keeps its moment."""
    attribute: dict[str, Any] = {"data-player": settings or ""}
    return html.Div(id=element_id, className="player-mount", **attribute)
