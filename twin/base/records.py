"""The layouts of the records that compiled code works on, written as annotated classes.

No such class has instances. It names a NumPy structured type, so that readers and mypy know
which fields an element has. Compiled code gets the element as a single pointer.
"""

from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    Self,
    TypeAlias,
    TypeVar,
    get_args,
    get_origin,
    get_type_hints,
    overload,
)

import numpy as np

Int32: TypeAlias = Annotated[int, "i4"]
Int8: TypeAlias = Annotated[int, "i1"]

_PLAIN = {int: "i8", float: "f8", bool: "?"}


class Record:
    """The base of every record's layout. A field is one of these:

    - `int`, `Int32`, `Int8`, `float` or `bool`;
    - numbers, as in `Annotated[Array, "i4", rows, columns]`;
    - records, as in `Annotated[Records[LaneRecord], count]`.
    """

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = [(name, *_field(hint)) for name, hint in hints.items() if name != "dtype"]
        cls.dtype = np.dtype(fields, align=True)

    @classmethod
    def new(cls) -> Self:
        """One element, all zeros."""
        return np.zeros(1, cls.dtype).view(np.recarray)[0]

    if TYPE_CHECKING:
        # From Python, a field's name is a faster way to it than the attribute.
        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...
        def item(self) -> tuple[Any, ...]: ...


_Record = TypeVar("_Record", bound=Record)


class Records(Generic[_Record]):
    """An array of records, for signatures: a number gives an element, and all else an array."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, place: int) -> _Record: ...
        @overload
        def __getitem__(self, part: str | slice | list[str] | np.ndarray) -> Any: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __setitem__(self, place: int, record: _Record) -> None: ...
        def __len__(self) -> int: ...


def _field(hint: Any) -> tuple[Any, ...]:
    if hint in _PLAIN:
        return (_PLAIN[hint],)
    kind, *details = get_args(hint)
    if get_origin(kind) is Records:
        details.insert(0, get_args(kind)[0].dtype)
    element, *shape = details
    return (element, tuple(shape)) if shape else (element,)
