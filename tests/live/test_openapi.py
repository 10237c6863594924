import codecs
import json
import re

import pytest
from jsonschema import Draft202012Validator

from tests.builders import ROOT
from tests.live.plants import enter, event, leave, order


def faults(api, route, content, status=None):
    """What the description finds wrong with a request, or with an answer of that status."""
    description = api.client.get("/api/v1/openapi.json").json
    operation = description["paths"][f"/api/v1/{route}"]["post"]
    part = operation["responses"][str(status)] if status else operation["requestBody"]
    schema = part["content"]["application/json"]["schema"] | description
    validator = Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER)
    return [fault.message for fault in validator.iter_errors(content)]


def test_the_guides_requests_and_answers_fit_the_description(api):
    guide = (ROOT / "docs" / "live.md").read_text("utf-8")
    examples = re.findall(r"\$API/(\w+) .*?-d '(.*?)'\n```\n```json\n(.*?)```", guide, re.DOTALL)
    assert len(examples) == guide.count("curl ")
    for route, request, answer in examples:
        assert faults(api, route, json.loads(request)) == []
        assert faults(api, route, json.loads(answer), 409 if "error" in answer else 200) == []
    assert faults(api, "dequeue", {"error": "the strategy failed"}, 500) == []
    # A validator without the optional library for this format would not notice it.
    assert "date-time" not in api.client.get("/api/v1/openapi.json").text


@pytest.mark.parametrize(
    ("sent", "possible"),
    [
        (enter(1, order_id=7) | {"id": 1, "car_id": 5}, True),
        (enter(1) | {"time": "2024-05-06 06:00+02:00"}, True),
        (leave(1, order_id=None), True),
        (event("lock", lane=1), True),
        (enter(1) | {"time": "2024-05-06"}, False),
        (event("enter", car_id="C1", order=order(1)), False),
        (event("lock", car_id="C1"), False),
        (event("block", car_id=None), False),
        (event("snapshot"), False),
        (event("enter", car_id="C1", lane=1), True),
        (event("orders", orders=[order(1), order(2, car_id="C2")]), True),
        (event("orders", orders=[{"car_id": "C2"}]), False),
        (event("enter", car_id="C1", lane=1, buffer="sequence"), True),
        (event("paint", car_id="C1", paint_lane=2), True),
        (event("paint", car_id="C1"), False),
        (event("lock", lane=1, buffer="paint"), False),
        (leave(1, orderid="O1"), True),
        (event("block", car_id="C1", reason="dent", returning=False), True),
        (event("block", car_id="C1", paint_lane=1), False),
        (event("block", car_id=" "), False),
    ],
)
def test_the_description_and_the_server_agree_on_an_event(api, sent, possible):
    assert (faults(api, "events", sent) == []) == possible
    assert (api.post("events", sent).status_code != 422) == possible


@pytest.mark.parametrize(
    ("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_json_may_begin_with_a_byte_order_mark(api, mark, encoding):
    for route, body in (("events", [enter(1)]), ("dequeue", {"time": "2024-05-06T06:00"})):
        data = mark + json.dumps(body).encode(encoding)
        answer = api.client.post(f"/api/v1/{route}", data=data, content_type="application/json")
        assert answer.status_code == 200
