"""Finds app.py: beside the package in a checkout, and inside it once installed."""

import importlib.util
import sys
from pathlib import Path

from dash import Dash

from twin.live.plant_view import WatchedPlant
from twin.server.settings import ServerSettings

_PACKAGE = Path(__file__).resolve().parent.parent
_MODULE = "buffer_twin_app"


def web_folder() -> Path:
    """The folder that holds app.py, pages and assets."""
    installed = _PACKAGE / "_web"
    return installed if installed.exists() else _PACKAGE.parent


def build_app(settings: ServerSettings, plant: WatchedPlant) -> Dash:
    spec = importlib.util.spec_from_file_location(_MODULE, web_folder() / "app.py")
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[_MODULE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.create_app(settings, plant)
