"""`help()` explains every public name, with an example that runs."""

import doctest
import inspect
import re
from dataclasses import fields
from functools import cache

import pytest

import twin
from tests.study.test_recommend import WEEK
from twin.control import strategies
from twin.simulation.built_in import paint_log
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.names import BUILT_IN
from twin.studies.recommend import dials, search

_READERS_RECORDS = {"event_rows", "event_files", "inferred", "clock_changes", "scrapped", "advice"}
"""The fields that `Scenario`'s help calls internal."""


def documented(thing, section):
    """The names that a section of a docstring explains."""
    text = re.search(rf"^{section}:\n(.*?)(?:\n\n|\Z)", inspect.getdoc(thing), re.S | re.M)
    return set(re.findall(r"^    \**(\w+): \S", text[1], re.M))


def attributes(kind):
    if kind is twin.InputError:
        return set(vars(kind("a cause")))
    if kind is twin.Scenario:
        return {field.name for field in fields(kind)} - _READERS_RECORDS
    names = {*vars(kind), *inspect.get_annotations(kind)}
    return {name for name in names if not name.startswith("_")}


@pytest.mark.parametrize("name", twin.__all__)
def test_every_parameter_result_and_attribute_is_explained(name):
    thing = getattr(twin, name)
    if inspect.isclass(thing):
        assert documented(thing, "Attributes") == attributes(thing)
    else:
        assert documented(thing, "Args") == set(inspect.signature(thing).parameters)
        assert "\nReturns:\n    " in inspect.getdoc(thing)


@cache
def days():
    return generate(DemoSettings(days=3, cars_per_day=400))


@cache
def days_with_a_paint_log():
    passes = paint_log.paint(days().orders.color.codes, paint_log._SHOP, 1).passes
    return paint_log.with_paint_log(days(), passes["car"], passes["lane"])


@pytest.mark.parametrize("name", twin.__all__)
def test_the_example_runs(name, monkeypatch):
    """The built-in months are cut to a few days, and a search to its first round."""
    is_search = name.lower().startswith("recommend")
    monkeypatch.setitem(BUILT_IN, "demo", (lambda: WEEK) if is_search else days)
    monkeypatch.setitem(BUILT_IN, "demo-paint-log", days_with_a_paint_log)
    monkeypatch.setattr(dials, "_FIRST", {dial: tries[-1:] for dial, tries in dials._FIRST.items()})
    monkeypatch.setattr(search, "_FAMILIES_REFINED", 0)
    built_in = {key: kind for key, kind in strategies._KINDS.items() if kind.version is None}
    monkeypatch.setattr(strategies, "_KINDS", built_in)
    text = inspect.getdoc(getattr(twin, name))
    example = doctest.DocTestParser().get_doctest(text, {"twin": twin}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)
