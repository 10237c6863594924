"""The `serve` command."""

import os
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from twin.cli.options import environment_token


def serve(
    host: Annotated[str, typer.Option(help="Any but loopback needs BUFFER_TWIN_TOKEN.")] = (
        "127.0.0.1"
    ),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    data: Annotated[
        Path | None, typer.Option(help="Holds scenarios and the journal. [default: user data]")
    ] = None,
    plant: Annotated[
        Path | None,
        typer.Option(help="Holds the live plant's plant.toml and constraints.csv; or demo."),
    ] = None,
    strategy: Annotated[str, typer.Option(help="The live plant's strategy.")] = "last-k",
    k: Annotated[int, typer.Option(help="How many last colors it prefers.")] = 3,
    lean: Annotated[float, typer.Option(help="For balanced: -1 constraints, 1 paint.")] = 0.0,
    open_browser: Annotated[bool, typer.Option("--open", help="Open the dashboard.")] = False,
) -> None:
    """Start the dashboard and the plant API."""
    from twin.control.strategies import Strategy
    from twin.server.listener import listen
    from twin.server.settings import ServerSettings, default_data_folder
    from twin.server.web_app import build_app

    settings = ServerSettings(
        data=data or default_data_folder(),
        host=host,
        plant=plant,
        strategy=Strategy(strategy, k, lean),
        token=environment_token(),
    )
    server, port = listen(build_app(settings).server, host, port)
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    print(f"Buffer Twin is at {address} (data in {settings.data}; Ctrl+C stops it)", flush=True)
    if open_browser and _has_desktop():
        webbrowser.open(address)
    server.run()


def _has_desktop() -> bool:
    """Without one, Linux would start a text browser in this terminal."""
    on_linux = os.name == "posix" and os.uname().sysname == "Linux"
    return not on_linux or any(name in os.environ for name in ("DISPLAY", "WAYLAND_DISPLAY"))
