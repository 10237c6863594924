from twin.control import strategies
from twin.control.plain_names import PAPER, SEQUENCE_ORDER, USERS, plain_label
from twin.control.strategies import Strategy, StrategyKind, strategy_kinds
from twin.dashboard.components import pickers
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES


def test_every_built_in_strategy_has_a_plain_name_with_its_key_behind_it():
    for name, kind in strategy_kinds(replay=True).items():
        if kind.version is None:
            assert plain_label(name).endswith(f" · {name}")
    assert plain_label(Strategy("last-k", 2)) == "Repeat recent colors · last-k (k = 2)"
    assert sorted(SEQUENCE_ORDER) == sorted(SEQUENCE_STRATEGIES)


def test_five_strategies_come_first_then_a_users_own_and_then_the_papers(monkeypatch):
    built_in = {name: kind for name, kind in strategy_kinds(True).items() if kind.version is None}
    own = StrategyKind("Mine.", built_in["fifo"].build, version="1")
    monkeypatch.setattr(strategies, "_KINDS", built_in | {"mine": own})
    listed = pickers.strategy_picker("p", Strategy(), replay=False)[0]["p-name"].options
    shown = [each["label"] if each.get("disabled") else each["value"] for each in listed]
    first = ["whole-line", "balanced", "color-lanes", "foresight", "fifo"]
    assert shown[:9] == [*first, USERS, "mine", PAPER, "last-k"]
    assert {each["value"] for each in listed if not each.get("disabled")} == set(strategy_kinds())
