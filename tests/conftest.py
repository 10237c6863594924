import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def roadef():
    """Renault's data has no open licence, so it is never part of the project."""
    folder = os.environ.get("BUFFER_TWIN_ROADEF")
    if not folder:
        pytest.skip("set BUFFER_TWIN_ROADEF to a folder of ROADEF 2005 days")
    return Path(folder)
