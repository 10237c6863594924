"""The `feed` command."""

from typing import Annotated

import typer

from twin.cli.options import environment_token, number_option
from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import say, warn


@reads_scenario
def feed(
    source: Source,
    reading: ReadingFlags,
    url: Annotated[str, typer.Option(help="The server, such as http://127.0.0.1:8050.")],
    speed: Annotated[
        float,
        number_option("--speed", "Plant seconds a second; 0 never waits. Long pauses are cut."),
    ] = 60,
    patience: Annotated[
        float, number_option("--patience", "For how many seconds to retry a silent server.")
    ] = 30,
    whole_line: Annotated[
        bool, typer.Option("--whole-line", help="Play the Paint Shop and the Sequence Buffer too.")
    ] = False,
    listen: Annotated[
        int,
        typer.Option(
            metavar="DAYS", min=0, help="Ask nothing for so many days, as a pilot begins."
        ),
    ] = 0,
    override: Annotated[
        float, number_option("--override", "The share of the advice not to follow, such as 0.1.")
    ] = 0,
) -> None:
    """Play a plant against a running API. Run again, it goes on where it stopped."""
    from twin.live.feed.api_client import ApiClient, HttpClient
    from twin.live.feed.feeder import Feeder
    from twin.live.feed.logged_line import LogFeeder
    from twin.live.feed.own_ways import OwnWays
    from twin.live.feed.whole_line import LineFeeder

    client: ApiClient = HttpClient(url, environment_token(), patience, warn)
    scenario = load_scenario(source, reading)
    if listen or override:
        client = OwnWays(client, scenario, listen, override)
    of_line = LogFeeder if scenario.sequence_log else LineFeeder
    feeder = (of_line if whole_line else Feeder)(scenario, client, speed, warn)
    say(f"Feeding {scenario.label}, {len(scenario.orders):,} cars, to {url} (Ctrl+C stops it)")
    try:
        feeder.play()
    finally:
        say(f"Sent {feeder.sent:,} events.")
