"""The data page's form controls. A control's id is its kind and its key."""

from typing import Any

from dash import dcc, html

from twin.dashboard.components.blocks import attributes


def control_id(kind: str, key: Any) -> dict[str, Any]:
    return {"kind": f"data-{kind}", "key": key}


def text_box(kind: str, key: str, value: str, placeholder: str = "", **more: Any) -> dcc.Input:
    """It reports each key, so that a click on Save never comes before the last of them."""
    return dcc.Input(
        value, id=control_id(kind, key), placeholder=placeholder, spellCheck=False, **more
    )


def labeled(label: str, control: Any, *below: Any, hint: str = "", name: str = "") -> html.Div:
    """The label holds its control, since a control with a composite id cannot be pointed at."""
    return html.Div(
        [html.Label([html.Span(label), control]), *below],
        className="entry",
        title=hint or None,
        **attributes(data_name=name),
    )


def fault_line(kind: str, key: str) -> html.Div:
    return html.Div(id=control_id(f"{kind}-fault", key), className="fault", role="alert")


def action(label: str, verb: str, key: str = "", look: str = "", **more: Any) -> html.Button:
    """assets/data.js reports its click as the page's next `data-action`."""
    return html.Button(
        label, className=look or None, **attributes(data_verb=verb, data_key=key), **more
    )
