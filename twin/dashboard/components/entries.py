"""The parts of a form whose controls have composite ids."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import attributes


def labeled(label: str, control: Any, *below: Any, hint: str = "", name: str = "") -> html.Div:
    """The label holds its control, since a control with a composite id cannot be pointed at."""
    return html.Div(
        [html.Label([html.Span(label), control]), *below],
        className="entry",
        title=hint or None,
        **attributes(data_name=name),
    )


def action(label: Any, verb: str, key: str = "", look: str = "", **more: Any) -> html.Button:
    """The page's script, such as assets/data.js, reports its click with the verb and the key."""
    return html.Button(
        label, className=look or None, **attributes(data_verb=verb, data_key=key), **more
    )


def sentence(cause: str) -> str:
    """A problem's cause, to stand on its own."""
    return cause[:1].upper() + cause[1:] + "." * (not cause.endswith((".", "?")))
