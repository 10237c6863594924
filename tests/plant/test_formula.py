import pytest

from tests.builders import order
from twin.base.errors import InputError
from twin.plant.orders import Orders
from twin.plant.rules.formula import Formula

ORDERS = [
    order(0, "Race Red", "Wagon", ["a"]),
    order(1, "blue", "Hatch", ["b", "c"]),
    order(2, "blue", "Wagon", ["b", "tow bar", "notch"]),
    order(3, "NA", "Hatch"),
]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a OR b AND c", [0, 1]),
        ("(a OR b) AND c", [1]),
        ("NOT a AND b", [1, 2]),
        ("not(a or b)", [3]),
        ("NOT NOT A", [0]),
        ("color=race red OR body = HATCH", [0, 1, 3]),
        ('"tow bar"', [2]),
        ("notch", [2]),
        ("color=NA", [3]),
        ("unheard_of", []),
        ("(" * 50 + "a" + ")" * 50, [0]),
        (" OR ".join(["c"] * 3000), [1]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_formula_selects_the_same_from_a_table_and_one_by_one(text, rows):
    formula = Formula(text)
    assert formula.select(Orders.of(ORDERS)).nonzero()[0].tolist() == rows
    assert [row for row, each in enumerate(ORDERS) if formula.holds(each)] == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too early"),
        ("a AND", "ends too early"),
        ("a b", "unexpected 'b' at character 3"),
        ("a)", r"unexpected '\)'"),
        ('"a', "unexpected"),
        ("engine=V8", "only body, color and order"),
        ("(" * 51 + "a" + ")" * 51, "limit of 50"),
        ("NOT " * 5000 + "a", "limit of 50"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_formula_names_its_fault(text, cause):
    with pytest.raises(InputError, match=cause):
        Formula(text)
