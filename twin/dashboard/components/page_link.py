"""A page's link parameters. Each is declared once, for reading it and for writing it back.

A page lists them in a subclass of `PageLink`:

    class TrendsLink(PageLink, page="trends"):
        day = Parameter(date.fromisoformat)

`TrendsLink(query).day` is then the date or None. The page has a control with the id `trends-day`,
whose value `TrendsLink.callback_arguments()` and `TrendsLink.address()` bring to the address bar.
"""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Generic, TypeVar, overload

from dash import Input, State, dcc

from twin.server.run_request import Query, all_of, parsed
from twin.tables.values.typed import is_number, marked_if_doubtful

_Value = TypeVar("_Value")


class Parameters:
    """Link parameters that shared code reads, such as `RunRequest` or `rates_of`.

    The page has a control for each, with the id `<page>-<name>`. Those with `has_control=False`
    keep the value that the link came with, unless the page's callback sets another.
    """

    def __init__(self, *names: str, has_control: bool = True) -> None:
        self.names = names
        self.has_control = has_control

    def __set_name__(self, _: type, attribute: str) -> None:
        self.names = self.names or (attribute,)


class Parameter(Parameters, Generic[_Value]):
    """One link parameter, named like its attribute. `read` turns its text into a value."""

    @overload
    def __init__(
        self: "Parameter[_Value]",
        read: Callable[[str], _Value],
        default: _Value,
        *,
        name: str = ...,
        has_control: bool = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: "Parameter[_Value | None]",
        read: Callable[[str], _Value],
        *,
        name: str = ...,
        has_control: bool = ...,
    ) -> None: ...

    def __init__(
        self,
        read: Callable[[str], Any],
        default: Any = None,
        *,
        name: str = "",
        has_control: bool = True,
    ) -> None:
        super().__init__(*filter(None, [name]), has_control=has_control)
        self._read, self._default = read, default

    def __get__(self, link: "PageLink", _: type) -> _Value:
        value = parsed(link.query, self.names[0], self._read)
        return self._default if value is None else value


class Repeated(Parameters):
    """A link parameter that may stand several times. It reads as None where the link lacks it."""

    def __get__(self, link: "PageLink", _: type) -> list[str] | None:
        name = self.names[0]
        return None if link.query.get(name) is None else all_of(link.query, name)


def is_on(text: str) -> bool:
    """Reads a switch, which a link writes as 1."""
    return text == "1"


class PageLink:
    """The values of one link to a page. A bad value raises InputError when it is read."""

    page: ClassVar[str]

    def __init_subclass__(cls, page: str) -> None:
        cls.page = page

    def __init__(self, query: Query) -> None:
        self.query = query

    @classmethod
    def names(cls, has_control: bool | None = None) -> list[str]:
        """The names of all parameters, or of those with or without a control."""
        attributes = (each for kind in reversed(cls.__mro__) for each in vars(kind).values())
        return [
            name
            for declared in attributes
            if isinstance(declared, Parameters) and has_control in (None, declared.has_control)
            for name in declared.names
        ]

    @property
    def is_empty(self) -> bool:
        """Whether the link gives none of the declared parameters."""
        return not any(all_of(self.query, name) for name in self.names())

    def store(self, **values: Any) -> dcc.Store:
        """Keeps the parameters without a control in the layout. `values` replace the link's."""
        linked = {name: self.query.get(name) for name in self.names(has_control=False)}
        return dcc.Store(f"{self.page}-linked", data=linked | values)

    @classmethod
    def callback_arguments(cls) -> dict[str, Any]:
        """The inputs and states of the callback that writes the address, for `address`."""
        controls = cls.names(has_control=True)
        return {
            "controls": {name: Input(f"{cls.page}-{name}", "value") for name in controls},
            "scenario": State(f"{cls.page}-scenario", "value"),
            "linked": State(f"{cls.page}-linked", "data"),
        }

    @staticmethod
    def address(arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's present value, from the values of `callback_arguments`."""
        controls = {
            name: marked_if_doubtful(value)
            if isinstance(value, str) and is_number(value)
            else value
            for name, value in arguments["controls"].items()
        }
        return {**controls, "scenario": arguments["scenario"], **arguments["linked"]}
