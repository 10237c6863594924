"""The objects that one server's pages and routes share."""

from flask import Flask, current_app

from twin.files.write.store import ScenarioStore
from twin.live.plant_view import WatchedPlant
from twin.server.attachments import Attachments
from twin.server.catalog import Catalog
from twin.server.jobs import Jobs
from twin.server.live_plants import LivePlants
from twin.server.result_cache import result_cache
from twin.server.runs import Runs
from twin.server.settings import SETTINGS, ServerSettings

_NAME = "buffer-twin"


class Services:
    def __init__(self, server: Flask, settings: ServerSettings, plant: WatchedPlant) -> None:
        self.settings = server.config[SETTINGS] = settings
        self.store = ScenarioStore(settings.data)
        self.live = LivePlants(settings, plant)
        self.catalog = Catalog(self.store, self.live)
        self.jobs = Jobs()
        self.runs = Runs(self.catalog, result_cache(server), self.jobs)
        self.attached = Attachments(self)
        server.extensions[_NAME] = self


def services() -> Services:
    return current_app.extensions[_NAME]
