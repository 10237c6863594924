from datetime import date

import pytest

from twin.base.errors import InputError
from twin.dashboard.components.page_link import PageLink, Parameter, Parameters, Repeated


class TrialLink(PageLink, page="trial"):
    first = Parameter(date.fromisoformat, name="from")
    size = Parameter(int, 5)
    color = Repeated()
    shared = Parameters("lanes", "fill", has_control=False)


def test_a_declared_parameter_is_read_with_its_default():
    link = TrialLink({"from": "2024-05-06", "color": ["red", "", "blue"]})
    assert (link.first, link.size, link.color) == (date(2024, 5, 6), 5, ["red", "blue"])
    assert (TrialLink({"size": "0"}).size, TrialLink({}).color) == (0, None)
    assert (link.is_empty, TrialLink({"other": "1"}).is_empty) == (False, True)
    with pytest.raises(InputError, match="'May' is not a possible value for from"):
        _ = TrialLink({"from": "May"}).first


def test_a_declared_parameter_goes_back_into_the_address():
    controls = TrialLink.callback_arguments()["controls"]
    assert [each.component_id for each in controls.values()] == [
        "trial-from",
        "trial-size",
        "trial-color",
    ]
    linked = TrialLink({"fill": "9", "size": "2"}).store().data
    values = {"controls": {"size": 3}, "scenario": "demo", "linked": linked}
    assert TrialLink.address(values) == {"size": 3, "scenario": "demo", "lanes": None, "fill": "9"}
