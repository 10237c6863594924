"""The objects that one server's pages and routes share."""

from flask import Flask, current_app
from flask_caching import Cache

from twin.files.write.store import ScenarioStore
from twin.plant.compiled import cache_folder
from twin.server.attachments import Attachments
from twin.server.catalog import Catalog
from twin.server.jobs import Jobs
from twin.server.live_plants import LivePlants
from twin.server.runs import Runs
from twin.server.settings import ServerSettings

_NAME = "buffer-twin"
_RESULTS_ON_DISK = 200


class Services:
    def __init__(self, server: Flask, settings: ServerSettings) -> None:
        cache = Cache(
            server,
            config={
                "CACHE_TYPE": "FileSystemCache",
                "CACHE_DIR": str(cache_folder() / "results"),
                "CACHE_THRESHOLD": _RESULTS_ON_DISK,
                "CACHE_DEFAULT_TIMEOUT": 30 * 24 * 3600,
            },
            with_jinja2_ext=False,
        )
        self.settings = settings
        self.store = ScenarioStore(settings.data)
        self.live = LivePlants(settings)
        self.catalog = Catalog(self.store, self.live)
        self.runs = Runs(self.catalog, cache, Jobs())
        self.attached = Attachments(self)
        server.extensions[_NAME] = self


def services() -> Services:
    return current_app.extensions[_NAME]
