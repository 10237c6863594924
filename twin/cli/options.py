"""The options that several commands have."""

import os
from typing import Annotated

import typer

from twin.base.errors import InputError

SequenceStrategy = Annotated[
    str | None,
    typer.Option(
        "--sequence-strategy",
        metavar="NAME",
        help="For the Sequence Buffer: fifo, restore, plan, rules or spacing.",
    ),
]
PATIENCE = typer.Option(
    metavar="PLACES", help="For color-lanes: how far the oldest car may fall behind."
)
DISCIPLINE = typer.Option(
    help="For balanced and whole-line: from 0 (paint first) to 1 (keep the plan)."
)
Patience = Annotated[int | None, PATIENCE]
Discipline = Annotated[float | None, DISCIPLINE]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Hand the runs to this Dask scheduler.")
]
Steer = Annotated[
    bool,
    typer.Option("--steer", help="In a replay, let the strategy choose the lanes and exits too."),
]


def environment_token() -> str | None:
    token = os.environ.get("BUFFER_TWIN_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("BUFFER_TWIN_TOKEN goes into a header, so it must be printable ASCII")
    return token or None
