"""The `serve` command."""

import os
import sys
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from twin.base.errors import InputError
from twin.cli.options import DialValues, SequenceStrategy, environment_token, takes_dials
from twin.cli.reading import ReadingFlags, options_and_roles, reads_orders
from twin.cli.terminal import printable, warn

_TRY_AGAIN = 75  # EX_TEMPFAIL: unlike bad input, this can pass with no change to the command


@reads_orders
@takes_dials
def serve(
    *,
    host: Annotated[str, typer.Option(help="Any but loopback needs BUFFER_TWIN_TOKEN.")] = (
        "127.0.0.1"
    ),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    data: Annotated[
        Path | None, typer.Option(help="Holds scenarios and the journal. [default: user data]")
    ] = None,
    plant: Annotated[
        Path | None,
        typer.Option(
            help="Holds the live plant's plant.toml and constraints.csv; "
            "or the key of a saved scenario, or demo."
        ),
    ] = None,
    strategy: Annotated[
        str | None,
        typer.Option(help="The live plant's strategy.  [default: its [control], or last-k]"),
    ] = None,
    dials: DialValues,
    sequence_strategy: SequenceStrategy = None,
    mend: Annotated[
        bool, typer.Option("--mend", help="Take a contradicting event as proof of a lost one.")
    ] = False,
    mqtt: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Also take events from mqtt://HOST:PORT/TOPIC."),
    ] = None,
    mqtt_ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Who has signed the broker's certificate.")
    ] = None,
    mqtt_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A client certificate for the broker.")
    ] = None,
    mqtt_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its key, unless it is in that file.")
    ] = None,
    standby: Annotated[
        bool, typer.Option("--standby", help="Publish no advice on MQTT until told to.")
    ] = False,
    private: Annotated[
        bool, typer.Option("--private", help="Ask for the token before any page is shown.")
    ] = False,
    trusted_proxy: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Take operators' names from this proxy's login."),
    ] = None,
    open_browser: Annotated[bool, typer.Option("--open", help="Open the dashboard.")] = False,
    orders: Annotated[
        Path | None,
        typer.Option(
            help="A file or folder of orders, which is read again at each change. "
            "The options below say how."
        ),
    ] = None,
    reading: ReadingFlags,
) -> None:
    """Start the dashboard and the plant API."""
    from twin.control.steering import Steering
    from twin.files.plant_source import plant_of
    from twin.live.api.mqtt import Broker, Certificates
    from twin.live.journal.database import DiskFullError
    from twin.live.orders.file_reading import OrderSource
    from twin.server.front.serving import serve_forever
    from twin.server.settings import ServerSettings, default_data_folder
    from twin.simulation.sequence_run import parse_sequence_strategy

    data = data or default_data_folder()
    line, constraints = plant_of(plant, data)
    after_paint = parse_sequence_strategy(sequence_strategy)
    steering = Steering.of(line, strategy, after_paint, **dials)
    settings = ServerSettings(
        data=data,
        host=host,
        plant=plant,
        strategy=steering.strategy,
        token=environment_token(),
        mends=mend,
        private=private,
        proxy=trusted_proxy,
        sequence_strategy=steering.sequence_strategy,
    )
    password = os.environ.get("BUFFER_TWIN_MQTT_PASSWORD")
    key_password = os.environ.get("BUFFER_TWIN_MQTT_KEY_PASSWORD")
    certificates = Certificates(mqtt_ca, mqtt_cert, mqtt_key, key_password)
    if mqtt is None and (standby or certificates != Certificates()):
        raise InputError("--standby, --mqtt-ca, --mqtt-cert and --mqtt-key need --mqtt")
    broker = None if mqtt is None else Broker.parse(mqtt, password, certificates)
    if orders is None and reading != ReadingFlags():
        raise InputError("--column and the other options for reading files need --orders")
    source = None if orders is None else OrderSource(orders.absolute(), *options_and_roles(reading))

    if after_paint and not line.sequence_buffer.exists:
        warn("--sequence-strategy has no effect: the line has no Sequence Buffer")

    def announce(bound: int) -> None:
        address = f"http://{f'[{host}]' if ':' in host else host}:{bound}/"
        print(f"Buffer Twin is at {address} (data in {settings.data}; Ctrl+C stops it)", flush=True)
        if open_browser and _has_desktop():
            webbrowser.open(address)

    try:
        serve_forever(settings, port, broker, announce, standby, (line, constraints), orders=source)
    except DiskFullError as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        raise typer.Exit(_TRY_AGAIN) from None


def _has_desktop() -> bool:
    """Whether a browser can open a window. Otherwise Linux would start one in this terminal."""
    on_linux = os.name == "posix" and os.uname().sysname == "Linux"
    return not on_linux or any(name in os.environ for name in ("DISPLAY", "WAYLAND_DISPLAY"))
