"""The data page's form controls and folds. A control's id is its kind and its key."""

from typing import Any

from dash import dcc, html


def control_id(kind: str, key: Any) -> dict[str, Any]:
    return {"kind": f"data-{kind}", "key": key}


def text_box(kind: str, key: str, value: str, placeholder: str = "", **more: Any) -> dcc.Input:
    """A box that reports each key, so that a click on Save never comes before the last one."""
    return dcc.Input(
        value, id=control_id(kind, key), placeholder=placeholder, spellCheck=False, **more
    )


def fault_line(kind: str, key: str) -> html.Div:
    return html.Div(id=control_id(f"{kind}-fault", key), className="fault", role="alert")


def folded(
    title: str, about: str, *parts: Any, is_open: bool, look: str = "mapping"
) -> html.Details:
    summary = html.Summary([html.Strong(title), html.Span(about, className="note")])
    return html.Details([summary, *parts], open=is_open, className=look)


def folded_card(name: str, title: str, about: Any, *parts: Any, **more: Any) -> html.Details:
    summary = html.Summary([html.H2(title), html.Span(about, className="note")])
    return html.Details([summary, *parts], id=f"data-{name}", className="card folded", **more)
