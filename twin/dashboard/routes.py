"""The routes under /_twin, for what is too large or too frequent for a callback."""

from twin.dashboard.pages.data import routes as data
from twin.dashboard.pages.live import routes as live
from twin.dashboard.pages.twin import lesson_editor as lessons
from twin.dashboard.player import routes as player
from twin.dashboard.reports import delivery as reports

BLUEPRINTS = (player.routes, data.routes, reports.routes, live.routes, lessons.routes)
