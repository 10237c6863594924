"""Puts a server together."""

import logging
import threading
from collections.abc import Callable
from functools import partial

from twin.files.plant_source import PlantAndRules, plant_of
from twin.live.api.mqtt import Broker, MqttLink
from twin.live.orders.file_reading import OrderSource
from twin.live.orders.folder import OrderFolder
from twin.live.plant import LivePlant
from twin.live.rules.words import where_they_bind
from twin.server.front.app import front_app
from twin.server.front.listener import listen
from twin.server.front.page_process import PageProcess
from twin.server.front.troubles import report_troubles
from twin.server.settings import ServerSettings

_log = logging.getLogger(__name__)


def serve_forever(
    settings: ServerSettings,
    port: int,
    broker: Broker | None,
    announce: Callable[[int], None],
    standby: bool = False,
    line: PlantAndRules | None = None,
    orders: OrderSource | None = None,
) -> None:
    """Runs the server until the process ends.

    `announce` is called with the port once it is bound. `line` spares reading the plant again.
    """
    line = line or plant_of(settings.plant, settings.data)
    plant = LivePlant(
        settings.data, *line, settings.strategy, settings.mends, settings.sequence_strategy
    )
    _log_rules(plant)
    folder = OrderFolder(orders, plant) if orders else None
    pages = PageProcess(settings, plant)
    link = MqttLink(broker, plant, standby) if broker else None
    server, port = listen(front_app(settings, plant, pages, link), settings, port)
    try:
        pages.start()
        for work in (plant.start, plant.keep_watch, partial(report_troubles, plant, pages)):
            threading.Thread(target=work, daemon=True).start()
        if folder:
            threading.Thread(target=folder.keep_watch, daemon=True).start()
        if link:
            link.start()
        announce(port)
        server.run()
    finally:
        pages.stop()


def _log_rules(plant: LivePlant) -> None:
    book, _, notes, warnings = plant.opening
    binding, unbound = where_they_bind(book.in_force, book, plant.settings, plant.latest.heard_of)
    misfit = book.steering.strategy.misfit(plant.settings)
    for note in (*notes, *binding):
        _log.warning("note: %s", note)
    for warning in filter(None, (*warnings, *unbound, misfit)):
        _log.warning("warning: %s", warning)
