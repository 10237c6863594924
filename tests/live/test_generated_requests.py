"""The server against its own OpenAPI document, with requests that are generated from that."""

import json
import re
from collections import Counter

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.live.plants import at, enter
from twin.live.api.openapi import describe_api

ROUTES = list(json.loads(describe_api())["paths"])
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
BEYOND_A_SCHEMA = re.compile(
    r"order_id and order\.order_id differ|reads no order|an edit needs|reason: is missing"
    r"|there is no strategy"
    r"|^(event .*?: )?(constraints\[|hold\.|control\b)",
    re.DOTALL,
)
"""Why a request that fits the document may be malformed: formulas, and how fields go together."""


def with_real_times(content):
    """A pattern cannot say that February has no 30th, so almost no generated time is one."""
    if isinstance(content, list):
        return [with_real_times(each) for each in content]
    if not isinstance(content, dict):
        return content
    real = {"time": at(), "until": at(60)}
    return {key: real.get(key) or with_real_times(value) for key, value in content.items()}


def statuses_of(api, route, mode, look=lambda response: None):
    """Sends generated requests to one route, in this process, and checks every answer."""
    api.send(enter(1), enter(2, lane=2), enter(3) | {"id": "0"})
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", api.client.application)
    (method,) = set(schema[route]) & {"get", "post"}
    statuses = Counter()

    @settings(max_examples=20, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(schema[route][method].as_strategy(mode))
    def send(case):
        if mode is schemathesis.GenerationMode.POSITIVE:
            case.body = with_real_times(case.body)
        if case.path_parameters and statuses:  # the first id stays one that is not known
            case.path_parameters["id"] = "0"
        response = case.call_and_validate(checks=CHECKS)
        statuses[response.status_code] += 1
        look(response)

    send()
    return statuses


@pytest.mark.parametrize("route", ROUTES)
def test_what_fits_the_document_is_well_formed_and_answered_as_it_says(api, route):
    def look(response):
        if response.status_code == 422:
            assert BEYOND_A_SCHEMA.search(response.json()["error"]), response.json()["error"]

    statuses = statuses_of(api, route, schemathesis.GenerationMode.POSITIVE, look)
    assert statuses.keys() & {200, 409}, statuses


@pytest.mark.parametrize(
    "route", ["enqueue", "dequeue", "substitute", "events", "edits", "outlook"]
)
def test_what_does_not_fit_the_document_is_answered_as_it_says_too(api, route):
    statuses = statuses_of(api, f"/api/v1/{route}", schemathesis.GenerationMode.NEGATIVE)
    assert statuses[422], statuses
