import pytest

from tests.live.brokers import Mosquitto, plant_at
from tests.live.daemons import wait_until
from tests.live.plants import Api
from twin.live.api.mqtt import Broker, MqttLink, link, lookout, session
from twin.live.readiness import why_not_ready


@pytest.fixture
def start(tmp_path):
    """Starts a plant, after stopping the one before. By default they share their data."""
    running = []

    def start(*settings, folder=tmp_path / "data", **more):
        if running:
            running.pop().plant.close()
        running.append(Api(folder, *settings, **more))
        return running[0]

    yield start
    for api in running:
        api.plant.close()


@pytest.fixture
def api(start):
    return start()


@pytest.fixture
def mosquitto(tmp_path, monkeypatch):
    monkeypatch.setattr(lookout, "_PATIENT_SECONDS", 1.5)
    monkeypatch.setattr(lookout, "_ANSWER_SECONDS", 0.2)
    for module in (link, session):
        monkeypatch.setattr(module, "_RETRY_SECONDS", 0.1)
    return Mosquitto(tmp_path)


@pytest.fixture
def plant(mosquitto):
    """A running broker, and the plant's client of it."""
    with mosquitto(), plant_at(mosquitto.port) as plant:
        yield plant


@pytest.fixture
def twins(tmp_path, mosquitto):
    """Starts a live plant on the broker. The same name has the same journal."""
    started = []

    def start(name="first", standby=False, ready=True, settings=None):
        started.append(twin := Api(tmp_path / name, settings))
        twin.link = MqttLink(Broker.parse(mosquitto.url), twin.plant, standby)
        twin.link.start()
        wait_until(lambda: not ready or why_not_ready(twin.plant) is None)
        return twin

    yield start
    for twin in started:
        twin.plant.close()
