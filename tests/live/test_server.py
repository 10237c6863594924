"""A real server process, over HTTP."""

import csv
import http.client
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import requests

from tests.builders import EXAMPLES, ROOT
from tests.live.plants import enter, event, leave
from tests.serving import Server
from twin.plant.settings.plant import Plant
from twin.server.settings import ServerSettings

SIMULATION = EXAMPLES / "simulation"
TOKEN = {"BUFFER_TWIN_TOKEN": "a long secret"}
BEARER = {"Authorization": "Bearer a long secret"}


def post(server, body, **more):
    return requests.post(f"{server.url}/api/v1/events", json=body, timeout=120, **more)


def state(server, **more):
    return requests.get(f"{server.url}/api/v1/state", timeout=120, **more).json()


def feed(source, server, *options, env=None):
    command = [sys.executable, "-m", "twin", "feed", str(source), "--url", server.url, *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, env=os.environ | (env or {}), text=True, **pipes)


def wait_for_events(server, count, feeder):
    while state(server)["events"] < count:
        assert feeder.poll() is None, feeder.communicate()
        time.sleep(0.01)


def test_a_feed_gives_the_runs_decisions_though_server_and_feeder_are_killed(tmp_path):
    options = ("--plant", SIMULATION, "--strategy", "recency")
    with Server(tmp_path, *options) as server:
        feeder = feed(SIMULATION, server, "--speed", "2000")
        wait_for_events(server, 40, feeder)
    with Server(tmp_path, *options, port=server.port) as server:
        wait_for_events(server, state(server)["events"] + 20, feeder)
        feeder.kill()
        assert "trying again" in feeder.communicate()[1]
        assert state(server)["events"] < 240
        again = feed(SIMULATION, server, "--speed", "0")
        assert "going on from there" in again.communicate()[1]
        assert (again.returncode, state(server)["events"]) == (0, 240)
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as journal:
        query = "SELECT car_id, lane, order_id FROM listening WHERE event = 'leave' AND agreed"
        exits = journal.execute(query).fetchall()
    with (SIMULATION / "expected" / "recency.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert exits == [(row["car_id"], int(row["lane"]), row["order_id"]) for row in rows]


def test_every_acknowledged_list_survives_a_kill_and_none_is_half_there(start, tmp_path):
    def client(server, lane):
        acknowledged = 0
        try:
            for number in range(lane * 100_000, (lane + 1) * 100_000):
                answer = post(server, [enter(number, lane), leave(number), event("lock", lane=13)])
                assert answer.status_code == 200
                acknowledged += 3
        except requests.RequestException:
            return acknowledged

    with ThreadPoolExecutor() as clients:
        with Server(tmp_path) as server:
            counts = [clients.submit(client, server, lane) for lane in range(1, 5)]
            while state(server)["events"] < 300:
                assert not any(count.done() for count in counts)
        acknowledged = sum(count.result() for count in counts)
    after = start(Plant(), folder=tmp_path).state()
    assert after["events"] in range(acknowledged, acknowledged + 4 * 3 + 1, 3)
    assert not any(lane["cars"] for lane in after["lanes"])


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_disk_that_takes_no_more_refuses_events_until_there_is_room(tmp_path):
    import resource

    with Server(tmp_path) as server:
        assert post(server, enter(1)).status_code == 200
        usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        size = (tmp_path / "journal.sqlite-wal").stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size + 5_000, usual[1]))
        before, events = state(server), [enter(2), leave(1)]
        assert (post(server, events).status_code, state(server)) == (503, before)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
        assert post(server, events).json()["events"] == 3


def test_a_second_server_and_lanes_that_do_not_fit_end_with_status_2(start, tmp_path):
    first = start(Plant(), folder=tmp_path)
    first.send(enter(1, lane=13))
    with pytest.raises(RuntimeError, match="status 2: error: another server is already using"):
        Server(tmp_path)
    first.plant.close()
    with pytest.raises(RuntimeError, match=r"status 2: error: .* lane 13 holds 1 car, but is gone"):
        Server(tmp_path, "--plant", SIMULATION)


