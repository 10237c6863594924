"""The routes that the plant and its IT use. Every other request goes on to the dashboard."""

import time
from typing import Any

from flask import Flask, Response, g, request
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Gauge, generate_latest

from twin.live.api.blueprint import api_blueprint, respond
from twin.live.api.endpoints import EVENTS, OUTLOOK, QUESTIONS, failure
from twin.live.api.metrics import Metrics
from twin.live.api.mqtt import MqttLink
from twin.live.api.mqtt.seat import ADVISING
from twin.live.plant import LivePlant
from twin.live.protocol.messages import PREFIX
from twin.live.readiness import why_not_ready
from twin.plant.buffer.body_buffer import ContradictionError
from twin.server.front.guard import guard
from twin.server.front.page_process import PageProcess
from twin.server.front.queues import ADVISE, PAGE_QUEUES, queue_of
from twin.server.front.troubles import warnings_of
from twin.server.settings import ServerSettings

_TIMED = {f"{PREFIX}/{route}": route for route in (*QUESTIONS, EVENTS, "state", OUTLOOK)}
_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def front_app(
    settings: ServerSettings, plant: LivePlant, pages: PageProcess, link: MqttLink | None = None
) -> Flask:
    server, metrics = Flask(__name__, static_folder=None), Metrics(plant)

    @server.before_request
    def start_timing() -> None:
        g.began = time.perf_counter()

    @server.after_request
    def end_timing(response: Response) -> Response:
        if route := _TIMED.get(request.path):
            seconds = time.perf_counter() - g.began
            metrics.requests.labels(route, response.status_code).observe(seconds)
        return response

    if link:
        meaning = "1 if this is the twin that publishes advice."
        advising = Gauge("buffer_twin_mqtt_advising", meaning, registry=metrics.registry)
        advising.set_function(lambda: link.role == ADVISING)

    guard(server, settings)
    server.register_blueprint(api_blueprint(plant))

    @server.get("/health")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    @server.get("/ready")
    def ready() -> tuple[dict[str, Any], int]:
        cause = why_not_ready(plant)
        answer: dict[str, Any] = {"status": "not ready" if cause else "ready"}
        more = {"error": cause, "warnings": warnings_of(plant, pages), "mqtt": link and link.role}
        answer |= {key: value for key, value in more.items() if value}
        return answer | {"dashboard": pages.state}, 503 if cause else 200

    @server.post(ADVISE)
    def advise() -> dict[str, Any] | Response:
        if link is None:
            return respond(failure(409, "this server was started without --mqtt"))
        try:
            return {"warnings": link.advise() + link.doubts(), "mqtt": link.role}
        except ContradictionError as error:
            return respond(failure(409, str(error)))

    @server.get("/metrics")
    def metrics_text() -> Response:
        return Response(generate_latest(metrics.registry), content_type=CONTENT_TYPE_PLAIN_0_0_4)

    @server.route("/", methods=_METHODS)
    @server.route("/<path:path>", methods=_METHODS)
    def page(path: str = "") -> Response:
        if queue_of(request.path) not in PAGE_QUEUES:  # it would hold one of the plant's threads
            return respond(failure(404, f"there is no route {request.method} {request.path}"))
        return pages.answer(request)

    return server
