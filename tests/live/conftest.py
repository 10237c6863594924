import pytest

from tests.live.plants import Api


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
