"""The frame around every page."""

import dash
from dash import html

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="/assets/icon.svg">
{%css%}
</head>
<body>
{%app_entry%}
<footer>{%config%}{%scripts%}{%renderer%}</footer>
</body>
</html>"""


def shell(signed_out: bool) -> html.Div:
    pages = [page for page in dash.page_registry.values() if page.get("order") is not None]
    # It is always there, since the server's token can change while a page is open.
    why = "Changes on this server need its token"
    sign_in = html.Button("Sign in", id="sign-in", title=why, hidden=not signed_out)
    return html.Div(
        [
            html.Header(
                [
                    html.A([html.Img(src="/assets/icon.svg", alt=""), "Buffer Twin"], href="/"),
                    html.Nav([html.A(page["name"], href=page["path"]) for page in pages]),
                    sign_in,
                    html.Button("Light / dark", id="theme-switch", className="quiet"),
                ],
                className="top-bar",
            ),
            html.Div(
                [
                    "The server did not answer, so this page may not match its controls. ",
                    html.Button("Reload", id="reload"),
                ],
                id="stale-page",
                role="alert",
                hidden=True,
            ),
            html.Main(dash.page_container),
        ],
        className="shell",
    )
