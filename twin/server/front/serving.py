"""Puts a server together."""

import threading
from collections.abc import Callable
from functools import partial

from twin.files.read.scenario import read_plant_folder
from twin.live.api.mqtt import Broker, MqttLink
from twin.live.plant import LivePlant
from twin.plant.constraints import Constraint
from twin.plant.settings import Plant
from twin.server.front.app import front_app
from twin.server.front.listener import listen
from twin.server.front.page_process import PageProcess
from twin.server.front.troubles import report_troubles
from twin.server.settings import ServerSettings
from twin.simulation.built_in.names import BUILT_IN


def serve_forever(
    settings: ServerSettings,
    port: int,
    broker: Broker | None,
    announce: Callable[[int], None],
    standby: bool = False,
) -> None:
    """`announce` is told the port, once it is bound."""
    plant = LivePlant(settings.data, *_plant_of(settings), settings.strategy, settings.mends)
    pages = PageProcess(settings, plant)
    link = MqttLink(broker, plant, standby) if broker else None
    server, port = listen(front_app(settings, plant, pages, link), settings, port)
    try:
        pages.start()
        for work in (plant.start, plant.keep_watch, partial(report_troubles, plant, pages)):
            threading.Thread(target=work, daemon=True).start()
        if link:
            link.start()
        announce(port)
        server.run()
    finally:
        pages.stop()


def _plant_of(settings: ServerSettings) -> tuple[Plant, tuple[Constraint, ...]]:
    if settings.plant is None:
        return Plant(), ()
    if str(settings.plant) in BUILT_IN and not settings.plant.exists():
        scenario = BUILT_IN[str(settings.plant)]()
        return scenario.plant, scenario.constraints
    return read_plant_folder(settings.plant)
