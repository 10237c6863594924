"""A private server, reached directly and through the nginx configuration that is shipped."""

import getpass
import http.client
import json
import sqlite3
import subprocess
from contextlib import closing

import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families

from tests.builders import ROOT
from tests.live.daemons import daemon, free_port, program, wait_until
from tests.live.plants import enter, leave
from tests.serving import Server
from twin.server.settings import ServerSettings

TOKEN = "a long secret"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
LOCK = {"action": "lock", "source": "live", "operator": "typed", "reason": "a test"}


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    data, options = tmp_path_factory.mktemp("data"), ("--private", "--trusted-proxy", "127.0.0.1")
    with Server(data, *options, env={"BUFFER_TWIN_TOKEN": TOKEN}) as server:
        server.journal = data / "journal.sqlite"
        assert requests.get(f"{server.url}/api/v1/state", headers=BEARER).ok
        yield server


@pytest.fixture(scope="module")
def proxy(twin, tmp_path_factory):
    """Its address, and the certificate to trust."""
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    (folder / "tls").mkdir()
    (folder / "users").write_text("early-shift:{PLAIN}password\n")
    request = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1 -keyout tls/key.pem -out tls/certificate.pem"
    )
    subprocess.run([program("openssl"), *request.split()], cwd=folder, check=True)
    site = (ROOT / "docs" / "nginx.conf").read_text("utf-8").replace(":8050", f":{twin.port}")
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}")
    assert site.count("listen ") == site.count("listen 127.0.0.1:")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; user {getpass.getuser()}; pid {folder}/pid; events {{}}"
        f"http {{ access_log off; {''.join(f'{each}_temp_path {folder};' for each in kinds)}\n"
        f"{site.replace('/etc/buffer-twin', str(folder))} }}"
    )
    with daemon("nginx", port, "-e", "stderr", "-c", folder / "nginx.conf"):
        yield f"https://127.0.0.1:{port}", str(folder / "tls" / "certificate.pem")


def client(proxy, auth=None, **headers):
    session = requests.Session()
    session.trust_env, session.verify, session.auth = False, proxy[1], auth
    session.headers.update(headers)
    return session


def signed_in(proxy):
    browser = client(proxy, ("early-shift", "password"), Origin=proxy[0])
    assert browser.post(f"{proxy[0]}/_twin/sign-in", {"token": TOKEN}).ok
    return browser


def who_locked(twin, lane):
    with closing(sqlite3.connect(twin.journal)) as journal:
        query = "SELECT operator, reason FROM actions WHERE subject = ?"
        return journal.execute(query, (str(lane),)).fetchall()


def test_the_plant_passes_the_login_with_its_token_and_people_do_not(proxy):
    plant, url = client(proxy, **BEARER), proxy[0]
    assert plant.post(f"{url}/api/v1/events", json=enter(1)).json()["applied"] == 1
    assert [plant.get(url + path).status_code for path in ("/metrics", "/ready")] == [200, 200]
    assert "token" in client(proxy).get(f"{url}/api/v1/state").json()["error"]
    assert "Basic" in plant.get(f"{url}/live").headers["WWW-Authenticate"]


def test_the_cookie_is_secure_and_actions_bear_the_name_of_the_login(twin, proxy):
    browser = signed_in(proxy)
    assert [cookie.secure for cookie in browser.cookies] == [True]
    claimed = {"X-Forwarded-User": "someone else"}
    act = f"{proxy[0]}/_twin/live/act"
    assert browser.post(act, json=LOCK | {"lane": 5}, headers=claimed).json() == {}
    assert who_locked(twin, 5) == [("early-shift", "a test")]


def test_a_name_in_a_header_counts_only_from_the_trusted_proxy(twin):
    headers = BEARER | {"X-Forwarded-User": "someone else"}
    with closing(
        http.client.HTTPConnection("127.0.0.1", twin.port, source_address=("127.0.0.2", 0))
    ) as other:
        other.request("POST", "/_twin/live/act", json.dumps(LOCK | {"lane": 6}), headers)
        assert json.load(other.getresponse()) == {}
    assert who_locked(twin, 6) == [("typed", "a test")]


def test_a_large_upload_passes_the_proxy(proxy):
    table = "color,remark\n" + f"red,{'x' * 200}\n" * 30_000
    files = {"files": ("orders.csv", table)}
    assert "token" in signed_in(proxy).post(f"{proxy[0]}/_twin/data/upload", files=files).json()


@pytest.mark.parametrize(("port", "status"), [(":443", 200), ("", 200), (":8443", 403)])
def test_a_default_port_in_the_host_is_the_same_origin(twin, port, status):
    headers = BEARER | {"Host": f"plant.example{port}", "Origin": "https://plant.example"}
    assert (
        requests.post(f"{twin.url}/api/v1/events", json=[], headers=headers).status_code == status
    )


def test_a_private_server_shows_nothing_before_the_sign_in(twin):
    browser = requests.Session()
    paths = ("/", "/_dash-layout", "/_twin/live/state", "/_twin/data/scenarios/demo.zip")
    assert {browser.get(twin.url + path).status_code for path in paths} == {401}
    assert "<form" in browser.get(twin.url, headers={"Accept": "text/html"}).text
    assert browser.get(f"{twin.url}/health").ok
    browser.post(f"{twin.url}/_twin/sign-in", {"token": TOKEN})
    assert {browser.get(twin.url + path).status_code for path in paths} == {200}
    assert browser.get(f"{twin.url}/metrics").status_code == 401


def test_a_callback_takes_no_large_body_even_with_the_token(twin):
    callback = f"{twin.url}/_dash-update-component"
    for body in (b" " * 6_000_000, (b" " * 1_000_000 for _ in range(6))):
        assert "5 MB" in requests.post(callback, body, headers=BEARER).json()["error"]
    with closing(http.client.HTTPConnection("127.0.0.1", twin.port)) as connection:
        connection.request("POST", "/_dash-update-component", headers={"Content-Length": 10**9})
        assert connection.getresponse().status == 413


def test_metrics_count_the_plants_refusals_and_a_stranger_raises_no_alarm(twin):
    def metrics():
        text = requests.get(f"{twin.url}/metrics", headers=BEARER).text
        samples = (each for kind in text_string_to_metric_families(text) for each in kind.samples)
        return {(each.name, *each.labels.values()): each.value for each in samples}

    assert requests.post(f"{twin.url}/api/v1/events", json=leave(9)).status_code == 401
    before = metrics()
    assert before["buffer_twin_refusals_total",] == 0
    assert before["buffer_twin_request_seconds_count", "events", "401"] == 1
    for event in (leave(9), enter(2)):
        requests.post(f"{twin.url}/api/v1/events", json=event, headers=BEARER)
    for name in ("refusals_total", "events_total", "cars"):
        assert metrics()[f"buffer_twin_{name}",] == before[f"buffer_twin_{name}",] + 1
    wait_until(lambda: ("buffer_twin_alarm", "rejected", "critical", "no") in metrics())


def test_options_that_cannot_work_are_named(tmp_path):
    with pytest.raises(ValueError, match="--private"):
        ServerSettings(tmp_path, private=True)
    with pytest.raises(ValueError, match="--trusted-proxy takes an IP address"):
        ServerSettings(tmp_path, proxy="*")
