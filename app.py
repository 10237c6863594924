"""Builds the Dash app. `python app.py` serves it, as `python -m twin serve` does."""

import mimetypes
import sys
from pathlib import Path

from dash import Dash
from flask import Flask

from twin.dashboard.components.shell import INDEX, shell
from twin.dashboard.routes import BLUEPRINTS
from twin.live.plant_view import WatchedPlant
from twin.server import access
from twin.server.services import Services
from twin.server.settings import ServerSettings

_HERE = Path(__file__).resolve().parent


def create_app(settings: ServerSettings, plant: WatchedPlant) -> Dash:
    """It runs behind twin/server/front, which guards it and answers the plant."""
    mimetypes.add_type("text/javascript", ".js")  # some Windows registries say text/plain
    mimetypes.add_type("text/javascript", ".mjs")
    server = Flask(__name__, static_folder=None)
    Services(server, settings, plant)
    for blueprint in BLUEPRINTS:
        server.register_blueprint(blueprint)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Buffer Twin",
        update_title=None,
        index_string=INDEX,
        use_pages=True,
        pages_folder=str(_HERE / "pages"),
        assets_folder=str(_HERE / "assets"),
        assets_path_ignore=["^player$", "^live$"],  # modules, which the .mjs files import
        include_pages_meta=False,
        suppress_callback_exceptions=True,
    )
    app.layout = lambda: shell(signed_out=not access.is_permitted())
    return app


if __name__ == "__main__":
    from twin.cli import main

    main(["serve", *sys.argv[1:]])
