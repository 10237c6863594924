"""The pages' reports without a server or a browser."""

from contextlib import contextmanager

from dash import dcc
from dash.development.base_component import Component
from flask import Flask

from tests.live.plants import Api
from twin.server.services import Services
from twin.server.settings import ServerSettings

WAIT = 120
"""The seconds that a report may wait for its runs."""


@contextmanager
def serving_pages(folder, settings=None):
    """Within it, reports can be built. It gives the services, and the API of their live plant."""
    server, api = Flask(__name__), Api(folder / "live", settings)
    services = Services(server, ServerSettings(folder / "data"), api.plant)
    try:
        with server.test_request_context():
            yield services, api
    finally:
        api.plant.close()


def text_of(content):
    """All the words of some components, folded or not, but for those in charts."""
    if isinstance(content, list | tuple):
        return " ".join(filter(None, map(text_of, content)))
    if content is None or isinstance(content, dcc.Graph):
        return ""
    if isinstance(content, Component):
        return text_of(getattr(content, "children", None))
    return str(content)