def test_another_address_than_loopback_needs_a_token(tmp_path):
    with pytest.raises(ValueError, match="BUFFER_TWIN_TOKEN"):
        ServerSettings(tmp_path, host="0.0.0.0")


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("sh")), reason="needs curl")
def test_the_guides_examples_give_the_answers_that_it_shows(tmp_path):
    guide = (ROOT / "docs" / "live.md").read_text("utf-8")
    examples = re.findall(r"```bash\n(.*?)```\n```json\n(.*?)```", guide, re.DOTALL)
    assert len(examples) == guide.count("curl ") > 0
    with Server(tmp_path) as server:
        env = os.environ | {"API": f"{server.url}/api/v1", "no_proxy": "*"}
        for command, answer in examples:
            output = subprocess.check_output(["sh", "-c", command], env=env)
            assert json.loads(output) == json.loads(answer)
        rebound = {"Host": f"plant.example:{server.port}"}
        assert post(server, enter(9), headers=rebound).status_code == 403


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), env=TOKEN) as server:
        yield server


def test_the_api_needs_the_token_and_health_does_not(guarded):
    for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer é"}):
        assert post(guarded, enter(1), headers=headers).status_code == 401
        assert "token" in state(guarded, headers=headers)["error"]
    assert "lanes" in state(guarded, headers=BEARER)
    assert requests.get(f"{guarded.url}/health").status_code == 200


def test_the_pages_actions_need_a_sign_in(guarded):
    browser, act = requests.Session(), f"{guarded.url}/_twin/live/act"
    lock = {"action": "lock", "source": "live", "lane": 7}
    for action in (lock, {"action": "simulate"}, {"action": "stop"}):
        assert "sign in" in browser.post(act, json=action).json()["error"]
    assert not state(guarded, headers=BEARER)["lanes"][6]["locked"]
    browser.post(f"{guarded.url}/_twin/sign-in", {"token": TOKEN["BUFFER_TWIN_TOKEN"]})
    assert browser.post(act, json=lock).json() == {}
    assert "no lane 99" in browser.post(act, json=lock | {"lane": 99}).json()["error"]
    assert state(guarded, headers=BEARER)["lanes"][6]["locked"]


@pytest.mark.parametrize("origin", ["http://localhost:1", "null", "http://["])
def test_a_page_from_another_origin_cannot_post(guarded, origin):
    assert post(guarded, enter(1), headers=BEARER | {"Origin": origin}).status_code == 403
    assert post(guarded, [], headers=BEARER | {"Origin": guarded.url}).status_code == 200


def test_of_concurrent_posts_a_repeat_counts_once_and_a_lane_never_overfills(guarded):
    events = [enter(number) for number in range(20)] * 3
    with ThreadPoolExecutor(12) as clients:
        answers = list(clients.map(lambda each: post(guarded, each, headers=BEARER), events))
    assert sorted(answer.status_code for answer in answers) == [200] * 36 + [409] * 24
    assert sum(answer.json().get("applied", 0) for answer in answers) == 12
    assert len(state(guarded, headers=BEARER)["lanes"][0]["cars"]) == 12


def test_too_large_a_request_is_answered_in_json_however_it_comes(guarded):
    headers = BEARER | {"Content-Type": "application/json"}
    chunks = (b" " * 1_000_000 for _ in range(6))
    answer = requests.post(f"{guarded.url}/api/v1/events", chunks, headers=headers)
    assert (answer.status_code, list(answer.json())) == (413, ["error", "events", "in_doubt"])
    with closing(http.client.HTTPConnection("127.0.0.1", guarded.port)) as connection:
        connection.request("POST", "/api/v1/events", headers=headers | {"Content-Length": 10**10})
        refusal = connection.getresponse()
        assert (refusal.status, list(json.load(refusal))) == (413, ["error"])


def test_feed_names_a_missing_token_and_spares_a_real_plant(guarded):
    post(guarded, enter(99, lane=5), headers=BEARER)
    before = state(guarded, headers=BEARER)
    feeders = {
        "set BUFFER_TWIN_TOKEN": feed(SIMULATION, guarded, env={"BUFFER_TWIN_TOKEN": ""}),
        "did not bring": feed(SIMULATION, guarded, env=TOKEN),
    }
    for cause, feeder in feeders.items():
        assert cause in feeder.communicate()[1]
        assert feeder.returncode == 2
    assert state(guarded, headers=BEARER) == before
