"""Scenarios from texts, and scenarios as plain values to compare."""

import pytest

from twin.base.errors import InputError
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_bundle
from twin.files.read.sources.bundle import Bundle


def read_files(files, **options):
    data = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    return read_bundle(Bundle.of(data), ReadOptions(**options))


def read(orders, constraints=None, events=None, plant=None, **options):
    names = "orders.csv", "constraints.csv", "events.csv", "plant.toml"
    files = zip(names, (orders, constraints, events, plant), strict=True)
    return read_files({name: text for name, text in files if text is not None}, **options)


def refusal(*arguments, reader=read, **options):
    with pytest.raises(InputError) as raised:
        reader(*arguments, **options)
    return str(raised.value)


def content(scenario):
    return (
        [scenario.orders[row] for row in range(len(scenario.orders))],
        scenario.arrivals.tolist(),
        scenario.constraints,
        scenario.plant,
        None if scenario.events is None else scenario.events.tolist(),
        scenario.synthetic,
    )
