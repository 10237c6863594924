"""How 06/05/2024 is read. The type stands alone, so that the command line starts without NumPy."""

from typing import Literal

DateOrder = Literal["day-first", "month-first", "year-first"]
