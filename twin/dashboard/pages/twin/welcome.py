"""A way in for each kind of user. assets/welcome.mjs remembers that it was dismissed."""

from dash import html

_WAYS = (
    ("Engineer", "Set up your own line", "/data"),
    ("Operator", "Watch the buffer", "/live"),
    ("Manager", "See which strategy pays", "/compare"),
    ("Trainer", "Teach it step by step", "/learn"),
)


def welcome() -> html.Div:
    ways = [
        html.A([html.B(f"{who}:"), what], href=to, className="button") for who, what, to in _WAYS
    ]
    return html.Div(
        [
            html.Span("New here? Start with your role."),
            *ways,
            html.Button("Dismiss", id="dismiss-welcome", className="quiet push"),
        ],
        className="notice row welcome",
    )
