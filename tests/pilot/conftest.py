import pytest

from tests.emulated_plant import EmulatedPlant, plan_of

DAYS_EACH, CARS_A_DAY, OVERRIDES = 3, 300, 0.15
CARS_A_YEAR = 230 * CARS_A_DAY
PROMISE = 20_000
PLAN = plan_of(
    2 * DAYS_EACH,
    CARS_A_DAY,
    promise={"changeovers_a_year": PROMISE, "changeovers_a_year_low": 15_000},
    today={"strategy": "fifo", "sequence_strategy": "plan"},
    rates={"money": 2, "currency": "EUR"},
)
LIVE_DAYS = range(DAYS_EACH, 2 * DAYS_EACH)


@pytest.fixture(scope="session")
def piloted(tmp_path_factory):
    """A data folder after three days of listening and three with overrides, and its plant."""
    folder = tmp_path_factory.mktemp("piloted")
    return folder, EmulatedPlant(PLAN, LIVE_DAYS, OVERRIDES).play(folder)
