"""The data page's form controls. A control's id is its kind and its key."""

from typing import Any

from dash import dcc, html

from twin.dashboard.components.entries import action, labeled

__all__ = ["action", "control_id", "fault_line", "labeled", "text_box"]


def control_id(kind: str, key: Any) -> dict[str, Any]:
    return {"kind": f"data-{kind}", "key": key}


def text_box(kind: str, key: str, value: str, placeholder: str = "", **more: Any) -> dcc.Input:
    """It reports each key, so that a click on Save never comes before the last of them."""
    return dcc.Input(
        value, id=control_id(kind, key), placeholder=placeholder, spellCheck=False, **more
    )


def fault_line(kind: str, key: str) -> html.Div:
    return html.Div(id=control_id(f"{kind}-fault", key), className="fault", role="alert")
