"""The parts of a form whose controls have composite ids."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import attributes


def labeled(label: str, control: Any, *below: Any, hint: str = "", name: str = "") -> html.Div:
    """A control inside its label. A label cannot point at a control with a composite id."""
    return html.Div(
        [html.Label([html.Span(label), control]), *below],
        className="entry",
        title=hint or None,
        **attributes(data_name=name),
    )


def action(label: Any, verb: str, key: str = "", look: str = "", **more: Any) -> html.Button:
    """A button whose click the page's script (such as assets/data.js) reports, by verb and key."""
    return html.Button(
        label, className=look or None, **attributes(data_verb=verb, data_key=key), **more
    )


def sentence(cause: str) -> str:
    """A problem's cause as a sentence of its own, with a capital and a full stop."""
    capitalized = cause[:1].upper() + cause[1:]
    return capitalized if cause.endswith((".", "?")) else f"{capitalized}."
