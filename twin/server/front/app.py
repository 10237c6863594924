"""The routes that the plant and its IT use. Every other request goes on to the dashboard."""

import time

from flask import Flask, Response, g, request
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from twin.live.api.blueprint import api_blueprint, respond
from twin.live.api.endpoints import EVENTS, QUESTIONS, failure
from twin.live.api.metrics import Metrics
from twin.live.messages import PREFIX
from twin.live.plant import LivePlant
from twin.live.readiness import why_not_ready
from twin.server.front.guard import guard
from twin.server.front.page_process import PageProcess
from twin.server.front.queues import PAGE_QUEUES, queue_of
from twin.server.settings import ServerSettings

_TIMED = {f"{PREFIX}/{route}": route for route in (*QUESTIONS, EVENTS, "state")}
_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def front_app(settings: ServerSettings, plant: LivePlant, pages: PageProcess) -> Flask:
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

    guard(server, settings)
    server.register_blueprint(api_blueprint(plant))

    @server.get("/health")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    @server.get("/ready")
    def ready() -> tuple[dict[str, str], int]:
        cause = why_not_ready(plant)
        answer = {"status": "not ready", "error": cause} if cause else {"status": "ready"}
        return answer | {"dashboard": pages.state}, 503 if cause else 200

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
