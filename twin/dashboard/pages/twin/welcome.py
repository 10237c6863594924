"""A way in for each kind of user. assets/welcome.mjs remembers that it was dismissed."""

from dash import html

from twin.simulation.built_in.troubled_month import WITH_STOPS

_WAYS = (
    ("Engineer", "Set up your own line", "/data"),
    ("Operator", "Watch the buffer", "/live"),
    ("Manager", "See which strategy pays", f"/compare?scenario={WITH_STOPS}"),
    ("Trainer", "Teach it step by step", "/learn"),
)


def welcome() -> html.Div:
    ways = [
        html.A([html.B(f"{who}:"), what], href=to, className="button") for who, what, to in _WAYS
    ]
    return html.Div(
        [
            html.Span("New here? This buffer sorts car bodies for paint and assembly."),
            *ways,
            html.Button("Dismiss", id="dismiss-welcome", className="quiet push"),
        ],
        className="notice row welcome",
    )
